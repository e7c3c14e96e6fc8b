"""A file's points as a light or a dark curve, refused if they are the other kind."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ivwatch.curve.buffer import Curve
from ivwatch.curve.condition import MIN_POINTS, UnusableCurve
from ivwatch.curve.dark import DarkCurve
from ivwatch.diagnosis.judge import judge
from ivwatch.diagnosis.verdict import SHADING
from ivwatch_sim.errors import InputError
from ivwatch_sim.target.slices import finish
from ivwatch_tools.readers import Record

Floats = NDArray[np.float64]
VOLTS_PER_KELVIN = 8.617333e-5
MOST_CURVES = 20_000
_WORKING_POINTS = 160


@dataclass(frozen=True)
class Light:
    """In amperes and volts."""

    isc: float
    voc: float
    imp: float
    vmp: float
    ohms: float | None = None  # in series; a stepped curve does not show it
    step_pct: float | None = None  # the current that the cells behind a step lack

    @property
    def pmp(self) -> float:
        return self.imp * self.vmp


def refusal(record: Record, why: str) -> InputError:
    stem = record.file.rpartition("/")[2].rpartition(".")[0]
    parts = (record.file, record.name * (record.name != stem), why)
    return InputError(": ".join(filter(None, parts)))


def check_curve_count(count: int) -> None:
    if count > MOST_CURVES:
        raise InputError(f"more than the limit of {MOST_CURVES:,} curves")


def is_dark(record: Record) -> bool:
    return _looks_dark(*_points(record))


def _looks_dark(v: Floats, i: Floats) -> bool:
    """A lit module gives about as much current near 0 V as further up; a dark one takes none."""
    share = (v - v[0]) / (v[-1] - v[0] or 1)
    amps = np.abs(i)
    low, middle = np.interp([0.05, 0.5], share, amps)
    rises = amps[-3:].mean() > 0.9 * amps.max() and amps[share > 0.5].min() > low
    return bool(rises or not (low > 0.7 * middle and low > 0.02 * amps.max()))


def light_of(record: Record) -> Light:
    if is_dark(record):
        raise refusal(record, "this is a dark curve, where a light one is needed")
    if record.irradiance is not None and not 0 < record.irradiance <= 2000:
        raise refusal(record, f"{record.irradiance:g} W/m2 is no light curve's irradiance")
    verdict = finish(judge(Curve(list(record.v), list(record.i)), None))
    found, shape = verdict.parameters, verdict.shape
    if found is None:
        raise refusal(record, str(verdict.reason))
    if not (found.isc and found.voc and found.imp and found.vmp):
        raise refusal(record, "the light curve must reach from near Isc to near Voc")
    return Light(
        float(found.isc),
        float(found.voc),
        float(found.imp),
        float(found.vmp),
        ohms=max(float(shape.resistance / shape.amps), 0.0) if shape else None,
        step_pct=verdict.findings[SHADING].size.get("light_lost_pct") if verdict.stepped else None,
    )


def dark_points(record: Record, warnings: list[str]) -> tuple[Floats, Floats, float]:
    """Rising volts, forward amperes, and the ammeter's error as the points show it."""
    v, i = _points(record)
    if not _looks_dark(v, i):
        forward = i * np.sign(i[-1])
        if forward[-1] > 0.9 * forward.max() and forward.min() > -0.02 * forward.max():
            raise refusal(record, "much current flows at a low voltage, as from a bad contact")
        raise refusal(record, "this is a light curve, where a dark one is needed")
    i = i * np.sign(i[-3:].sum())
    if np.interp(v[-1] / 2, v, i) > 0.6 * i.max() or i.max() <= 0:
        raise refusal(record, "not a diode's curve; are the columns swapped? See --columns")
    low = v < 0.45 * v[-1]
    error = _ammeter_error(v[low], i[low])
    lowest = v < 0.15 * v[-1]
    if lowest.sum() >= 4 and v[0] < 0.05 * v[-1] and np.ptp(v[lowest]):
        slope, offset = np.polyfit(v[lowest], i[lowest], 1)
        if abs(offset) > max(3 * error, 0.03 * abs(slope) * v[-1], 1e-6 * i.max()):
            i = i - offset
            said = f"{abs(offset):.2g} A flows at 0 V, from stray light or an offset; taken off"
            warnings.append(str(refusal(record, said)))
    return v, i, error


def dark_celsius(record: Record, warnings: list[str], otherwise: float | None = None) -> float:
    """The file's temperature, or 25 C. An unplugged sensor reads exactly 0, which is no reading."""
    if record.temperature:
        return record.temperature
    celsius = 25.0 if otherwise is None else otherwise
    if record.temperature == 0 and celsius:
        said = f"a temperature of exactly 0 suggests an unplugged sensor; {celsius:g} C is taken"
        warnings.append(str(refusal(record, said + " (write 0.01 for a true zero)")))
    return celsius


def dark_of(record: Record, warnings: list[str], resolution: float | None = None) -> DarkCurve:
    v, i, error = dark_points(record, warnings)
    if len(v) > _WORKING_POINTS:
        bins = (v / v[-1] * (_WORKING_POINTS - 1e-6)).astype(int)
        counts = np.bincount(bins)
        v, i = (np.bincount(bins, x)[counts > 0] / counts[counts > 0] for x in (v, i))
        error /= np.sqrt(np.median(counts[counts > 0]))
    try:
        return DarkCurve(zip(v.tolist(), i.tolist(), strict=True), resolution or float(error))
    except UnusableCurve as problem:
        raise refusal(record, str(problem)) from None


def _points(record: Record) -> tuple[Floats, Floats]:
    if record.problem:
        raise refusal(record, record.problem)
    if record.temperature is not None and not -70 <= record.temperature <= 150:
        raise refusal(record, f"{record.temperature:g} C is no module's temperature; is it kelvin?")
    v, i = np.asarray(record.v, dtype=float), np.asarray(record.i, dtype=float)
    if not (np.abs(v) < 1e9).all() or not (np.abs(i) < 1e9).all():
        raise refusal(record, "a voltage or current is not a finite number")
    order = [k for k in np.argsort(v, kind="stable") if v[k] >= 0]
    if len(order) < MIN_POINTS or v.max() <= 0:
        raise refusal(record, f"too few points: {len(order)}, where {MIN_POINTS} are needed")
    return v[order], i[order]


def _ammeter_error(v: Floats, i: Floats) -> float:
    if len(v) < 6:
        return 0.0
    span = np.maximum(v[2:] - v[:-2], 1e-12)
    off_chord = i[1:-1] - i[:-2] - (i[2:] - i[:-2]) * (v[1:-1] - v[:-2]) / span
    levels = np.unique(i)
    step = np.diff(levels).min() if 1 < len(levels) < 0.8 * len(i) else 0.0
    return float(max(1.2 * np.median(np.abs(off_chord)), step / 3))
