"""A virtual board sized to its array, as the plain data that `target.rig` takes."""

from typing import Any

import numpy as np
from pydantic import Field

from ivwatch_sim.runtimes import pack
from ivwatch_sim.schema import Table

UNLOCK_CODE = 246_810
_NOISE_TABLE = 8191
_COLDEST_VOC = 1.25  # of the rated one
_BRIGHTEST_ISC = 1.5
_RATING = 1.1  # of Voc * Isc: the array never reaches it
_CHARGE_MS = 4.0  # C * Voc / Isc: 50 uF on a 340 V, 4 A string
_SETTLING_LOOPS = 6


class BoardOptions(Table):
    max_duty: float = Field(default=0.9, ge=0.3, le=0.98)
    loop_ms: float = Field(default=0.5, ge=0.05, le=50)  # the inner loop's time constant
    capacitance_uf: float | None = Field(default=None, gt=0, le=1e6)
    adc_bits: int = Field(default=12, ge=8, le=24)
    noise_lsb: float = Field(default=0.7, ge=0, le=100)
    wide_step_lsb: int = Field(default=0, ge=0, le=64)
    reference_sag: float = Field(default=0.0, ge=0, le=0.1)  # at the lowest input voltage
    max_watts: float | None = Field(default=None, gt=0)
    module_converter: bool = False  # only adds SunSpec model 502
    bidirectional: bool = False  # a module converter that takes dark sweeps
    dark_noise_ma: float = Field(default=0.2, gt=0, le=1000)  # of its slow readings
    first_tick_ms: int = Field(default=0, ge=0)  # the millisecond counter at power-up


class Sensors(Table):
    irradiance: bool = False
    temperature: bool = False
    air_temperature: bool = False
    irradiance_noise: float = Field(default=0.01, ge=0, le=0.5)
    temperature_noise_k: float = Field(default=1.0, ge=0, le=20)


def board_design(
    voc: float,
    isc: float,
    options: BoardOptions | None = None,
    sensors: Sensors | None = None,
    inputs: int = 1,
    seed: int = 0,
) -> dict[str, Any]:
    """A board for an array whose rated Voc and Isc are given."""
    options = options or BoardOptions()
    bus_volts = _COLDEST_VOC * voc
    floor = bus_volts * (1 - options.max_duty)
    max_amps = _BRIGHTEST_ISC * isc
    return {
        **options.model_dump(),
        "inputs": inputs,
        "bus_volts": bus_volts,
        "capacitance_uf": options.capacitance_uf or 1000 * _CHARGE_MS * isc / voc,
        "peak_amps": 1.05 * max_amps,
        "volts_full_scale": 1.1 * bus_volts,
        "amps_full_scale": 1.1 * max_amps,
        "noise": pack(np.random.default_rng([seed, 2]).standard_normal(_NOISE_TABLE)),
        "sensors": (sensors or Sensors()).model_dump(),
        "board_limits": {"bus_taper_volts": 1.05 * bus_volts, "max_bus_volts": 1.1 * bus_volts},
        "state_folder": None,
        "ports": False,
        "unit": 1,
        "unlock_code": UNLOCK_CODE,
        "power_limits": [],  # [ms, watts or None], in order
        "limits": {
            "min_volts": floor,
            "max_volts": bus_volts,
            "start_volts": max(0.3 * voc, 1.05 * floor),
            "max_amps": max_amps,
            "max_watts": options.max_watts or _RATING * voc * isc,
            "gain_error": options.reference_sag,
            "settle_ms": int(np.ceil(_SETTLING_LOOPS * options.loop_ms)),
        },
    }
