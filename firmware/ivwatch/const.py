"""MicroPython's `const`, for CPython too.

The compiler puts a private constant's value wherever it is used, so its name takes no heap.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    Value = TypeVar("Value")


def const(value: "Value") -> "Value":
    return value
