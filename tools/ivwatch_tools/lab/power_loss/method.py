"""A series of dark curves to a degradation curve.

Superposition and the shunt-only estimate are Hacke's (2013, III-A and B); the correction from the
stress temperature is the thesis's (2.2.2); the three steps are the thermo-mechanical paper's (3).
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ivwatch.curve.dark import DarkCurve
from ivwatch.diagnosis.light_dark import LEAST_REACH
from ivwatch_sim.errors import InputError
from ivwatch_tools.lab.curves import Floats, Light, dark_celsius, dark_of, refusal
from ivwatch_tools.readers import Record

MOST_LOSS = 0.3  # to which superposition has been shown to hold
_SAME_KELVIN = 3.0
_MOST_RESISTANCE = 0.55  # of Voc/Isc: 10 ohm cm2 in a usual cell
_SLOPE_FROM = 0.5  # of the top current


@dataclass
class PowerLoss:
    """Each series is the power that remains, as a share of the first curve's."""

    hours: list[float]
    celsius: float
    superposition: list[float]
    shunt_only: list[float]
    by_irradiance: dict[float, list[float]]
    method: str = "superposition"
    remaining: list[float] = field(default_factory=list)  # by the best method that the data allow
    corrected: list[float] | None = None  # from the stress temperature to 25 C
    with_resistance: list[float] | None = None  # step 2
    matched: list[float] | None = None  # step 3
    warnings: list[str] = field(default_factory=list)


def power_loss(
    darks: Sequence[Record],
    hours: Sequence[float],
    isc: float,
    irradiances: Sequence[float] = (),
    final_remaining: float | None = None,
    mechanical: Light | None = None,
) -> PowerLoss:
    """`isc` is the new module's at STC, and `final_remaining` the last flash test over the first.

    `mechanical` is that first flash test, and asks for the three steps. A series at the stress
    temperature is corrected by `final_remaining`, or by curves at 25 C from its start and end.
    """
    if len(hours) != len(darks):
        raise InputError(f"{len(hours)} times for {len(darks)} curves")
    warnings: list[str] = []
    darks = [replace(dark, temperature=dark_celsius(dark, warnings)) for dark in darks]
    timed = sorted(zip(hours, darks, strict=True), key=lambda pair: pair[0])
    cool = [pair for pair in timed if abs(_celsius(pair[1]) - 25) <= _SAME_KELVIN]
    hot = [pair for pair in timed if abs(_celsius(pair[1]) - 25) > _SAME_KELVIN]
    at_stress = len(hot) >= max(len(cool), 2)
    series = hot if at_stress else cool
    if len(series) < 2:
        raise InputError(
            f"too few curves: {len(series)} at one temperature, where a degradation curve needs 2"
        )
    if hot and not at_stress:
        warnings.append(f"{len(hot)} curves away from 25 C are left out")
    celsius = [_celsius(record) for _, record in series]
    if np.ptp(celsius) > 2 * _SAME_KELVIN:
        raise InputError(
            f"the curves range from {min(celsius):g} to {max(celsius):g} C; give those of one "
            "stress temperature, and those at 25 C"
        )
    curves = [_curve(record, isc, warnings) for _, record in series]
    # Fahrenbruch and Bube: a shunt takes the share Voc / (Isc Rsh).
    shunted = np.array([c.siemens() for c in curves]) * curves[0].junction_volts(isc) / isc
    result = PowerLoss(
        hours=[float(time) for time, _ in series],
        celsius=float(np.median(celsius)),
        superposition=_superposed(curves, isc).tolist(),
        shunt_only=np.maximum((1 - shunted) / (1 - shunted[0]), 0).tolist(),
        by_irradiance={g: _superposed(curves, isc * g / 1000).tolist() for g in irradiances},
        warnings=warnings,
    )
    result.remaining = result.superposition
    if mechanical:
        if at_stress:
            raise InputError("the three steps need dark curves at 25 C")
        _three_steps(result, curves, mechanical, final_remaining)
    elif at_stress:
        _correct(result, cool, isc, final_remaining)
    _check_range(result, curves, isc, final_remaining)
    return result


def _celsius(record: Record) -> float:
    return 25.0 if record.temperature is None else record.temperature


