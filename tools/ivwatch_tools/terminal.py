"""Results go to standard output; messages and progress go to standard error."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from tqdm import tqdm

BAD_INPUT, NO_ANSWER = 2, 3


class NoAnswer(Exception):
    """A device does not answer. The message says what to check."""


def printable(text: str) -> str:
    """Text from a user's file, with no line breaks or escape codes left in it."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def say(message: str) -> None:
    print(f"ivwatch: {printable(message)}", file=sys.stderr)


def print_json(value: Any) -> None:
    print(json.dumps(value, allow_nan=False))


def print_table(rows: Iterable[Sequence[str]]) -> None:
    table = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        print("  ".join(cell.ljust(w) for cell, w in zip(row, widths, strict=True)).rstrip())


def progress_bar(total: float, label: str, always: bool = False) -> "tqdm[Any]":
    """Shown on a terminal; `always` shows it in a log too, at a slower pace."""
    return tqdm(
        total=total * (1 + 1e-9),  # sums of floats may overshoot
        desc=label,
        bar_format="{desc} {percentage:3.0f}%|{bar:30}| {elapsed}",
        disable=False if always else None,
        mininterval=0.1 if sys.stderr.isatty() else 5,
        leave=False,
    )
