"""The plant's boards, and what happens to each. Hours count from its first midnight."""

import math
from dataclasses import dataclass
from typing import Any

from ivwatch_sim.scenario import Scenario

NOW_H = 11  # of the last day, so that the sun shines whenever the plant is started
_FIRST_H = 7.0
_LIVE_DAYS = 30  # then the sky stands still
# A hundredth of the usual control rate and the simplest tracker, so that days pass in seconds.
QUICK_FIRMWARE = {
    "control_period_ms": 10_000,
    "tracker": "po",
    "sweep_interval_s": 1200,
    "commissioning_sweeps": 16,
}


@dataclass(frozen=True)
class Board:
    unit: int
    number: int  # in its serial number
    scenario: Scenario  # it is switched on when this starts
    off_h: float = math.inf


@dataclass(frozen=True)
class Layout:
    site: str
    units: list[int]  # that the collector asks for
    boards: list[Board]
    now_h: float


def farm(days: int) -> Layout:
    now_h = 24.0 * days + NOW_H
    exchanged_h = 32.0 if days > 1 else _FIRST_H + 1
    joint = {"kind": "series_resistance", "input": 2, "ohms": 5, "start_h": 22, "ramp_h": 72}
    leak = {"kind": "pid", "shunt": 0.12, "recombination": 0.04, "start_h": 22, "ramp_h": 90}
    tree = {"kind": "moving_shadow", "modules": [8, 9, 10], "width": 4, "start_h": 48}
    tree |= {"from_hour": 9.5, "to_hour": 13.5}
    rows: dict[str, Any] = {"input_name1": "upper row", "input_name2": "lower row"}
    boards = [
        Board(1, 1, _scenario(now_h, "Barn", 14, [joint], inputs=2, **rows)),
        Board(2, 2, _scenario(now_h, "Farmhouse", 10, [tree])),
        Board(3, 3, _scenario(now_h, "Workshop", 12, [leak])),
        Board(4, 4, _scenario(now_h, "Pump house", 6, []), off_h=now_h - 2),
        Board(5, 5, _scenario(now_h, "Stable", 8, []), off_h=exchanged_h),
        Board(5, 6, _scenario(now_h, "Stable", 8, [], start_h=exchanged_h + 1, unit=5)),
    ]
    return Layout("Simulated farm", [1, 2, 3, 4, 5, 6], boards, now_h)  # unit 6 was never wired


def _scenario(
    now_h: float,
    name: str,
    modules: int,
    faults: list[dict[str, Any]],
    inputs: int = 1,
    start_h: float = _FIRST_H,
    **settings: Any,
) -> Scenario:
    return Scenario.model_validate(
        {
            "start_h": start_h,
            "end_h": now_h + 24 * _LIVE_DAYS,
            "frame_s": 900,
            "site": {"latitude": 48, "tilt": 35},
            "array": {"modules": modules, "inputs": inputs},
            "sensors": {"irradiance": True, "temperature": True},
            "firmware": QUICK_FIRMWARE | {"name": name} | settings,
            "fault": faults,
        }
    )