def _curve(record: Record, isc: float, warnings: list[str]) -> DarkCurve:
    curve = dark_of(record, warnings)
    if curve.i[-1] < LEAST_REACH * isc:
        raise refusal(record, f"it ends at {curve.i[-1]:.3g} A; it must reach a third of Isc")
    curve.fit_top(isc)
    return curve


def _superposed(curves: Sequence[DarkCurve], photocurrent: float) -> Floats:
    """In light, the current runs the other way through the new module's series resistance."""
    drop = curves[0].ohms * photocurrent
    watts = np.array([curve.superposed_watts(photocurrent, drop) for curve in curves])
    return np.asarray(watts / watts[0])


def _correct(
    result: PowerLoss, cool: list[tuple[float, Record]], isc: float, truth: float | None
) -> None:
    """Thesis eqs. 2.3 to 2.5: the error grows in proportion to the loss that is seen."""
    at_hours = result.hours[-1]
    if len(cool) >= 2:
        ends = [_curve(record, isc, result.warnings) for _, record in (cool[0], cool[-1])]
        truth, at_hours = float(_superposed(ends, isc)[1]), cool[-1][0]
    seen = 1 - float(np.interp(at_hours, result.hours, result.superposition))
    if truth is None:
        result.warnings.append(
            f"at {result.celsius:g} C the loss differs from that at 25 C; to correct it, add "
            "curves at 25 C from the start and the end, or the flash tests"
        )
    elif seen < 0.005:
        result.warnings.append("too little power is lost for the correction to 25 C")
    else:
        loss = (1 - np.array(result.superposition)) * (1 - truth) / seen
        result.corrected = result.remaining = (1 - loss).tolist()
        result.method = "corrected"


def _slope_rise(curves: Sequence[DarkCurve], isc: float) -> Floats:
    """The rise of dV/dI at the highest current that all the curves reach (eq. 3)."""
    top = min(1.1 * isc, *(curve.i[-1] for curve in curves))
    amps = np.linspace(_SLOPE_FROM * top, top, 20)
    slopes = np.array([np.polyfit(amps, [c.volts_at(x) for x in amps], 1)[0] for c in curves])
    return np.asarray(slopes - slopes[0])


def _green(share: Floats) -> Floats:
    """The power left by a normalised series resistance (eq. 4)."""
    return 1 - 1.1 * share + share**2 / 5.4


def _three_steps(
    result: PowerLoss, curves: Sequence[DarkCurve], first: Light, truth: float | None
) -> None:
    superposed = np.array(result.superposition)
    share = _slope_rise(curves, first.isc) * first.imp / first.vmp
    result.with_resistance = result.remaining = (superposed * _green(share)).tolist()
    result.method = "with_resistance"
    if truth is None:
        result.warnings.append("without the final flash test, cracks' loss is understated")
    elif share[-1] < 0.001 or truth > superposed[-1]:
        result.warnings.append(
            "no rise of resistance explains the flash test, so step 3 is left out"
        )
    else:
        needed = 2.7 * (1.1 - np.sqrt(1.21 - (1 - truth / superposed[-1]) / 1.35))  # eq. 7
        scaled = np.minimum(share * needed / share[-1], 1.0)
        result.matched = result.remaining = (superposed * _green(scaled)).tolist()
        result.method = "matched"


def _check_range(
    result: PowerLoss, curves: Sequence[DarkCurve], isc: float, truth: float | None
) -> None:
    warn, voc = result.warnings.append, curves[0].junction_volts(isc)
    if min(result.remaining) < 1 - MOST_LOSS:
        warn("beyond 30 % loss Isc falls too, and superposition is not known to hold")
    if max(result.remaining) > 1.03:
        warn("the power rises: check the order of the curves, and their temperatures")
    if max(curve.ohms for curve in curves) * isc / voc > _MOST_RESISTANCE:
        warn("the series resistance is too large for superposition")
    rise = _slope_rise(curves, isc)[-1] * isc / voc
    if result.with_resistance is None and rise > max(0.01, 0.5 * (1 - result.remaining[-1])):
        warn("the series resistance has risen, which superposition does not see; try --mechanical")
    if truth is not None and abs(truth - result.remaining[-1]) > 0.02:
        warn(f"the flash tests leave {100 * truth:.1f} % of the power, unlike the dark curves")
