"""The shipped boards, each on the stage that its page describes. A test holds their limits to those
in `board.py`, which only runs on the board.
"""

from typing import Any

REAL_BOARDS: dict[str, dict[str, Any]] = {
    "pico2_boost": {
        "options": {
            "bus_volts": 480.0,
            "inductance_uh": 1500.0,
            "capacitance_uf": 47.0,
            "loop_ms": 0.4,
        },
        "volts_full_scale": 600.0,
        "amps_full_scale": 20.0,
        "board_limits": {"bus_taper_volts": 525.0, "max_bus_volts": 550.0},
        "limits": {
            "min_volts": 50.0,
            "start_volts": 120.0,
            "max_volts": 500.0,
            "max_amps": 13.0,
            "max_isc": 16.0,
            "max_watts": 4000.0,
            "settle_ms": 5,
            "volts_error": 600 / 4096,
            "amps_error": 20 / 4096,
        },
    },
    "esp32s3_module": {
        "options": {
            "bus_volts": 68.0,
            "inductance_uh": 100.0,
            "switching_khz": 100.0,
            "capacitance_uf": 220.0,
            "adc_bits": 16,
            "noise_lsb": 4.0,
            "module_converter": True,
        },
        "volts_full_scale": 80.0,
        "amps_full_scale": 20.48,
        "board_limits": {"bus_taper_volts": 75.0, "max_bus_volts": 80.0},
        "limits": {
            "min_volts": 7.0,
            "start_volts": 15.0,
            "max_volts": 65.0,
            "max_amps": 15.0,
            "max_isc": 16.0,
            "max_watts": 600.0,
            "settle_ms": 6,
            "volts_error": 0.002,
            "amps_error": 0.004,
        },
    },
}
