"""The kernels in plain Python, for MicroPython images without ulab."""

import math
from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, TypeAlias

    Vector: TypeAlias = Any

NAME = "plain"
POLYFIT: "Any" = None


def vector(values: "Sequence[float]") -> "Vector":
    return [float(value) for value in values]


def packed(x: "Vector") -> "Vector":
    """The same values in a quarter of the heap, for a vector that is kept between slices."""
    return array("d", x)


def ramp(first: float, last: float, count: int) -> "Vector":
    """`count` evenly spaced values, both ends included."""
    step = (last - first) / (count - 1)
    return [index * step + first for index in range(count)]


def affine(x: "Vector", gain: float, offset: float = 0.0) -> "Vector":
    return [value * gain + offset for value in x]


def add(x: "Vector", y: "Vector") -> "Vector":
    return [a + b for a, b in zip(x, y)]


def subtract(x: "Vector", y: "Vector") -> "Vector":
    return [a - b for a, b in zip(x, y)]


def multiply(x: "Vector", y: "Vector") -> "Vector":
    return [a * b for a, b in zip(x, y)]


def divide(x: "Vector", y: "Vector") -> "Vector":
    return [a / b for a, b in zip(x, y)]


def at_least(x: "Vector", floor: float) -> "Vector":
    return [value if value > floor else floor for value in x]


def log(x: "Vector") -> "Vector":
    return [math.log(value) for value in x]


def dot(x: "Vector", y: "Vector") -> float:
    return float(sum(multiply(x, y)))


def mean(x: "Vector") -> float:
    return float(sum(x)) / len(x)


def all_finite(x: "Vector") -> bool:
    return all(map(math.isfinite, x))


def rises(x: "Vector") -> bool:
    """Whether no value is less than the one before."""
    before = x[0]
    for value in x:
        if value < before:
            return False
        before = value
    return True


def backwards(x: "Vector") -> "Vector":
    return x[::-1]


def argmax(x: "Vector") -> int:
    return int(x.index(max(x)))


def argmin(x: "Vector") -> int:
    return int(x.index(min(x)))


def first_below(x: "Vector", limit: float) -> int:
    """The place of the first value below `limit`; the length if there is none."""
    for place in range(len(x)):
        if x[place] < limit:
            return place
    return len(x)


def ranked(x: "Vector", rank: int) -> float:
    """The value with `rank` others below it."""
    while True:
        pivot = x[len(x) // 2]
        below = [value for value in x if value < pivot]
        if rank < len(below):
            x = below
            continue
        above = [value for value in x if value > pivot]
        rank -= len(x) - len(above)
        if rank < 0:
            return float(pivot)
        x = above


def median_size(x: "Vector") -> float:
    """The median of the absolute values; the upper one where the count is even."""
    return ranked([abs(value) for value in x], len(x) // 2)


def sort_by(key: "Vector", x: "Vector", y: "Vector") -> "tuple[Vector, Vector]":
    """`x` and `y` in the order that makes `key` rise."""
    order = _order(key)
    return [x[index] for index in order], [y[index] for index in order]


def despike(x: "Vector") -> "Vector":
    """The running median of three. It leaves a monotone run, and both ends, as they are."""
    result = list(x)
    for index in range(1, len(x) - 1):
        low, high = x[index - 1], x[index + 1]
        if low > high:
            low, high = high, low
        result[index] = max(low, min(high, x[index]))
    return result


def block_mean(x: "Vector", size: int) -> "Vector":
    """The mean of each whole block of `size` values."""
    return [sum(x[start : start + size]) / size for start in range(0, len(x) - size + 1, size)]


def interpolate(at: "Vector", x: "Vector", y: "Vector") -> "Vector":
    """`y` at each of `at`, held level outside `x`. Both `at` and `x` must rise."""
    result = []
    right = 1
    for where in at:
        if where <= x[0]:
            result.append(y[0])
        elif where >= x[-1]:
            result.append(y[-1])
        else:
            while x[right] < where:
                right += 1
            left = right - 1
            result.append(y[left] + (y[right] - y[left]) * (where - x[left]) / (x[right] - x[left]))
    return result


def to_list(x: "Vector") -> "list[float]":
    return list(x)


def _order(key: "Vector") -> "list[int]":
    # MicroPython's quicksort takes quadratic time on ordered input, which a sweep is, and on
    # repeats. So start from a scrambled order, and let the index break ties.
    count = len(key)
    stride = 7919 if count % 7919 else 7907
    pairs = [(key[index], index) for index in (k * stride % count for k in range(count))]
    pairs.sort()
    return [pair[1] for pair in pairs]
