"""Signs of uneven light that leave no hollow: weak cells that leak in reverse, or one shaded
string among several in parallel. Both show in how fast the curve turns.
"""

from ivwatch.const import const
from ivwatch.numeric import kernels
from ivwatch.numeric.fit import count_below

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.curve.condition import Trace
    from ivwatch.curve.steps import Steps
    from ivwatch.numeric import Vector

_DIODE_TURN = const(0.12)
_TURN_PER_NOISE = const(180.0)
_VALLEY_PER_NOISE = const(150.0)
_SLIGHTEST_CORNER = const(0.002)  # no rule heeds less
_WIDEST_GAP = const(0.07)  # between measured points, along the curve


def sharpest_corner(trace: "Trace", steps: "Steps", noise: float) -> "tuple[float, float]":
    """The largest turn beyond a diode's times how far below the top it lies, and that share.

    A diode turns fastest just under its photocurrent, so a sound knee scores next to nothing.
    """
    allowed = max(_DIODE_TURN, _TURN_PER_NOISE * noise)
    top = max(steps.top, 0.01)
    turns = _turns(steps, 2)
    if turns is None:
        return 0.0, 0.0
    below = kernels.affine(steps.i[2 : 2 + len(turns)], -1 / top, 1.0)
    sizes = kernels.multiply(kernels.at_least(kernels.affine(turns, 1.0, -allowed), 0.0), below)
    place = kernels.argmax(sizes)
    corner, fall, sharpest = float(sizes[place]), float(below[place]), place + 2
    if corner < _SLIGHTEST_CORNER:
        return 0.0, 0.0
    # Between points that lie far apart, every point is a corner.
    after = min(max(count_below(trace.v, steps.v[sharpest]), 2), len(trace.v) - 2)
    span = trace.v[after + 1] - trace.v[after - 2] + trace.i[after - 2] - trace.i[after + 1]
    return (corner if span < 3 * _WIDEST_GAP else 0.0), fall


def deepest_valley(steps: "Steps", noise: float) -> float:
    """How much straighter the curve gets between two knees. Like cells make only one knee."""
    found = _turns(steps, 3)
    if found is None:
        return 0.0
    knee, turns = kernels.argmax(found), kernels.to_list(found)
    valley = 0.0
    for side in (turns[:knee], turns[:knee:-1]):
        highest = lowest = -1.0
        for turn in side:
            if turn > highest:
                highest = lowest = turn
            elif turn < lowest:
                lowest, valley = turn, max(valley, highest - turn)
    return max(valley - _VALLEY_PER_NOISE * noise, 0.0)


def _turns(steps: "Steps", reach: int) -> "Vector | None":
    """The change of slope across each place from `reach` on, in the upper part of the curve."""
    v, i, height = steps.v, steps.i, steps.height
    run = float((v[reach] - i[reach]) - (v[0] - i[0]))
    end = min(steps.upper_places, len(i) - reach)
    if end <= reach:
        return None
    rise = kernels.subtract(height[reach : end + reach], height[:end])
    turns = kernels.subtract(rise[:-reach], rise[reach:])
    return kernels.affine(turns, 1 / run)
