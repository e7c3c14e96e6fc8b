"""The baseline, fitted to commissioning's sample of sweeps."""

import math
from array import array

from ivwatch.const import const
from ivwatch.curve.shape import KNEE
from ivwatch.diagnosis.baseline import CONTENT, Baseline
from ivwatch.diagnosis.commissioning import CLEAR_NOON_SUNS, SIGNS
from ivwatch.diagnosis.trend import Trend
from ivwatch.numeric import kernels
from ivwatch.numeric.fit import cholesky, gram, solve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable, Sequence
    from typing import Any

    from ivwatch.diagnosis.commissioning import Commissioning
    from ivwatch.numeric import Vector

_PASSES = const(3)
_TUKEY_SIGMAS = const(5.0)
_SIGMAS_PER_MEDIAN = const(1.4826)
# Sweeps of one day share their errors, so they are worth no more than this many independent ones.
_INDEPENDENT_SWEEPS = const(12)
_FEW_READINGS = const(0.5)  # a sensor's least scatter is assumed generously, and needs less margin

# How far each measure may stray from physics, per unit of light, warmth and light's bend;
# then the least scatter to assume of it.
_TRUST = {
    "drop": ((0.02, 0.04, 0.02), 0.0007),
    "knee": ((0.008, 0.015, 0.015), 0.0004),
    "resistance": ((0.03, 0.05, 0.03), 0.001),
    "shortfall": ((0.03, 0.05, 0.03), 0.001),
    "leak": ((0.03, 0.02, 0.005), 0.002),
}


def fit_baseline(sample: "Commissioning") -> "Generator[None, None, Baseline]":
    """Build the baseline, yielding between slices of work."""
    baseline = yield from _centre(sample)
    yield
    terms = _columns(map(baseline.terms, sample.column("amps"), sample.column("voc")))
    yield
    for name, (priors, least_scatter) in _TRUST.items():
        unit = baseline.amps if name == "leak" else baseline.volts
        excess = _packed(
            value / unit - baseline.physics(name, row)
            for value, row in zip(sample.column(name), zip(*terms))
        )
        yield
        baseline.trends[name] = yield from _fit(terms, excess, priors, least_scatter)
    yield from _fit_temperature(sample, baseline)
    yield from _fit_irradiance(sample, baseline)
    return baseline


def _centre(sample: "Commissioning") -> "Generator[None, None, Baseline]":
    volts = _median(sample.column("voc"))
    diode = min(max(_median(sample.column("knee")) / volts / KNEE.per_diode, 0.03), 0.08)
    amps = _median(sample.column("amps"))
    yield
    ohms = _median(
        [
            (drop - CONTENT["drop"][1] * diode * volts) / current
            for drop, current in zip(sample.column("drop"), sample.column("amps"))
        ]
    )
    baseline = Baseline(volts, amps, max(ohms * amps / volts, 0.01), diode)
    for sign in SIGNS:
        yield
        setattr(baseline, sign, _median(sample.column(sign)))
    baseline.sweeps = sample.accepted
    baseline.brightest_amps = sample.bright_amps()
    baseline.one_sun_amps = baseline.brightest_amps / CLEAR_NOON_SUNS
    return baseline


def _fit_irradiance(sample: "Commissioning", baseline: Baseline) -> "Generator[None, None, None]":
    readings = _with_sensor(sample, "irradiance", "best_amps", "temperature")
    if not readings:
        return
    irradiance, amps, temperature = readings
    baseline.irradiance = _median(irradiance)
    yield
    terms = _columns(map(baseline.light_terms, irradiance))
    excess = _packed(map(baseline.light_excess, amps, irradiance, temperature))
    baseline.trends["light"] = trend = yield from _fit(terms, excess, (0.05,), 0.006, _FEW_READINGS)
    gain = math.exp(trend.value(baseline.light_terms(1000.0)))
    baseline.one_sun_amps = gain * baseline.amps * 1000 / baseline.irradiance


