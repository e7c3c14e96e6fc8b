"""A virtual board sized to its array, as the plain data that `target.rig` takes."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from ivwatch_sim.errors import InputError
from ivwatch_sim.real_boards import REAL_BOARDS
from ivwatch_sim.runtimes import pack
from ivwatch_sim.schema import Table

UNLOCK_CODE = 246_810
_NOISE_TABLE = 8191
_COLDEST_VOC = 1.25  # of the rated one
_MOST_AMPS, _BRIGHTEST_ISC = 1.4, 1.7  # of the rated Isc
_PEAK_AMPS = 1.3  # of max_amps: the hardware's own limit
_RATING = 1.1  # of Voc * Isc: the array never reaches it
# Against the array's Voc / Isc, these give 47 uF, 1.5 mH and 0.2 ohm to a 400 V, 9.5 A string.
_CHARGE_MS, _INDUCTOR_MS, _INDUCTOR_LOSS = 2.0, 0.036, 0.005
_AMMETER_OFFSET = 0.003  # of Isc
_SETTLING_LOOPS = 10


class BoardOptions(Table):
    like: Literal["pico2_boost", "esp32s3_module"] | None = None  # else sized to the array
    form: Literal["quick", "full"] = "quick"
    control: Literal["current_mode", "duty"] = "current_mode"
    max_duty: float = Field(default=0.9, ge=0.3, le=0.98)
    loop_ms: float = Field(default=0.5, ge=0.05, le=50)  # the inner loop's time constant
    capacitance_uf: float | None = Field(default=None, gt=0, le=1e6)
    loop_tuned_uf: float | None = Field(default=None, gt=0, le=1e6)  # the loop was designed for
    inductance_uh: float | None = Field(default=None, ge=1, le=1e6)
    switching_khz: float = Field(default=20.0, ge=5, le=2000)
    bus_volts: float | None = Field(default=None, gt=0, le=3000)
    bus_ripple: float = Field(default=0.03, ge=0, le=0.2)  # peak to peak
    grid_hz: float = Field(default=50.0, ge=45, le=65)
    command_error: float = Field(default=-0.01, ge=-0.05, le=0.05)
    work_ms: float = Field(default=0.6, ge=0, le=20)  # from a reading to the command that follows
    ammeter: Literal["array", "inductor"] = "array"
    ammeter_offset_ma: float | None = Field(default=None, ge=-10_000, le=10_000)
    adc_bits: int = Field(default=12, ge=8, le=24)
    noise_lsb: float = Field(default=0.7, ge=0, le=100)
    wide_step_lsb: int = Field(default=0, ge=0, le=64)
    reference_sag: float = Field(default=0.0, ge=0, le=0.1)  # at the lowest input voltage
    max_watts: float | None = Field(default=None, gt=0)
    module_converter: bool = False  # only adds SunSpec model 502
    bidirectional: bool = False  # a module converter that takes dark sweeps
    ac_phases: Literal[0, 1, 3] = 0  # with any, the board gives AC readings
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
    if options.like:
        board = REAL_BOARDS[options.like]
        options = BoardOptions(**board["options"] | options.model_dump(exclude_unset=True))
    else:
        board = _sized_board(voc, isc, options)
    limits = board["limits"] | {"gain_error": options.reference_sag}
    limits["max_watts"] = options.max_watts or limits["max_watts"]
    capacitance_uf = options.capacitance_uf or 1000 * _CHARGE_MS * isc / voc
    offset_ma = options.ammeter_offset_ma
    design = {
        **options.model_dump(),
        "inputs": inputs,
        "bus_volts": options.bus_volts or _COLDEST_VOC * voc,
        "capacitance_uf": capacitance_uf,
        "loop_tuned_uf": options.loop_tuned_uf or capacitance_uf,
        "inductance_uh": options.inductance_uh or 1000 * _INDUCTOR_MS * voc / isc,
        "inductor_ohm": _INDUCTOR_LOSS * voc / isc,
        "ammeter_offset_ma": 1000 * _AMMETER_OFFSET * isc if offset_ma is None else offset_ma,
        "peak_amps": _PEAK_AMPS * limits["max_amps"],
        "volts_full_scale": board["volts_full_scale"],
        "amps_full_scale": board["amps_full_scale"],
        "noise": noise_table(seed),
        "sensors": (sensors or Sensors()).model_dump(),
        "board_limits": dict(board["board_limits"]),
        "state_folder": None,
        "ports": False,
        "unit": 1,
        "unlock_code": UNLOCK_CODE,
        "power_limits": [],  # [ms, watts or None], in order
        "limits": limits,
    }
    _check_stage(design)
    return design


def noise_table(seed: int) -> str:
    return pack(np.random.default_rng([seed, 2]).standard_normal(_NOISE_TABLE))


def _check_stage(design: dict[str, Any]) -> None:
    """What no one key shows. A stage that outruns its own switching has no average to simulate,
    and its time steps would be too short for a run ever to end.
    """
    limits, microfarads = design["limits"], design["capacitance_uf"]
    if limits["start_volts"] >= limits["max_volts"]:
        raise InputError(
            f"[board]: the input cannot go below {limits['min_volts']:.0f} V, which leaves this "
            "array no range: lower bus_volts or raise max_duty"
        )
    fastest_us = 1000 / (2 * np.pi * design["switching_khz"])
    if design["inductance_uh"] * microfarads < fastest_us**2:
        raise InputError(
            "[board]: the stage would ring faster than it switches: "
            "raise capacitance_uf, inductance_uh or switching_khz"
        )
    loop_us = 1000 * design["loop_ms"] * microfarads / design["loop_tuned_uf"]
    if design["control"] == "current_mode" and loop_us < fastest_us:
        raise InputError(
            "[board]: the loop would be faster than the stage switches: "
            "lower loop_tuned_uf, or raise loop_ms or switching_khz"
        )


def _sized_board(voc: float, isc: float, options: BoardOptions) -> dict[str, Any]:
    """With limits in about the proportions of `pico2_boost`'s to ten 300 W modules."""
    max_volts = _COLDEST_VOC * voc
    bus_volts = options.bus_volts or max_volts
    floor = bus_volts * (1 - options.max_duty)
    highest_bus = max(bus_volts, max_volts) * (1 + options.bus_ripple / 2)
    return {
        "volts_full_scale": 1.1 * max_volts,
        "amps_full_scale": 1.05 * _BRIGHTEST_ISC * isc,
        "board_limits": {"bus_taper_volts": 1.05 * highest_bus, "max_bus_volts": 1.1 * highest_bus},
        "limits": {
            "min_volts": floor,
            "max_volts": max_volts,
            "start_volts": max(0.3 * voc, 1.05 * floor),
            "max_amps": _MOST_AMPS * isc,
            "max_isc": _BRIGHTEST_ISC * isc,
            "max_watts": _RATING * voc * isc,
            "settle_ms": int(np.ceil(_SETTLING_LOOPS * options.loop_ms)),
        },
    }
