"""The dark curves of `ucf-aged`: their two-diode fits, and each beside that day's flash test."""

import csv
from dataclasses import asdict, dataclass
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np
import scipy

from ivwatch_sim.errors import InputError
from ivwatch_sim.runtimes import launch
from ivwatch_tools.bench.data import data_path
from ivwatch_tools.diagnose import Diagnoser
from ivwatch_tools.lab.curves import VOLTS_PER_KELVIN, Floats
from ivwatch_tools.lab.light_dark import light_dark
from ivwatch_tools.lab.two_diode import TwoDiode, two_diode
from ivwatch_tools.readers import Record, read_curves

_LEAST_AMPS = 1e-3
_CHANGED_PCT = 3.0

Row = tuple[dict[str, str], Record]


@dataclass(frozen=True)
class LaterPair:
    """Against the module's first pair. Losses are in % of its power."""

    model: str
    serial: str
    cohort: str
    date: str
    flashed_loss: float  # by the flasher's own highest point
    isc_loss: float
    superposed_loss: float  # by the dark curves alone
    mode: str
    by_day: list[str]  # what `diagnose` finds in the light curve alone


def measured_figures() -> dict[str, Any]:
    errors, pairs = redraw_errors(), later_pairs()
    fitted = [error for error in errors if error is not None]
    changed = [pair for pair in pairs if pair.flashed_loss > _CHANGED_PCT]
    misses = {
        "all pairs": [p.superposed_loss - p.flashed_loss for p in pairs],
        "all pairs, given Isc": [p.superposed_loss + p.isc_loss - p.flashed_loss for p in pairs],
        "over 3 % lost": [p.superposed_loss - p.flashed_loss for p in changed],
        "over 3 % lost, given Isc": [
            p.superposed_loss + p.isc_loss - p.flashed_loss for p in changed
        ],
    }
    return {
        "two_diode": {
            "fitted": len(fitted),
            "refused": len(errors) - len(fitted),
            "redrawn": sum(error <= 10 for error in fitted),
            "median_rms_pct": float(np.median(fitted)),
        },
        "pairs": [asdict(pair) for pair in pairs],
        "superposition": {
            name: {
                "pairs": len(x),
                "median": float(np.median(np.abs(x))),
                "worst": max(map(abs, x)),
            }
            for name, x in misses.items()
        },
    }


def redraw_errors() -> list[float | None]:
    """For each curve, the rms error above 1 mA of its fitted circuit, in %; None if refused."""
    errors: list[float | None] = []
    for row, record in _table("dark"):
        try:
            fit = two_diode(record, int(row["cells"]))
        except InputError:
            errors.append(None)
            continue
        scored = (record.i > _LEAST_AMPS) & (record.v > 0)
        redrawn = _redrawn(fit, int(row["cells"]), record.v[scored])
        errors.append(float(100 * np.sqrt(np.mean((redrawn / record.i[scored] - 1) ** 2))))
    return errors


def _redrawn(fit: TwoDiode, cells: int, volts: Floats) -> Floats:
    """By Brent's method on the current, which shares nothing with the fit's own solver."""
    x, thermal = fit.values, cells * VOLTS_PER_KELVIN * (fit.celsius + 273.15)

    def excess(amps: float, v: float) -> float:
        junction = v - amps * x["rs_ohm"]
        diodes = sum(x[f"i0{k}"] * np.expm1(junction / (x[f"n{k}"] * thermal)) for k in (1, 2))
        return float(diodes + junction / x["rsh_ohm"] - amps)

    return np.array([scipy.optimize.brentq(excess, 0, 1e3, (v,)) for v in volts])


def later_pairs() -> list[LaterPair]:
    lights = {(row["serial"], row["date"]): record for row, record in reversed(_table("light"))}
    darks = sorted(_table("dark"), key=lambda dark: (dark[0]["serial"], dark[0]["date"]))
    cohorts = {row["serial"]: row["cohort"] for row, _ in _table("light")}
    found = []
    with launch("cpython") as runtime:
        for serial, own in groupby(darks, key=lambda dark: dark[0]["serial"]):
            pairs = [
                (row, lights[serial, row["date"]], dark)
                for row, dark in own
                if (serial, row["date"]) in lights
            ]
            if len(pairs) < 2:
                continue
            (_, first_light, first_dark), *later = pairs
            diagnoser = Diagnoser(runtime)
            diagnoser.commission([first_light])
            for row, light, dark in later:
                try:
                    named = light_dark(light, dark, int(row["cells"]), (first_light, first_dark))
                except InputError:  # a bad contact, which `redraw_errors` counts
                    continue
                ((_, verdict),) = diagnoser.examine([light])
                found.append(
                    LaterPair(
                        row["model"],
                        serial,
                        cohorts[serial],
                        row["date"],
                        flashed_loss=100 * (1 - _watts(light) / _watts(first_light)),
                        isc_loss=100 * (1 - _isc(light) / _isc(first_light)),
                        superposed_loss=-(named.changes_pct["superposed_w"] or 0.0),
                        mode=str(named.mode),
                        by_day=[finding["fault"] for finding in verdict["findings"]],
                    )
                )
    return found


@cache
def _table(name: str) -> list[Row]:
    path = data_path(f"ucf-aged/{name}.csv")
    with path.open(newline="") as file:
        return list(zip(csv.DictReader(file), read_curves(path), strict=True))


def _watts(light: Record) -> float:
    return float((light.v * light.i).max())


def _isc(light: Record) -> float:
    return float(light.i[np.argsort(light.v)[:3]].mean())