def _fit_temperature(sample: "Commissioning", baseline: Baseline) -> "Generator[None, None, None]":
    readings = _with_sensor(sample, "temperature", "amps", "voc")
    if not readings:
        return
    temperature, amps, voc = readings
    baseline.temperature = _median(temperature)
    yield
    terms = _columns(map(baseline.voc_terms, amps, temperature))
    excess = _packed(map(baseline.voc_excess, voc, zip(*terms)))
    # A noisy sensor as the regressor would flatten the slope, and so err with the seasons. The
    # warmth that Voc itself shows stands in for it, and the result is then put in its terms.
    yield
    terms[2] = _packed(by_sensor + more for by_sensor, more in zip(terms[2], excess))
    trend = yield from _fit(terms, excess, (0.012, 0.25), 0.003, _FEW_READINGS)
    gain = 1 / max(1 - trend.coefficients[2], 0.5)
    coefficients = [gain * each for each in trend.coefficients]
    baseline.trends["voc"] = Trend(coefficients, trend.lower, gain * trend.scatter)


def _with_sensor(sample: "Commissioning", *names: str) -> "list[Sequence[float]]":
    """These columns, in the rows that have the first; none unless most have it."""
    columns = _columns(row for row in zip(*map(sample.column, names)) if not math.isnan(row[0]))
    return columns if columns and 2 * len(columns[0]) > sample.kept else []


def _columns(rows: "Iterable[Sequence[float]]") -> "list[Sequence[float]]":
    columns: list[Any] = []
    for row in rows:
        columns = columns or [array("f") for _ in row]
        for place in range(len(row)):
            columns[place].append(row[place])
    return columns


def _packed(values: "Iterable[float]") -> "Vector":
    return kernels.packed(kernels.vector(list(values)))


def _median(values: "Sequence[float]") -> float:
    return kernels.ranked(kernels.vector(values), len(values) // 2)


def _fit(
    terms: "Sequence[Sequence[float]]",
    y: "Vector",
    priors: "Sequence[float]",
    least_scatter: float,
    few_sweeps: float = 2.0,
) -> "Generator[None, None, Trend]":
    """Fit `y` on `terms`. The first is 1; the others' coefficients are zero give or take `priors`.

    Points far from the majority get no weight (Tukey's biweight).
    """
    count, packed = len(y), kernels.packed
    yield
    centre = kernels.ranked(y, count // 2)
    y = packed(kernels.affine(y, 1.0, -centre))
    columns = [packed(kernels.vector(term)) for term in terms]
    worth = min(1.0, _INDEPENDENT_SWEEPS / count)
    least_scatter *= 1 + few_sweeps / count  # few sweeps understate the scatter
    residual = y
    for _ in range(_PASSES):
        yield
        scatter = max(_SIGMAS_PER_MEDIAN * kernels.median_size(residual), least_scatter)
        yield
        root_weight = _root_weights(residual, scatter)
        yield
        weighted = [packed(kernels.multiply(column, root_weight)) for column in columns]
        yield
        matrix = [[worth * value for value in row] for row in gram(weighted)]
        for index, prior in enumerate(priors, 1):
            matrix[index][index] += (scatter / prior) ** 2 + 1e-3 * matrix[index][index]
        lower = cholesky(matrix) or []
        assert lower  # the priors keep the matrix well conditioned
        yield
        target = packed(kernels.multiply(y, root_weight))
        coefficients = solve(lower, [worth * kernels.dot(column, target) for column in weighted])
        residual = y
        for coefficient, column in zip(coefficients, columns):
            yield
            residual = packed(kernels.subtract(residual, kernels.affine(column, coefficient)))
    yield

    # Sensors err with long tails, which a median would hide: take the spread of all that is near.
    near = [r * r for r in kernels.to_list(residual) if abs(r) < 2 * _TUKEY_SIGMAS * scatter]
    spread = max(math.sqrt(sum(near) / len(near)), scatter) if near else scatter
    coefficients[0] += centre
    return Trend(coefficients, lower, spread)


def _root_weights(residual: "Vector", scatter: float) -> "Vector":
    scaled = kernels.affine(residual, 1 / (_TUKEY_SIGMAS * scatter))
    inside = kernels.affine(kernels.multiply(scaled, scaled), -1.0, 1.0)
    return kernels.packed(kernels.at_least(inside, 0.0))
