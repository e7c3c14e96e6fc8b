"""Tests of single cells: their shunts (Meyer III-D), and the worst hot spot (III-E)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ivwatch_sim.errors import InputError
from ivwatch_tools.lab.curves import refusal
from ivwatch_tools.readers import Record

_WEAK = 0.4  # of the median cell's shunt resistance
_TEST_SHARE = 0.8  # of Voc: above two thirds, so no bypass diode conducts


@dataclass(frozen=True)
class Shunts:
    ohms: dict[str, float]
    median_ohm: float
    module_ohm: float
    weak_cells: list[str]  # the weakest first


@dataclass(frozen=True)
class HotSpot:
    test_volts: float
    amps: dict[str, float]
    worst_cell: str
    worst_watts: float  # about what that cell then dissipates


def calibrated(
    readings: Mapping[str, float], calibration: Sequence[tuple[float, float]], warnings: list[str]
) -> dict[str, float]:
    """Between known resistors the logarithms are joined by lines. One alone gives a reading that
    is proportional to conductance.
    """
    ohms, known = np.log(sorted(set(calibration), key=lambda pair: pair[1])).T
    wanted = np.log(list(readings.values()))
    if len(known) == 1:
        return dict(zip(readings, np.exp(ohms + known - wanted).tolist(), strict=True))
    if np.diff(known).min() <= 0 or len(set(np.sign(np.diff(ohms)))) > 1:
        raise InputError("the calibration's readings must only fall, or only rise, with resistance")
    slopes = np.diff(ohms) / np.diff(known)
    beyond = (
        np.minimum(wanted - known[0], 0) * slopes[0]
        + np.maximum(wanted - known[-1], 0) * slopes[-1]
    )
    if outside := [cell for cell, extra in zip(readings, beyond, strict=True) if extra]:
        warnings.append(f"readings beyond the calibration: cells {', '.join(outside)[:100]}")
    return dict(
        zip(readings, np.exp(np.interp(wanted, known, ohms) + beyond).tolist(), strict=True)
    )


def shunts(ohms: Mapping[str, float]) -> Shunts:
    median = float(np.median(list(ohms.values())))
    weak = sorted((cell for cell in ohms if ohms[cell] < _WEAK * median), key=lambda c: ohms[c])
    return Shunts(dict(ohms), median, sum(ohms.values()), weak)


def hot_spot(
    darkened: Mapping[str, Record], test_volts: float | None, warnings: list[str]
) -> HotSpot:
    """The darkened cell that lets most current through takes most power."""
    curves = {cell: (np.sort(r.v), r.i[np.argsort(r.v)]) for cell, r in darkened.items()}
    voc = float(
        np.median([v[-1] if i[-1] > 0 else v[np.argmax(i <= 0)] for v, i in curves.values()])
    )
    volts = _TEST_SHARE * voc if test_volts is None else test_volts
    amps = {}
    for cell, (v, i) in curves.items():
        if not v[0] <= volts < min(v[-1], voc):
            raise refusal(darkened[cell], f"it gives no current at the test voltage, {volts:.3g} V")
        near = np.abs(v - volts) < 0.02 * voc  # a line through these evens out the noise
        fitted = np.polyfit(v[near] - volts, i[near], 1)[1] if len(set(v[near])) > 3 else None
        amps[cell] = float(np.interp(volts, v, i) if fitted is None else fitted)
    worst = max(amps, key=lambda cell: amps[cell])
    if np.median(list(amps.values())) > 0.9 * amps[worst]:
        warnings.append(
            "the darkened cells pass much the same current; if a bypass diode carries it, raise "
            "--test-voltage"
        )
    return HotSpot(volts, amps, worst, amps[worst] * (voc - volts))
