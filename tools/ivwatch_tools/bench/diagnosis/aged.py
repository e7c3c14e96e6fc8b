"""The modules of `ucf-aged`, which degraded by themselves, each against its own first day."""

import csv
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ivwatch.diagnosis.verdict import DEGRADATION, PID, SHADING, YES
from ivwatch_sim.runtimes import launch
from ivwatch_tools.bench.data import data_path
from ivwatch_tools.diagnose import Diagnoser
from ivwatch_tools.readers import Record, read_curves

DEGRADED = 0.05  # of the power
_UNCHANGED_POWER, _UNCHANGED_FILL = 0.015, 0.01
# The rules were written with these in view: one module of each type, and the only polarised one.
TUNING = frozenset(
    {"0092024", "0619079", "0886172", "7200024", "GF08410", "2300253", "6231931", "6330059"}
    | {"9335236"}
)


@dataclass(frozen=True)
class Flash:
    serial: str
    cohort: str
    power_lost: float  # by the flasher's own points, as shares of the first day's mean
    fill_lost: float
    verdict: dict[str, Any]


@cache
def later_flashes(runtime: str = "cpython") -> list[Flash]:
    path = data_path("ucf-aged/light.csv")
    with path.open(newline="") as file:
        rows = list(zip(csv.DictReader(file), read_curves(path), strict=True))
    flashes = []
    with launch(runtime) as interpreter:
        for serial in sorted({row["serial"] for row, _ in rows}):
            own = [(row, record) for row, record in rows if row["serial"] == serial]
            first_day = min(row["date"] for row, _ in own)
            first = [record for row, record in own if row["date"] == first_day]
            later = [record for row, record in own if row["date"] != first_day]
            if not later:
                continue
            watts, fill = np.mean([_power_and_fill(record) for record in first], axis=0)
            diagnoser = Diagnoser(interpreter)
            diagnoser.commission(first)
            for record, verdict in diagnoser.examine(later):
                now = _power_and_fill(record)
                lost = float(1 - now[0] / watts), float(1 - now[1] / fill)
                flashes.append(Flash(serial, own[0][0]["cohort"], *lost, verdict))
    return flashes


def aged_figures() -> dict[str, dict[str, Any]]:
    flashes = later_flashes()
    return {
        "tuning": _figures([flash for flash in flashes if flash.serial in TUNING]),
        "held out": _figures([flash for flash in flashes if flash.serial not in TUNING]),
        "all": _figures(flashes),
    }


def names_polarisation(verdict: dict[str, Any]) -> bool:
    return YES in (verdict[DEGRADATION], verdict[PID]) and verdict[SHADING] != YES


def _figures(flashes: list[Flash]) -> dict[str, Any]:
    degraded = [flash for flash in flashes if flash.power_lost > DEGRADED]
    unchanged = [
        flash
        for flash in flashes
        if flash.power_lost < _UNCHANGED_POWER and flash.fill_lost < _UNCHANGED_FILL
    ]
    polarised = [flash for flash in degraded if flash.cohort == "pid-polarisation"]
    # A loss that is not given is wrong by all of it.
    errors = [abs((f.verdict["power_loss_pct"] or 0) - 100 * f.power_lost) for f in degraded]
    return {
        "modules": len({flash.serial for flash in flashes}),
        "degraded": len(degraded),
        "median_error_points": float(np.median(errors)),
        "worst_error_points": float(max(errors)),
        "without_a_finding": sum(not flash.verdict["findings"] for flash in degraded),
        "unchanged": len(unchanged),
        "unchanged_with_a_finding": sum(bool(flash.verdict["findings"]) for flash in unchanged),
        "polarised": len(polarised),
        "polarised_named": sum(names_polarisation(flash.verdict) for flash in polarised),
    }


def _power_and_fill(record: Record) -> tuple[float, float]:
    """Straight from the points, with none of the firmware's fits."""
    watts = float((record.v * record.i).max())
    isc = float(record.i[np.argsort(record.v)[:3]].mean())
    return watts, watts / (isc * float(record.v.max()))
