"""The kernels on ulab. On CPython, NumPy stands in. `plain` says what each one does."""

import math
import sys
from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ivwatch.numeric.plain import Vector

    np: Any
elif sys.implementation.name == "cpython":
    import numpy as np
else:
    from ulab import numpy as np

NAME = "numpy" if sys.implementation.name == "cpython" else "ulab"
_FLOAT = np.float64 if NAME == "numpy" else np.float
POLYFIT = np.polyfit if NAME == "ulab" else None  # NumPy's would warn of a poor fit
_SINGLE = np.zeros(1).itemsize == 4


def vector(values: "Sequence[float]") -> "Vector":
    if _SINGLE and type(values) is array:  # of floats; this way none of them is boxed
        return np.frombuffer(values, dtype=_FLOAT).copy()
    return np.array(values, dtype=_FLOAT)


def packed(x: "Vector") -> "Vector":
    return x


def ramp(first: float, last: float, count: int) -> "Vector":
    return np.linspace(first, last, num=count)


def affine(x: "Vector", gain: float, offset: float = 0.0) -> "Vector":
    if not offset:
        return x * gain
    if gain == 1:
        return x + offset
    result = x * gain
    result += offset
    return result


def add(x: "Vector", y: "Vector") -> "Vector":
    return x + y


def subtract(x: "Vector", y: "Vector") -> "Vector":
    return x - y


def multiply(x: "Vector", y: "Vector") -> "Vector":
    return x * y


def divide(x: "Vector", y: "Vector") -> "Vector":
    return x / y


def at_least(x: "Vector", floor: float) -> "Vector":
    return np.maximum(x, floor)


def log(x: "Vector") -> "Vector":
    return np.log(x)


def dot(x: "Vector", y: "Vector") -> float:
    return float(np.dot(x, y))


def mean(x: "Vector") -> float:
    return float(np.sum(x)) / len(x)


def all_finite(x: "Vector") -> bool:
    # One quick pass on ulab. NumPy would warn of the overflow that a huge value gives.
    return bool(np.isfinite(x).all()) if NAME == "numpy" else math.isfinite(np.dot(x, x))


def rises(x: "Vector") -> bool:
    return bool(np.min(x[1:] - x[:-1]) >= 0)


def backwards(x: "Vector") -> "Vector":
    return x[::-1]


def argmax(x: "Vector") -> int:
    return int(np.argmax(x))


def argmin(x: "Vector") -> int:
    return int(np.argmin(x))


def first_below(x: "Vector", limit: float) -> int:
    below = x < limit
    place = int(np.argmax(below))
    return place if below[place] else len(x)


def ranked(x: "Vector", rank: int) -> float:
    return float(np.sort(x)[rank])


def median_size(x: "Vector") -> float:
    sizes = abs(x)
    sizes.sort()
    return float(sizes[len(x) // 2])


def sort_by(key: "Vector", x: "Vector", y: "Vector") -> "tuple[Vector, Vector]":
    order = np.argsort(key, axis=0)
    if hasattr(np, "take"):  # ulab has it from 6.6
        return np.take(x, order), np.take(y, order)
    return vector([x[k] for k in order]), vector([y[k] for k in order])


def despike(x: "Vector") -> "Vector":
    before, after = x[:-2], x[2:]
    result = x.copy()
    result[1:-1] = np.maximum(
        np.minimum(before, after), np.minimum(np.maximum(before, after), x[1:-1])
    )
    return result


def block_mean(x: "Vector", size: int) -> "Vector":
    blocks = len(x) // size
    return np.mean(x[: blocks * size].copy().reshape((blocks, size)), axis=1)


def interpolate(at: "Vector", x: "Vector", y: "Vector") -> "Vector":
    return np.interp(at, x, y)


def to_list(x: "Vector") -> "list[float]":
    return x.tolist()  # type: ignore[no-any-return]
