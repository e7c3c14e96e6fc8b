"""Small least-squares fits that hold in 32-bit floats."""

import math

from ivwatch.numeric import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ivwatch.numeric import Vector


def line(x: "Vector", y: "Vector") -> "tuple[float, float]":
    """Intercept and slope of the least-squares line; level if `x` does not vary."""
    x_mean, y_mean = kernels.mean(x), kernels.mean(y)
    centred = kernels.affine(x, 1.0, -x_mean)
    spread = kernels.dot(centred, centred)
    if spread < 1e-10:
        return y_mean, 0.0
    slope = kernels.dot(centred, y) / spread
    return y_mean - slope * x_mean, slope


def cholesky(matrix: "Sequence[Sequence[float]]") -> "list[list[float]] | None":
    """The lower factor of a symmetric matrix (its lower half is enough); None if singular."""
    lower: list[list[float]] = []
    for row, values in enumerate(matrix):
        factors: list[float] = []
        lower.append(factors)
        for column in range(row + 1):
            rest = values[column]
            for k in range(column):
                rest -= factors[k] * lower[column][k]
            if column < row:
                factors.append(rest / lower[column][column])
            elif rest > 1e-5 * values[column]:
                factors.append(math.sqrt(rest))
            else:
                return None
    return lower


def forward(lower: "list[list[float]]", right: "Sequence[float]") -> "list[float]":
    """Solve L x = right."""
    x: list[float] = []
    for row in range(len(lower)):  # `enumerate` would make a tuple of each pair
        factors, rest = lower[row], right[row]
        for k in range(row):
            rest -= factors[k] * x[k]
        x.append(rest / factors[row])
    return x


def solve(lower: "list[list[float]]", right: "Sequence[float]") -> "list[float]":
    """Solve L L' x = right."""
    x = forward(lower, right)
    for row in range(len(x) - 1, -1, -1):
        for k in range(row + 1, len(x)):
            x[row] -= lower[k][row] * x[k]
        x[row] /= lower[row][row]
    return x


def gram(columns: "Sequence[Vector]") -> "list[list[float]]":
    """The lower half of X'X."""
    return [[kernels.dot(a, b) for b in columns[: row + 1]] for row, a in enumerate(columns)]


def least_squares(columns: "Sequence[Vector]", y: "Vector") -> "list[float] | None":
    """Coefficients of `columns`, which should be centred and scaled; None if they are dependent."""
    lower = cholesky(gram(columns))
    return solve(lower, [kernels.dot(column, y) for column in columns]) if lower else None


def polynomial(x: "Vector", y: "Vector", degree: int) -> "list[float] | None":
    """Coefficients from the constant up, for `x` within -1 to 1; None if it varies too little."""
    if kernels.POLYFIT:
        try:
            return kernels.to_list(kernels.POLYFIT(x, y, degree))[::-1]
        except ValueError:
            return None
    columns = [kernels.ramp(1.0, 1.0, len(x)), x]
    while len(columns) <= degree:
        columns.append(kernels.multiply(columns[-1], x))
    return least_squares(columns, y)


def count_below(rising: "Vector", limit: float) -> int:
    """How many leading values lie below `limit`, by bisection."""
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        if rising[middle] < limit:
            low = middle + 1
        else:
            high = middle
    return low
