"""A robust regression that falls back on physics where the data are silent."""

import math

from ivwatch.numeric import kernels
from ivwatch.numeric.fit import cholesky, forward, gram, solve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Sequence

    from ivwatch.numeric import Vector

_PASSES = 3
_TUKEY_SIGMAS = 5.0
_SIGMAS_PER_MEDIAN = 1.4826
# Sweeps of one day share their errors, so they are worth no more than this many independent ones.
_INDEPENDENT_SWEEPS = 12


class Trend:
    """A correction, linear in a few terms, with its uncertainty."""

    def __init__(
        self, coefficients: "list[float]", lower: "list[list[float]]", scatter: float
    ) -> None:
        self.coefficients = coefficients  # the first is the constant
        self.lower = lower  # Cholesky factor of the coefficients' precision, times scatter squared
        self.scatter = scatter

    def value(self, terms: "Sequence[float]") -> float:
        """`terms` starts with 1 for the constant."""
        total = 0.0
        for coefficient, term in zip(self.coefficients, terms):
            total += coefficient * term
        return total

    def sigma(self, terms: "Sequence[float]") -> float:
        """The scatter to expect of a new value. It grows away from the conditions learned."""
        variance = 1.0
        for part in forward(self.lower, terms):
            variance += part * part
        return self.scatter * math.sqrt(variance)


def fit_trend(
    terms: "Sequence[Vector]", y: "Vector", priors: "Sequence[float]", least_scatter: float
) -> "Generator[None, None, Trend]":
    """Fit `y` on a constant and `terms`, whose coefficients are zero give or take `priors`.

    Yields between passes. Points far from the majority get no weight (Tukey's biweight).
    """
    count = len(y)
    centre = kernels.ranked(y, count // 2)
    y = kernels.affine(y, 1.0, -centre)
    columns = [kernels.affine(y, 0.0, 1.0)] + list(terms)
    worth = min(1.0, _INDEPENDENT_SWEEPS / count)
    least_scatter *= 1 + 2 / count  # few sweeps understate the scatter
    residual = y
    for _ in range(_PASSES):
        scatter = max(_SIGMAS_PER_MEDIAN * kernels.median_size(residual), least_scatter)
        scaled = kernels.affine(residual, 1 / (_TUKEY_SIGMAS * scatter))
        root_weight = kernels.at_least(
            kernels.affine(kernels.multiply(scaled, scaled), -1.0, 1.0), 0.0
        )
        weighted = [kernels.multiply(column, root_weight) for column in columns]
        matrix = [[worth * value for value in row] for row in gram(weighted)]
        for index, prior in enumerate(priors, 1):
            matrix[index][index] += (scatter / prior) ** 2 + 1e-3 * matrix[index][index]
        lower = cholesky(matrix) or []
        assert lower  # the priors keep the matrix well conditioned
        target = kernels.multiply(y, root_weight)
        coefficients = solve(lower, [worth * kernels.dot(column, target) for column in weighted])
        residual = y
        for coefficient, column in zip(coefficients, columns):
            residual = kernels.subtract(residual, kernels.affine(column, coefficient))
        yield

    # Sensors err with long tails, which a median would hide: take the spread of all that is near.
    near = [r * r for r in kernels.to_list(residual) if abs(r) < 2 * _TUKEY_SIGMAS * scatter]
    spread = max(math.sqrt(sum(near) / len(near)), scatter) if near else scatter
    coefficients[0] += centre
    return Trend(coefficients, lower, spread)
