"""Stepwise regression of the formula (thesis 5.3.1), judged on samples that it did not fit."""

import math
from array import array

from ivwatch.const import const
from ivwatch.model.formula import KELVIN_SCALE, TERMS, Formula, physical_share
from ivwatch.model.rows import CELSIUS, DAY, SUNS, WATTS
from ivwatch.numeric import kernels
from ivwatch.numeric.fit import cholesky, solve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.model.rows import Rows

    Matrix = list[list[float]]

_ALWAYS = [0, 1]
_WORTH_A_TERM = const(0.95)  # of the squared error without it
_COEFFICIENT_PRIOR = 0.0003 * KELVIN_SCALE
_INDEPENDENT_SAMPLES = const(3)  # angle, spectrum and sensor lag err alike from day to day
_LEAST_SCATTER = const(0.002)
_OUTLIER_SIGMAS = const(3.5)
_ROWS_PER_SLICE = const(12)
_Y = len(TERMS)


def prior_weight(scatter: float, rows: int) -> float:
    """How hard the temperature coefficient is held near silicon's. In a short season, light and
    warmth rise together, and a free fit can even give it the wrong sign.
    """
    return (scatter / _COEFFICIENT_PRIOR) ** 2 * max(rows / _INDEPENDENT_SAMPLES, 1.0)


class Regression:
    """`rows` and `prior` end up as those that the final fit used."""

    def __init__(self, rows: "Rows", watts: float) -> None:
        self.rows = rows
        self.prior = 0.0
        self.formula = Formula()
        self.formula.watts = watts

    def run(self) -> "Generator[None, None, Formula]":
        formula = self.formula
        scatter = 0.02
        for _ in range(2):
            self._set_range()
            self.prior = prior_weight(scatter, len(self.rows))
            yield
            moments = yield from self._moments(self.rows)
            formula.chosen = [0, 1, 2, 3] if len(self.rows) > 30 else _ALWAYS
            formula.coefficients = self._solve(moments, formula.chosen) or [0.0]
            yield
            scatter = yield from self._trim()
            yield
        self._set_range()
        self.prior = prior_weight(scatter, len(self.rows))

        # Alternate days, so that each half is judged on weather that it has not seen.
        yield
        days = sorted(set(self.rows.column(DAY)))
        odd = bytes(
            days.index(day) % 2 if len(days) >= 4 else index % 2
            for index, day in enumerate(self.rows.column(DAY))
        )
        yield
        first = yield from self._moments(self.rows.where(not flag for flag in odd))
        second = yield from self._moments(self.rows.where(odd))
        squares = yield from self._choose_terms(first, second)
        whole = [[a + b for a, b in zip(*pair)] for pair in zip(first, second)]
        formula.coefficients = self._solve(whole, formula.chosen) or [0.0]

        yield
        mean = sum(self.rows.column(WATTS)) / len(self.rows) / formula.watts
        yield
        spread = sum((watts / formula.watts - mean) ** 2 for watts in self.rows.column(WATTS))
        formula.r2 = 1 - squares / max(spread, 1e-9)
        formula.error = math.sqrt(squares / len(self.rows)) / mean
        return formula

    def _set_range(self) -> None:
        suns, celsius = array("f", self.rows.column(SUNS)), array("f", self.rows.column(CELSIUS))
        self.formula.range = [min(suns), max(suns), min(celsius), max(celsius)]
        self.formula.middle_celsius = sum(celsius) / len(celsius)

    def _moments(self, rows: "Rows") -> "Generator[None, None, Matrix]":
        """The lower half of X'X, with y as the last column. y is what physics leaves over: it is
        small, which keeps the fit right in 32-bit floats.
        """
        formula = self.formula
        moments = [[0.0] * (row + 1) for row in range(_Y + 1)]
        for start in range(0, len(rows), _ROWS_PER_SLICE):
            table = [
                [suns * term for term in formula.terms(suns, celsius)]
                + [watts / formula.watts - suns * physical_share(celsius)]
                for suns, celsius, watts in rows.readings(start, start + _ROWS_PER_SLICE)
            ]
            yield
            columns = [kernels.vector(column) for column in zip(*table)]
            for row, sums in enumerate(moments):
                for column in range(row + 1):
                    sums[column] += kernels.dot(columns[row], columns[column])
            yield
        return moments

    def _solve(self, moments: "Matrix", chosen: "list[int]") -> "list[float] | None":
        matrix = [[moments[a][b] for b in chosen[: row + 1]] for row, a in enumerate(chosen)]
        matrix[1][1] += self.prior
        lower = cholesky(matrix)
        return solve(lower, [moments[_Y][a] for a in chosen]) if lower else None

    def _trim(self) -> "Generator[None, None, float]":
        """Drop the samples that lie far from the fit. Returns the scatter of the rest."""
        formula = self.formula
        misses = array("f")
        for suns, celsius, watts in self.rows.readings(0, len(self.rows)):
            misses.append(abs(watts - formula.predict(1000 * suns, celsius)) / formula.watts)
            if len(misses) % _ROWS_PER_SLICE == 0:
                yield
        yield
        scatter = max(
            1.4826 * kernels.ranked(kernels.vector(misses), len(misses) // 2), _LEAST_SCATTER
        )
        yield
        limit = max(_OUTLIER_SIGMAS * scatter, 0.015)
        self.rows = self.rows.where(miss < limit for miss in misses)
        return scatter

    def _choose_terms(self, first: "Matrix", second: "Matrix") -> "Generator[None, None, float]":
        """Add or drop one term at a time. Returns the squared error on the unseen halves."""
        chosen = _ALWAYS
        least = self._unseen_squares(first, second, chosen)
        for _ in range(2 * len(TERMS)):
            best, best_cost = chosen, least
            for term in range(len(_ALWAYS), len(TERMS)):
                other = sorted(set(chosen) ^ {term})
                cost = self._unseen_squares(first, second, other)
                cost *= _WORTH_A_TERM ** (len(chosen) - len(other))
                if cost < best_cost:
                    best, best_cost = other, cost
                yield
            if best is chosen:
                break
            chosen, least = best, self._unseen_squares(first, second, best)
        self.formula.chosen = list(chosen)
        return least

    def _unseen_squares(self, first: "Matrix", second: "Matrix", chosen: "list[int]") -> float:
        total = 0.0
        for fitted, unseen in ((first, second), (second, first)):
            coefficients = self._solve(fitted, chosen)
            if coefficients is None:
                return 1e9
            total += unseen[_Y][_Y]
            for a, x in zip(chosen, coefficients):
                total -= 2 * x * unseen[_Y][a]
                for b, y in zip(chosen, coefficients):
                    total += x * y * unseen[max(a, b)][min(a, b)]
        # An error below the sensors' own resolution is no reason to add a term.
        return max(total, 1e-6 * (first[0][0] + second[0][0]))
