"""The tail that a capacitor-load tracer leaves near Voc, which looks like a masked cell's notch.

Above a true notch the steep part keeps the slope that its cells give it. Above a tracer's tail the
current drops early, faster than those cells could make it.
"""

import math

from ivwatch.const import const
from ivwatch.curve.condition import MIN_POINTS, Trace
from ivwatch.curve.parameters import TYPICAL_DIODE
from ivwatch.numeric import kernels
from ivwatch.numeric.fit import count_below

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.curve.steps import Steps

_HIGHEST_TAIL = const(0.3)  # of the top current
_WIDEST_TAIL = const(0.1)  # of Voc
_UPPER = const(0.85)  # of the top current: the steep part that the early drop spares
_LOWER = const(0.5)
_EARLY = const(0.6)  # of the voltage that the cells would gain from there down to the tail
_STALLED_VOLTS = const(0.996)
_STALLED_AMPS = const(0.015)
_STALLED_SHARE = const(0.15)


def is_near_voc(steps: "Steps") -> bool:
    """Whether the only notable step lies where a tail would."""
    volts, amps = steps.foot()
    return volts > 1 - _WIDEST_TAIL and amps < _HIGHEST_TAIL * steps.top


def without_tail(trace: Trace, steps: "Steps") -> "Trace | None":
    """The trace from its steep part straight to Voc; None if the current does not drop early."""
    v, i, top = trace.v, trace.i, steps.top
    upper, lower = (kernels.first_below(i, share * top) - 1 for share in (_UPPER, _LOWER))
    if upper < MIN_POINTS or i[upper] - i[lower] < 0.05 * top:
        return None
    x_upper, x_lower = float(i[upper]) / top, float(i[lower]) / top
    foot_volts, x_foot = steps.foot()[0], steps.foot()[1] / top
    if x_upper > 0.95 or x_lower - x_foot < 0.1:
        return None

    def diodes(x: float) -> float:
        return -TYPICAL_DIODE * math.log(1 - x)

    # Without the diodes' share, voltage is straight in current.
    rise = float(v[lower] - v[upper]) - diodes(x_upper) + diodes(x_lower)
    due = rise * (x_lower - x_foot) / (x_upper - x_lower) + diodes(x_lower) - diodes(x_foot)
    if foot_volts - float(v[lower]) > _EARLY * due:
        return None
    kept_v, kept_i = (kernels.to_list(x[: lower + 1]) + [float(x[-1])] for x in (v, i))
    kept = kernels.vector(kept_v), kernels.vector(kept_i)
    return Trace(kept[0], kept[1], trace.volts, trace.amps, trace.noise)


def stalls(trace: Trace) -> bool:
    """Whether points crowd at Voc while current still flows, as when a capacitor is full."""
    first = count_below(trace.v, _STALLED_VOLTS * float(trace.v[-1]))
    crowd = trace.i[first:]
    crowded = len(crowd) > _STALLED_SHARE * len(trace.v)
    return crowded and kernels.ranked(crowd, len(crowd) // 4) > _STALLED_AMPS
