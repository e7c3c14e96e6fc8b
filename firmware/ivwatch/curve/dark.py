"""A dark I-V curve: forward current against voltage, and what can be read from it (thesis 3.2)."""

import math

from ivwatch.const import const
from ivwatch.curve.condition import UnusableCurve
from ivwatch.numeric.fit import count_below

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable, Sequence

GAP_VOLTS = 1.26  # a silicon junction's voltage at any current, carried to 0 K
_RESOLVED = const(5)  # times the ammeter's error
REGION_A, REGION_B = (0.1, 0.4), (0.4, 0.66)  # volts of one cell
_FEWEST_POINTS = const(8)
_WINDOWS_A, _WINDOWS_B = (0.02, 0.045, 0.1), (0.02, 0.035)  # to each side, for the slope of ln I
_MOST_NOISE = const(0.08)  # of a value of JLoss
_OHMIC_BELOW = const(0.35)  # of the highest voltage
_FIT_FROM = const(0.12)  # of the current at which the resistance is wanted
_FIT_TO = const(1.15)


class DarkCurve:
    def __init__(self, points: "Iterable[tuple[float, float]]", amps_error: float = 0.0) -> None:
        """`points` rise in voltage. Those unresolved or out of order are left out."""
        self.amps_error, least_amps = amps_error, _RESOLVED * amps_error
        self.v: list[float] = []
        self.i: list[float] = []
        for volts, amps in points:
            if volts > (self.v[-1] if self.v else 0) and amps > (
                self.i[-1] if self.i else least_amps
            ):
                self.v.append(volts)
                self.i.append(amps)
        if len(self.v) < _FEWEST_POINTS:
            raise UnusableCurve(
                f"too few points of dark current: {len(self.v)}, where {_FEWEST_POINTS} are needed"
            )
        self.ohms = self.diode_volts = 0.0  # set by `fit_top`

    def siemens(self) -> float:
        """The slope near zero; 0 where the ammeter does not reach so low."""
        end = count_below(self.v, _OHMIC_BELOW * self.v[-1])
        return _dot(self.v[:end], self.i) / _dot(self.v[:end], self.v) if end else 0.0

    def fit_top(self, amps: float) -> None:
        """Fit V = c + R I + a ln I + b / sqrt I below `amps`. The last term is a second diode's."""
        top = min(amps, self.i[-1])
        end = max(count_below(self.i, _FIT_TO * top), _FEWEST_POINTS)
        first = min(count_below(self.i, _FIT_FROM * top), end - _FEWEST_POINTS)
        v, i = self.v[first:end], self.i[first:end]
        siemens = min(self.siemens(), i[0] / v[0] / 2)
        diode = [amps - siemens * volts for volts, amps in zip(v, i)]
        # One term after the other: the normal equations would not hold in 32-bit floats.
        logs = _centred([math.log(x) for x in diode])
        roots = _beside(_centred([x**-0.5 for x in diode]), logs)
        rest, volts = (_beside(_beside(_centred(x), logs), roots) for x in (i, v))
        self.ohms = max(_dot(rest, volts) / max(_dot(rest, rest), 1e-30), 0.0)
        last = len(v) * 2 // 3
        self.diode_volts = (v[-1] - v[last] - self.ohms * (i[-1] - i[last])) / math.log(
            i[-1] / i[last]
        )

    def junction_volts(self, amps: float) -> float:
        """Less the resistance's drop, this is Voc in light that gives `amps`."""
        v, i, ohms = self.v, self.i, self.ohms
        if amps <= i[0]:
            return (v[0] - ohms * i[0]) * amps / i[0]
        if amps >= i[-1]:
            return v[-1] - ohms * i[-1] + self.diode_volts * math.log(amps / i[-1])
        high = count_below(i, amps)
        low = high - 1
        rise = v[high] - v[low] - ohms * (i[high] - i[low])
        return v[low] - ohms * i[low] + rise * math.log(amps / i[low]) / math.log(i[high] / i[low])

    def volts_at(self, amps: float) -> float:
        return self.junction_volts(amps) + self.ohms * amps

    def superposed_watts(self, photocurrent: float, drop: float = 0.0) -> float:
        """The peak power of this curve, shifted by a photocurrent (thesis eq. 2.1) and a drop."""
        v, i = self.v, self.i
        best = max(range(len(v)), key=lambda k: (v[k] - drop) * (photocurrent - i[k]))
        low, high = i[best - 1] if best else 0.0, i[min(best + 1, len(i) - 1)]
        watts = 0.0
        for _ in range(10):
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            watts = (self.volts_at(left) - drop) * (photocurrent - left)
            if watts < (self.volts_at(right) - drop) * (photocurrent - right):
                low = left
            else:
                high = right
        return watts

    def warmed(self, kelvin_ratio: float, cells: int) -> "DarkCurve":
        """At a fixed diode current, the voltage's distance from the band gap is proportional to
        absolute temperature, whatever the ideality. The resistances stay as they are.
        """
        gap, siemens, points = GAP_VOLTS * cells, self.siemens(), []
        for volts, amps in zip(self.v, self.i):
            before = volts - self.ohms * amps
            after = gap - (gap - before) * kelvin_ratio
            amps += siemens * (after - before)
            points.append((after + self.ohms * amps, amps))
        return self._like(points, self.ohms, self.diode_volts * kelvin_ratio)

    def without(self, ohms: float) -> "DarkCurve":
        points = [(volts - ohms * amps, amps) for volts, amps in zip(self.v, self.i)]
        return self._like(points, self.ohms - ohms, self.diode_volts)

    def jloss(self, cells: int) -> "Generator[None, None, list[tuple[float, float]]]":
        """One cell's volts, and where the tangent to ln I there meets 0 V (thesis eq. 3.3).

        The tangent is fitted to a window, for that through two neighbours magnifies their noise.
        Where even the widest is too noisy, there is no value.
        """
        v, logs = [volts / cells for volts in self.v], [math.log(amps) for amps in self.i]
        curve = []
        for k in range(1, len(v) - 1):
            if not k % 8:
                yield
            for half in _WINDOWS_A if v[k] <= REGION_A[1] else _WINDOWS_B:
                first = min(count_below(v, v[k] - half), k - 1)
                end = max(count_below(v, v[k] + half), k + 2)
                x = _centred(v[first:end])
                spread = _dot(x, x)
                if v[k] * self.amps_error / self.i[k] < _MOST_NOISE * math.sqrt(spread):
                    slope = _dot(x, _centred(logs[first:end])) / spread
                    at_zero = (sum(logs[first:end]) - slope * sum(v[first:end])) / len(x)
                    curve.append((v[k], math.exp(max(at_zero, -60.0))))
                    break
        return curve

    def _like(self, points: "list[tuple[float, float]]", ohms: float, diode: float) -> "DarkCurve":
        curve = DarkCurve(points)
        curve.ohms, curve.diode_volts, curve.amps_error = ohms, diode, self.amps_error
        return curve


def jloss_extremes(curve: "Sequence[tuple[float, float]]") -> "tuple[float | None, float | None]":
    """JLoss-A and JLoss-B (thesis eqs. 3.4, 3.5); None for one that the points do not reach."""
    a = [amps for volts, amps in curve if REGION_A[0] < volts <= REGION_A[1]]
    b = [amps for volts, amps in curve if REGION_B[0] < volts < REGION_B[1]]
    # Where the values start late and only rise, the lowest lay below the resolution.
    late = not any(-0.05 < volts - REGION_B[0] < 0.02 for volts, _ in curve)
    seen = len(b) > 2 and not (late and min(b) in b[:2])
    return max(a) if len(a) > 1 else None, min(b) if seen else None


def _dot(x: "Sequence[float]", y: "Sequence[float]") -> float:
    return sum(a * b for a, b in zip(x, y))


def _centred(x: "Sequence[float]") -> "list[float]":
    mean = sum(x) / len(x)
    return [value - mean for value in x]


def _beside(x: "list[float]", other: "list[float]") -> "list[float]":
    """What is left of `x` once `other` has explained all it can."""
    share = _dot(x, other) / max(_dot(other, other), 1e-30)
    return [a - share * b for a, b in zip(x, other)]
