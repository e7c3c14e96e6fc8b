"""Steps in a curve. Like cells in series give a concave curve, whatever their resistance or
leakage; only a conducting bypass diode or a cell in reverse bias makes a hollow in it.
"""

from ivwatch.const import const
from ivwatch.numeric import kernels
from ivwatch.numeric.fit import count_below

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.curve.condition import Trace
    from ivwatch.numeric import Vector

FIRST_VOLTS = 0.1  # of Voc: tracers change range below this, and their current jumps
_GRID_POINTS = const(96)
_LAST_AMPS = const(0.01)
_ROUNDING = const(1e-6)
_UPPER = const(0.6)  # of the top current; a weaker cell than this always makes a hollow
_BEFORE_KNEE = const(0.72)  # of Voc
_NOTABLE = const(0.25)  # of the deepest step


class Steps:
    """The deepest hollow under the curve's concave hull, and the largest rise of current.

    Sizes are shares of the curve's highest current and voltage.
    """

    def __init__(self, v: "Vector", i: "Vector") -> None:
        """Takes `even_points`."""
        # Turned by 45 degrees, the curve is a height over evenly spaced places, so a hollow
        # counts the same on the flat part (in current) as on the steep part (in voltage).
        height = kernels.add(v, i)
        below, deepest = _below_hull(height)
        self._below = below
        self._deepest = deepest = deepest if below[deepest] > _ROUNDING else 0
        self.depth = below[deepest] / 2
        self.level = float(i[deepest])  # the current that the weak cells can carry
        self.top = float(i[0])
        self.at_knee = float(i[min(count_below(v, _BEFORE_KNEE), len(i) - 1)])
        self.upper_places = kernels.first_below(i, _UPPER * self.top)
        self.v, self.i, self.height = v, i, height

    def rise(self, allowed: float) -> float:
        """The largest rise of current with voltage, if that is more than `allowed`; else 0."""
        i = self.i
        # Current that rises either passes its start, or leaves a hollow.
        if i[kernels.argmax(i)] - self.top + 4 * self.depth <= allowed:
            return 0.0
        largest = _largest_rise(kernels.to_list(i))
        return largest if largest > allowed else 0.0

    def foot(self) -> "tuple[float, float]":
        """The foot of the first step, where every shaded substring is still bypassed."""
        below, deepest = self._below, self._deepest
        foot, notable = 0, _NOTABLE * below[deepest]
        while foot < deepest and (below[foot] < notable or below[foot + 1] > below[foot]):
            foot += 1
        return float(self.v[foot]), float(self.i[foot])


def even_points(trace: "Trace") -> "tuple[Vector, Vector]":
    """Voltages and currents at even spacing along the curve, lightly smoothed."""
    along = kernels.subtract(trace.v, trace.i)
    first = min(count_below(trace.v, FIRST_VOLTS * trace.v[-1]), len(along) - 2)
    start, stop = float(along[first]), float(along[-1]) - _LAST_AMPS
    # Repeated points would make the interpolation divide by zero.
    along = kernels.add(along, kernels.ramp(0.0, 1e-6 * len(along), len(along)))
    places = kernels.ramp(start, max(stop, start + 1e-3), _GRID_POINTS)
    i = kernels.interpolate(places, along, trace.i)
    pairs = kernels.add(i[:-1], i[1:])
    i = kernels.affine(kernels.add(pairs[:-1], pairs[1:]), 0.25)
    return kernels.add(places[1:-1], i), i


def _below_hull(heights: "Vector") -> "tuple[list[float], int]":
    """Each point's distance below the upper hull (by the monotone chain), and the deepest."""
    height = kernels.to_list(heights)
    lefts = [0] * len(height)  # where each of the hull's sides starts
    lasts = [0.0] * len(height)  # and its slope
    sides, left, last = 0, -1, 1e9
    slopes = kernels.to_list(kernels.subtract(heights[1:], heights[:-1]))
    for start in range(len(slopes)):
        slope = slopes[start]
        if slope <= last:
            lefts[sides], lasts[sides] = left, last
            sides += 1
            left, last = start, slope
            continue
        last = (height[start + 1] - height[left]) / (start + 1 - left)
        while last > lasts[sides - 1]:
            sides -= 1
            left = lefts[sides]
            last = (height[start + 1] - height[left]) / (start + 1 - left)
    below = [0.0] * len(height)
    right, deepest, depth = len(height) - 1, 0, 0.0
    for side in range(sides, 0, -1):
        for place in range(left + 1, right):
            below[place] = gap = height[left] + last * (place - left) - height[place]
            if gap >= depth:
                deepest, depth = place, gap
        right, left, last = left, lefts[side - 1], lasts[side - 1]
    return below, deepest


def _largest_rise(i: "list[float]") -> float:
    lowest, rise = i[0], 0.0
    for amps in i:
        if amps < lowest:
            lowest = amps
        elif amps - lowest > rise:
            rise = amps - lowest
    return rise
