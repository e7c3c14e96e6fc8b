"""Learning the baseline from sound sweeps, in constant memory and without a clock."""

import math
from array import array

from ivwatch.curve.shape import KNEE
from ivwatch.diagnosis.baseline import CONTENT, Baseline
from ivwatch.diagnosis.trend import fit_trend
from ivwatch.numeric import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Sequence

    from ivwatch.curve.shape import Shape
    from ivwatch.diagnosis.trend import Trend

CAPACITY = 96
FEWEST_SWEEPS = 1
# With no sensor, the brightest sweeps are taken for clear noon on a tilted plane.
CLEAR_NOON_SUNS = 1.1
_DIMMEST = 0.45  # of the bright sweeps' current: about 500 W/m2
_LEAST_LIGHT_RANGE = 1.2  # brightest over dimmest
_SIGNS = ("hollow", "corner", "valley")
_FIELDS = (
    ("amps", "photocurrent", "voc", "irradiance", "temperature") + _SIGNS + tuple(sorted(CONTENT))
)

# How far each measure may stray from physics, per unit of light, warmth and light's bend;
# then the least scatter to assume of it.
_TRUST = {
    "drop": ((0.02, 0.04, 0.02), 0.0007),
    "knee": ((0.008, 0.015, 0.015), 0.0004),
    "resistance": ((0.03, 0.05, 0.03), 0.001),
    "shortfall": ((0.03, 0.05, 0.03), 0.001),
    "leak": ((0.03, 0.02, 0.005), 0.002),
}


class Commissioning:
    """Keeps an even sample of the bright, sound sweeps offered to it."""

    STATE = ("kept", "accepted", "_draw", "_table")

    def __init__(self) -> None:
        self._table = array("f", bytes(4 * CAPACITY * len(_FIELDS)))  # column after column
        self.kept = 0
        self.accepted = 0
        self._draw = 1

    def offer(
        self, shape: "Shape", irradiance: "float | None", temperature: "float | None"
    ) -> bool:
        """Take a sweep that showed no step and no change of light. False if it is too dim."""
        self._forget_dim(shape.amps)
        if self.kept and shape.amps < _DIMMEST * self._bright_amps():
            return False
        self.accepted += 1
        row = self.kept
        if row == CAPACITY:
            # Reservoir sampling, with a fixed sequence so that every runtime keeps the same sweeps.
            self._draw = self._draw * 75 % 65537
            row = self._draw % self.accepted
        else:
            self.kept += 1
        if row < CAPACITY:
            sensors = {"irradiance": irradiance, "temperature": temperature}
            for column, name in enumerate(_FIELDS):
                value = sensors[name] if name in sensors else getattr(shape, name)
                self._table[column * CAPACITY + row] = float("nan") if value is None else value
        return True

    def ready(self, sweeps: int) -> bool:
        """Whether `sweeps` have been seen, over a range of light (or twice that many without)."""
        if self.accepted < sweeps:
            return False
        amps = self._column("amps")
        return max(amps) > _LEAST_LIGHT_RANGE * min(amps) or self.accepted >= 2 * sweeps

    def fit(self) -> "Generator[None, None, Baseline]":
        """Build the baseline, yielding between slices of work."""
        baseline = self._centre()
        rows = [baseline.terms(*row) for row in zip(self._column("amps"), self._column("voc"))]
        yield
        for name, (priors, least_scatter) in _TRUST.items():
            unit = baseline.amps if name == "leak" else baseline.volts
            excess = [
                value / unit - baseline.physics(name, terms)
                for value, terms in zip(self._column(name), rows)
            ]
            baseline.trends[name] = yield from _fit(rows, excess, priors, least_scatter)
        yield from self._fit_irradiance(baseline)
        yield from self._fit_temperature(baseline)
        return baseline

    def _centre(self) -> Baseline:
        volts = _median(self._column("voc"))
        diode = min(max(_median(self._column("knee")) / volts / KNEE.per_diode, 0.03), 0.08)
        amps = _median(self._column("amps"))
        ohms = _median(
            [
                (drop - CONTENT["drop"][1] * diode * volts) / current
                for drop, current in zip(self._column("drop"), self._column("amps"))
            ]
        )
        baseline = Baseline(volts, amps, max(ohms * amps / volts, 0.01), diode)
        for sign in _SIGNS:
            setattr(baseline, sign, _median(self._column(sign)))
        baseline.sweeps = self.accepted
        baseline.brightest_amps = self._bright_amps()
        baseline.one_sun_amps = baseline.brightest_amps / CLEAR_NOON_SUNS
        return baseline

    def _fit_irradiance(self, baseline: Baseline) -> "Generator[None, None, None]":
        pairs = self._with_sensor("irradiance", "photocurrent")
        if not pairs:
            return
        baseline.irradiance = _median([pair[0] for pair in pairs])
        trend = yield from _fit(
            [baseline.light_terms(irradiance) for irradiance, _ in pairs],
            [baseline.light_excess(amps, irradiance) for irradiance, amps in pairs],
            (0.05,),
            0.006,
        )
        baseline.trends["light"] = trend
        gain = math.exp(trend.value(baseline.light_terms(1000.0)))
        baseline.one_sun_amps = gain * baseline.amps * 1000 / baseline.irradiance

    def _fit_temperature(self, baseline: Baseline) -> "Generator[None, None, None]":
        readings = self._with_sensor("temperature", "amps", "voc")
        if not readings:
            return
        baseline.temperature = _median([reading[0] for reading in readings])
        rows = [baseline.voc_terms(amps, temperature) for temperature, amps, _ in readings]
        excess = [baseline.voc_excess(reading[2], terms) for reading, terms in zip(readings, rows)]
        baseline.trends["voc"] = yield from _fit(rows, excess, (0.015, 0.15), 0.003)

    def _with_sensor(self, *names: str) -> "list[tuple[float, ...]]":
        """The rows of these columns that have the first; none unless most have it."""
        rows = [row for row in zip(*map(self._column, names)) if not math.isnan(row[0])]
        return rows if 2 * len(rows) > self.kept else []

    def _column(self, name: str) -> "Sequence[float]":
        start = _FIELDS.index(name) * CAPACITY
        return self._table[start : start + self.kept]

    def _bright_amps(self) -> float:
        """The current of the bright sweeps, leaving out the odd flash at a cloud's edge."""
        return kernels.ranked(kernels.vector(self._column("amps")), self.kept * 9 // 10)

    def _forget_dim(self, new_amps: float) -> None:
        """Drop one-time bright sweeps that the sun has since shown to be dim ones."""
        if not self.kept:
            return
        amps = self._column("amps")
        # It takes three bright sweeps, so that one wild reading cannot empty the sample.
        third = kernels.ranked(kernels.vector(self._column("amps")), max(self.kept - 2, 0))
        floor = _DIMMEST / 1.2 * min(new_amps, third)
        for row in range(self.kept - 1, -1, -1):
            if amps[row] < floor:
                self.kept -= 1
                self.accepted = self.kept
                for start in range(0, len(self._table), CAPACITY):
                    self._table[start + row] = self._table[start + self.kept]


def _fit(
    rows: "Sequence[Sequence[float]]", y: "list[float]", priors: "Sequence[float]", least: float
) -> "Generator[None, None, Trend]":
    terms = [kernels.vector([row[k + 1] for row in rows]) for k in range(len(priors))]
    return fit_trend(terms, kernels.vector(y), priors, least)


def _median(values: "Sequence[float]") -> float:
    return kernels.ranked(kernels.vector(values), len(values) // 2)
