"""Steps in a curve. Like cells in series give a concave curve, whatever their resistance or
leakage; only a conducting bypass diode or a cell in reverse bias makes a hollow in it.
"""

from ivwatch.numeric import kernels
from ivwatch.numeric.fit import count_below

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.curve.condition import Trace
    from ivwatch.numeric import Vector

FIRST_VOLTS = 0.1  # of Voc: tracers change range below this, and their current jumps
_GRID_POINTS = 96
_LAST_AMPS = 0.01
_UPPER = 0.6  # of the top current; a weaker cell than this always makes a hollow
_NOTABLE = 0.25  # of the deepest step


class Steps:
    """The deepest hollow under the curve's concave hull, and the largest rise of current.

    Sizes are shares of the curve's highest current and voltage.
    """

    def __init__(self, v: "Vector", i: "Vector") -> None:
        """Takes `even_points`."""
        # Turned by 45 degrees, the curve is a height over evenly spaced places, so a hollow
        # counts the same on the flat part (in current) as on the steep part (in voltage).
        height = kernels.add(v, i)
        below = _below_hull(height)
        deepest = below.index(max(below))
        amps = kernels.to_list(i)
        self.depth = below[deepest] / 2
        self.level = amps[deepest]  # the current that the weak cells can carry
        # At the foot of the first step, every shaded substring is still bypassed.
        foot, notable = 0, _NOTABLE * below[deepest]
        while foot < deepest and (below[foot] < notable or below[foot + 1] > below[foot]):
            foot += 1
        self.foot_volts, self.foot_amps = float(v[foot]), amps[foot]
        self.top = amps[0]
        self.rise = _largest_rise(amps)
        places, floor = 0, _UPPER * self.top
        for value in amps:
            if value < floor:
                break
            places += 1
        self.upper_places = places
        self.v, self.i, self.height = v, amps, height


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


def _below_hull(heights: "Vector") -> "list[float]":
    """Each point's distance below the upper hull, which the monotone chain finds."""
    height = kernels.to_list(heights)
    below = [0.0] * len(height)
    chords: list[tuple[int, float]] = []  # where each of the hull's sides starts, and its slope
    left, last = -1, 1e9
    for start, slope in enumerate(kernels.to_list(kernels.subtract(heights[1:], heights[:-1]))):
        if slope <= last:
            chords.append((left, last))
            left, last = start, slope
            continue
        last = (height[start + 1] - height[left]) / (start + 1 - left)
        while last > chords[-1][1]:
            left = chords.pop()[0]
            last = (height[start + 1] - height[left]) / (start + 1 - left)
    end = len(height) - 1
    while left >= 0:
        if end - left > 1:
            hull = height[left]
            for place in range(left + 1, end):
                hull += last
                below[place] = hull - height[place]
        end = left
        left, last = chords.pop()
    return below


def _largest_rise(i: "list[float]") -> float:
    lowest, rise = i[0], 0.0
    for amps in i:
        if amps < lowest:
            lowest = amps
        elif amps - lowest > rise:
            rise = amps - lowest
    return rise
