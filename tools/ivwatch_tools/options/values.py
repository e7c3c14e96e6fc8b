"""Option values that have a range."""

from argparse import ArgumentTypeError
from collections.abc import Callable


def whole(lowest: int, highest: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isascii() and text.isdigit() and lowest <= int(text) <= highest):
            raise ArgumentTypeError(f"needs a whole number from {lowest} to {highest}")
        return int(text)

    return parse


def real(lowest: float, highest: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            if lowest <= float(text) <= highest:
                return float(text)
        except ValueError:
            pass
        raise ArgumentTypeError(f"needs a number from {lowest:g} to {highest:g}")

    return parse


def reals(lowest: float, highest: float) -> Callable[[str], list[float]]:
    """Several, between commas."""
    return lambda text: [real(lowest, highest)(part) for part in text.split(",")]
