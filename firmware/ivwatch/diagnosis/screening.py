"""Whether a sweep can be judged at all: its light, its noise, and the instrument's artefacts."""

from ivwatch.const import const
from ivwatch.curve.condition import UnusableCurve, condition
from ivwatch.curve.parameters import Parameters
from ivwatch.curve.steps import Steps, even_points

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.curve.buffer import Curve
    from ivwatch.curve.condition import Trace
    from ivwatch.diagnosis.baseline import Baseline
    from ivwatch.diagnosis.verdict import Verdict

LEAST_IRRADIANCE = 500.0
_MOST_IRRADIANCE = const(2000.0)
_COLDEST, _HOTTEST = -60.0, 120.0
_MOST_DRIFT = const(0.01)  # of the light, across a sweep
_MOST_RISE = const(0.015)  # of Isc, with rising voltage
_MOST_NOISE = const(0.02)
_LEAST_TAIL = const(0.003)  # deep


def read_curve(
    verdict: "Verdict", curve: "Curve"
) -> "Generator[None, None, tuple[Trace, Parameters] | None]":
    """The conditioned curve and its parameters, or None with the reason in the verdict."""
    try:
        trace = yield from condition(curve)
        yield
        verdict.parameters = measured = Parameters(trace)
    except UnusableCurve as problem:
        verdict.reason = str(problem)
        return None
    return trace, measured


def plausible_sensors(curve: "Curve") -> "tuple[float | None, float | None]":
    """Irradiance and temperature, each None if absent or beyond what a working sensor reads."""
    irradiance, temperature = curve.irradiance, curve.temperature
    return (
        irradiance if irradiance is not None and -500 < irradiance < _MOST_IRRADIANCE else None,
        temperature if temperature is not None and _COLDEST < temperature < _HOTTEST else None,
    )


def too_dim(verdict: "Verdict", curve: "Curve", amps: float, baseline: "Baseline | None") -> bool:
    if verdict.irradiance is None and baseline:
        verdict.irradiance = 1000 * amps / baseline.one_sun_amps
    if verdict.irradiance is not None and verdict.irradiance < LEAST_IRRADIANCE:
        source = "measured" if verdict.irradiance_measured else "estimated from Isc"
        verdict.reason = f"low light: {int(verdict.irradiance)} W/m2 ({source}) is below 500 W/m2"
    elif amps < curve.least_amps:
        verdict.reason = "low light: the current is too small for this board to sweep well"
    return verdict.reason is not None


def spoiled(verdict: "Verdict", curve: "Curve", steps: Steps, noise: float) -> bool:
    drift = abs(curve.light_drift or 0.0)
    if noise > _MOST_NOISE:
        verdict.reason = f"too noisy: points scatter by {100 * noise:.1f} % of the curve's size"
    elif drift > _MOST_DRIFT + 2 * noise:
        verdict.retry = True
        verdict.reason = f"the light changed by {100 * drift:.1f} % during the sweep"
    elif rise := steps.rise(_MOST_RISE + 4 * noise):
        verdict.retry = True
        verdict.reason = (
            f"the light changed during the sweep: current rises {100 * rise:.1f} % with voltage"
        )
    return verdict.reason is not None


def without_tracer_tail(verdict: "Verdict", trace: "Trace", steps: Steps) -> "tuple[Trace, Steps]":
    """Leaves a reason in the verdict where a tail and a notch cannot be told apart."""
    from ivwatch.curve import tail  # which no board needs

    if steps.depth < _LEAST_TAIL or not tail.is_near_voc(steps):
        return trace, steps
    mended = tail.without_tail(trace, steps)
    if mended:
        return mended, Steps(*even_points(mended))
    if tail.stalls(trace):
        verdict.reason = (
            "the curve ends in a low tail, which a capacitor-load tracer or a masked cell leaves: "
            "compare it with a neighbouring string's"
        )
    return trace, steps
