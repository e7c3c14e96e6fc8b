"""What commissioning adds to physics for one measure of the curve."""

import math

from ivwatch.numeric.fit import forward

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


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
        for place in range(len(self.coefficients)):
            total += self.coefficients[place] * terms[place]
        return total

    def sigma(self, terms: "Sequence[float]") -> float:
        """The scatter to expect of a new value. It grows away from the conditions learned."""
        variance = 1.0
        for part in forward(self.lower, terms):
            variance += part * part
        return self.scatter * math.sqrt(variance)
