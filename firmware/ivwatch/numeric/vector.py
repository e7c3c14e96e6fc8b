"""The kernels on ulab. On CPython, NumPy stands in. `plain` says what each one does."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ivwatch.numeric import Vector

    np: Any
elif sys.implementation.name == "cpython":
    import numpy as np
else:
    from ulab import numpy as np

NAME = "numpy" if sys.implementation.name == "cpython" else "ulab"
_FLOAT = np.float64 if NAME == "numpy" else np.float


def vector(values: "Sequence[float]") -> "Vector":
    return np.array(values, dtype=_FLOAT)


def ramp(first: float, last: float, count: int) -> "Vector":
    return np.arange(count, dtype=_FLOAT) * ((last - first) / (count - 1)) + first


def affine(x: "Vector", gain: float, offset: float = 0.0) -> "Vector":
    return x * gain + offset if offset else x * gain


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
    return bool(np.all(np.isfinite(x)))


def argmax(x: "Vector") -> int:
    return int(np.argmax(x))


def argmin(x: "Vector") -> int:
    return int(np.argmin(x))


def ranked(x: "Vector", rank: int) -> float:
    return float(np.sort(x)[rank])


def median_size(x: "Vector") -> float:
    return float(np.sort(abs(x))[len(x) // 2])


def sort_by(key: "Vector", x: "Vector", y: "Vector") -> "tuple[Vector, Vector]":
    order = np.argsort(key, axis=0)
    return np.take(x, order), np.take(y, order)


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
