"""The resistance that has been added to an array, from a smooth curve or from below a step."""

import math

from ivwatch.const import const
from ivwatch.numeric import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.curve.steps import Steps
    from ivwatch.diagnosis.baseline import Baseline

# At most: what leakage adds to the steep part, for each unit at the knee.
_DROP_PER_KNEE = const(4.0)
# Of the top current: below a deeper step too little of the curve is left.
_LOWEST_STEP = const(0.35)
_STEP_DOUBT = const(0.008)  # of Voc at full current: how many cells are weak is only roughly known


def ohms_on_smooth_curve(baseline: "Baseline", found: "dict[str, float]", suns: float) -> float:
    """The steep part's added slope, less what a rounder knee explains."""
    drop = found["drop"]
    by_leakage = min(_DROP_PER_KNEE * found["knee"] / suns, drop - found["resistance"], drop)
    return (drop - max(by_leakage, 0.0)) * baseline.volts / baseline.one_sun_amps


def drop_below_step(
    baseline: "Baseline", steps: "Steps", amps: float, voc: float, weak_share: float
) -> float:
    """What added resistance surely takes, in Voc at full current. Below the step no bypass diode
    conducts, so the whole string shows.
    """
    level = steps.level / max(steps.top, 0.01)
    if not _LOWEST_STEP < level < 1:
        return 0.0
    resistance, diode = baseline.circuit(amps, voc)

    def excess(place: int) -> "tuple[float, float]":
        x = float(steps.i[place]) / steps.top
        logs = (1 - weak_share) * math.log(1 - x) + weak_share * math.log(max(1 - x / level, 0.01))
        return x, -float(steps.v[place]) - (resistance * x - diode * logs) / voc

    last = len(steps.i) - 1
    places = [min(kernels.first_below(steps.i, s * steps.level), last) for s in (0.7, 0.4, 0.1)]
    (x0, y0), (x1, y1), (x2, y2) = (excess(place) for place in places)
    if min(x0 - x1, x1 - x2) < 0.05:
        return 0.0
    # A second, lower step would flatten only one of the two stretches.
    return max(min((y0 - y1) / (x0 - x1), (y1 - y2) / (x1 - x2)) - _STEP_DOUBT, 0.0)
