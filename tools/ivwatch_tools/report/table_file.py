"""Writes a CSV file that never replaces another, and in which text stays text."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from ivwatch_sim.errors import InputError


def check_new(path: Path | None) -> None:
    """Refuses before the work what `write_table` would refuse after it."""
    if path and path.exists():
        raise InputError(f"{path}: exists already; give --out another name")


def write_table(path: Path, rows: Iterable[Sequence[object]]) -> None:
    try:
        with path.open("x", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def as_text(name: str) -> str:
    """A spreadsheet would run a name that starts like a formula."""
    return "'" * name.lstrip().startswith(tuple("=+-@")) + name
