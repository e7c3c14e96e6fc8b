"""Isc, Voc, the maximum power point and the fill factor, from local fits as in ASTM E1036."""

import math

from ivwatch.const import const
from ivwatch.curve.condition import UnusableCurve
from ivwatch.numeric import kernels
from ivwatch.numeric.fit import count_below, line, polynomial

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.curve.condition import Trace

TYPICAL_DIODE = 0.045  # silicon's diode voltage, in Voc
_PEAK_WINDOW = const(0.96)  # of the highest power: the points that the peak is fitted to
_HIGHEST_START = const(0.8)  # of Vmp: a sweep that starts above this has not shown its flat part
_HIGHEST_FLAT_START = const(0.5)
_FAR_FROM_VOC = const(0.05)  # of the highest current
_HIGHEST_END = const(0.25)  # of the highest current: a sweep that ends above this has not shown Voc


class Parameters:
    """In volts, amperes and watts. What a truncated sweep does not show is None."""

    def __init__(self, trace: "Trace") -> None:
        volts, amps = trace.volts, trace.amps
        peak = _peak(trace)
        isc = _short_circuit(trace, peak[0]) if peak else None
        voc = _open_circuit(trace)
        if peak is None and voc is None and trace.v[0] < 0.5 * trace.v[-1]:
            isc = _short_circuit(trace, float(trace.v[-1]))  # only the flat part was swept
        self.isc = isc * amps if isc else None
        self.voc = voc * volts if voc else None
        self.vmp = peak[0] * volts if peak else None
        self.imp = peak[1] / peak[0] * amps if peak else None
        self.pmp = peak[1] * volts * amps if peak else None
        self.ff = peak[1] / (isc * voc) if peak and isc and voc else None
        if self.ff is not None and self.ff > 1:
            raise UnusableCurve("not an I-V curve: current does not fall as voltage rises")


def _peak(trace: "Trace") -> "tuple[float, float] | None":
    """Voltage and power of the highest peak; None if power is highest at an end of the sweep."""
    v = trace.v
    power = kernels.multiply(v, trace.i)
    top = kernels.argmax(power)
    v_top, highest = float(v[top]), float(power[top])
    if highest < 0.01 or v_top <= 0:
        raise UnusableCurve("no output: no point generates power")
    if max(power[0], power[-1]) > 0.995 * highest:
        return None
    floor = _PEAK_WINDOW * highest
    first = top - 1 - (kernels.first_below(power[top - 2 :: -1], floor) if top > 1 else 0)
    end = top + 2 + (kernels.first_below(power[top + 2 :], floor) if top + 2 < len(v) else 0)
    half_width = float(max(v[end - 1] - v_top, v_top - v[first]))
    if half_width < 1e-4:
        return v_top, highest
    x = kernels.affine(v[first:end], 1 / half_width, -v_top / half_width)
    fit = polynomial(x, kernels.affine(power[first:end], 1.0, -highest), 3 if len(x) >= 6 else 2)
    if fit is None:
        return v_top, highest
    level, slope, bend, skew = (fit + [0.0])[:4]
    root = bend * bend - 3 * skew * slope
    if bend >= 0 or root <= 0:
        return v_top, highest
    at = slope / (math.sqrt(root) - bend)
    gain = level + at * (slope + at * (bend + at * skew))
    # A polynomial misses the sharp peak under a step; the measured point is better there.
    if not (x[0] <= at <= x[-1] and -0.001 - 2 * trace.noise < gain / highest < 0.01):
        return v_top, highest
    return v_top + at * half_width, highest + gain


def _short_circuit(trace: "Trace", vmp: float) -> "float | None":
    v, i = trace.v, trace.i
    start = max(float(v[0]), 0.0)
    if start > _HIGHEST_START * vmp:
        return None
    if start > _HIGHEST_FLAT_START * vmp:  # the slope here is partly the knee's
        return kernels.mean(i[:3])
    # The further the line must be carried, the longer the stretch that it rests on.
    reach = min(max(2.5 * start, 0.04), 0.68 * vmp)
    end = max(count_below(v, reach), 3)
    isc, slope = line(v[:end], i[:end])
    if slope > 0 or -slope * start > 0.1 * isc:  # drift or a step, not a shunt: do not extend it
        isc = float(i[0]) if start < 0.01 or slope < 0 else kernels.mean(i[:end])
    return isc if isc > 0 else None


def _open_circuit(trace: "Trace") -> "float | None":
    v, i = trace.v, trace.i
    lowest = max(float(i[-1]), 0.0)
    if lowest > _HIGHEST_END:
        return None
    reach = max(0.04, 2.5 * lowest)
    first = len(i) - 2
    while first > 0 and (i[first - 1] < reach or i[first] - lowest < 0.02):
        first -= 1
    i, v = i[first:], v[first:]
    if lowest > _FAR_FROM_VOC:  # as below a bus: over such a gap, the diode's bend counts
        spare = kernels.at_least(kernels.affine(i, -1.0, 1.0), 0.05)
        v = kernels.subtract(v, kernels.affine(kernels.log(spare), TYPICAL_DIODE))
    voc, slope = line(i, v)
    # A deep step leaves a shallow tail, along which no line can be carried far.
    if slope > 0 or -slope * lowest > 0.1:
        return float(v[-1]) if lowest < 0.02 else None
    return voc if voc > 0 else None
