"""Steps in a curve. Like cells in series give a concave curve, whatever their resistance or
leakage; only a conducting bypass diode or a cell in reverse bias makes a hollow in it.
"""

from ivwatch.numeric import kernels
from ivwatch.numeric.fit import count_below

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.curve.condition import Trace

FIRST_VOLTS = 0.1  # of Voc: tracers change range below this, and their current jumps
_GRID_POINTS = 96
_LAST_AMPS = 0.01
_NOTABLE = 0.25  # of the deepest step


class Steps:
    """The deepest hollow under the curve's concave hull, and the largest rise of current.

    Sizes are shares of the curve's highest current and voltage.
    """

    def __init__(self, trace: "Trace") -> None:
        v, i = _even_points(trace)
        # Turned by 45 degrees, the curve is a height over evenly spaced places, so a hollow
        # counts the same on the flat part (in current) as on the steep part (in voltage).
        height = [a + b for a, b in zip(v, i)]
        below = _below_hull(height)
        deepest = below.index(max(below))
        self.depth = below[deepest] / 2
        self.level = i[deepest]  # the current that the weak cells can carry
        # At the foot of the first step, every shaded substring is still bypassed.
        foot = 0
        while foot < deepest and (
            below[foot] < _NOTABLE * below[deepest] or below[foot + 1] > below[foot]
        ):
            foot += 1
        self.foot_volts, self.foot_amps = v[foot], i[foot]
        self.top = i[0]
        self.rise = _largest_rise(i)
        self.v, self.i, self.height = v, i, height


def _even_points(trace: "Trace") -> "tuple[list[float], list[float]]":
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
    return kernels.to_list(kernels.add(places[1:-1], i)), kernels.to_list(i)


def _below_hull(height: "list[float]") -> "list[float]":
    """Each point's distance below the upper hull, which the monotone chain finds."""
    corners = [0]
    slopes = [1e9]
    for place in range(1, len(height)):
        slope = (height[place] - height[corners[-1]]) / (place - corners[-1])
        while slope > slopes[-1]:
            corners.pop()
            slopes.pop()
            slope = (height[place] - height[corners[-1]]) / (place - corners[-1])
        corners.append(place)
        slopes.append(slope)
    below = [0.0] * len(height)
    for index in range(1, len(corners)):
        left, slope = corners[index - 1], slopes[index]
        for place in range(left + 1, corners[index]):
            below[place] = height[left] + slope * (place - left) - height[place]
    return below


def _largest_rise(i: "list[float]") -> float:
    lowest, rise = i[0], 0.0
    for amps in i:
        if amps < lowest:
            lowest = amps
        elif amps - lowest > rise:
            rise = amps - lowest
    return rise
