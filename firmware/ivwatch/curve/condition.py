"""Raw points to a clean trace: in order along the curve, free of spikes, scaled to about one."""

from ivwatch.const import const
from ivwatch.numeric import kernels
from ivwatch.numeric.fit import count_below

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.curve.buffer import Curve
    from ivwatch.numeric import Vector

MIN_POINTS = 10
_WORKING_POINTS = const(256)  # longer curves are averaged down to between half this and this
_SMALLEST = const(1e-9)  # volts or amperes; products of these fit a 32-bit float
_LARGEST = const(1e9)
_SPIKE = const(0.02)
_MOST_SPIKES = const(4)
_NOISE_POINTS = const(100)  # half of these are enough to judge the noise by
_MARGIN = const(0.05)  # how far outside the generating quadrant points are kept


class UnusableCurve(ValueError):
    """The points are not an I-V curve. The message says why."""


class Trace:
    """Points from short circuit to open circuit, in units of `volts` and `amps`."""

    def __init__(self, v: "Vector", i: "Vector", volts: float, amps: float, noise: float) -> None:
        self.v = v
        self.i = i
        self.volts = volts
        self.amps = amps
        self.noise = noise  # standard deviation of a point across the curve


def condition(curve: "Curve") -> "Generator[None, None, Trace]":
    """Yields between slices of work."""
    if len(curve.v) != len(curve.i):
        raise UnusableCurve(f"{len(curve.v)} voltages but {len(curve.i)} currents")
    if curve.count < MIN_POINTS:
        raise UnusableCurve(f"too few points: {curve.count}, where {MIN_POINTS} are needed")
    v, i = kernels.vector(curve.v), kernels.vector(curve.i)
    if curve.count < len(v):
        v, i = v[: curve.count], i[: curve.count]
    if not (kernels.all_finite(v) and kernels.all_finite(i)):
        raise UnusableCurve("a voltage or current is not a finite number")

    v, i, volts, amps = _scale_and_order(v, i)
    yield
    smooth: tuple[Vector, Vector] | None = _smoothed(v, i)
    if _drop_spikes(v, i, smooth):  # a spike may have set the scale
        yield
        v, i, volts, amps = _scale_and_order(kernels.affine(v, volts), kernels.affine(i, amps))
        smooth = None
    yield
    first, end = count_below(v, -_MARGIN) if v[0] < 0 else 0, len(v)
    while end > first and i[end - 1] < -_MARGIN and i[end - 2] < 0:
        end -= 1
    if end - first < MIN_POINTS:
        raise UnusableCurve("too few points generate power")
    block = (end - first + _WORKING_POINTS - 1) // _WORKING_POINTS
    if end - first < len(v) or block > 1:
        v, i, smooth = v[first:end], i[first:end], None
    if block > 1:
        v, i = _thin(v, block), _thin(i, block)
    off_chord = _off_chord(v, i, 1 + len(v) // _NOISE_POINTS)
    yield
    noise = 1.2 * kernels.median_size(off_chord)
    v, i = smooth or _smoothed(v, i)
    return Trace(v, i, volts, amps, noise)


def _scale_and_order(v: "Vector", i: "Vector") -> "tuple[Vector, Vector, float, float]":
    volts, amps = _scale_of(v, "voltage"), _scale_of(i, "current")
    if v[0] > v[-1]:
        v, i = kernels.backwards(v), kernels.backwards(i)
    v, i = kernels.affine(v, 1 / volts), kernels.affine(i, 1 / amps)
    # v - i rises all along an I-V curve, on its flat part and its steep part alike.
    along = kernels.subtract(v, i)
    if not kernels.rises(along):
        v, i = kernels.sort_by(along, v, i)
    return v, i, volts, amps


def _smoothed(v: "Vector", i: "Vector") -> "tuple[Vector, Vector]":
    return v if kernels.rises(v) else kernels.despike(v), kernels.despike(i)


def _scale_of(x: "Vector", name: str) -> float:
    largest = float(x[kernels.argmax(x)])
    if largest < _SMALLEST:
        raise UnusableCurve(f"no output: the {name} never rises above zero")
    if largest > _LARGEST or x[kernels.argmin(x)] < -1e3 * largest:
        raise UnusableCurve(f"a {name} is out of all proportion")
    return largest


def _drop_spikes(v: "Vector", i: "Vector", smooth: "tuple[Vector, Vector] | None") -> bool:
    """Put a neighbour in place of each point that lies far off the way. True if there was one."""
    dropped = False
    if v[0] - v[1] > _SPIKE or i[1] - i[0] > _SPIKE:
        v[0], i[0], dropped = v[1], i[1], True
    if v[-2] - v[-1] > _SPIKE or i[-1] - i[-2] > _SPIKE:
        v[-1], i[-1], dropped = v[-2], i[-2], True
    # Voltage rises and current falls along a true curve, so a running median moves no point.
    for _ in range(_MOST_SPIKES):
        smooth_v, smooth_i = smooth if smooth and not dropped else _smoothed(v, i)
        off = kernels.subtract(i, smooth_i)
        if smooth_v is not v:
            off = kernels.add(off, kernels.subtract(v, smooth_v))
        worst = kernels.argmax(kernels.multiply(off, off))
        if abs(off[worst]) < _SPIKE:
            break
        v[worst], i[worst], dropped = v[worst - 1], i[worst - 1], True
    return dropped


def _thin(x: "Vector", block: int) -> "Vector":
    thinned = kernels.block_mean(x, block)
    left_over = len(x) % block
    if left_over:  # the last block takes the very last points, which fix Voc
        thinned[-1] = kernels.mean(x[-block:])
    return thinned


def _off_chord(v: "Vector", i: "Vector", stride: int) -> "Vector":
    """The distance of every `stride`th point from the chord of its neighbours."""
    last = len(v) - 2
    (dv, later_dv), (di, later_di) = (
        (
            kernels.subtract(x[1 : last + 1 : stride], x[:last:stride]),
            kernels.subtract(x[2::stride], x[1 : last + 1 : stride]),
        )
        for x in (v, i)
    )
    cross = kernels.subtract(kernels.multiply(di, later_dv), kernels.multiply(dv, later_di))
    run = kernels.add(kernels.subtract(dv, di), kernels.subtract(later_dv, later_di))
    return kernels.divide(cross, kernels.at_least(run, 1e-6))
