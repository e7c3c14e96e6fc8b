"""What the readers take and give."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

MOST_POINTS = 50_000  # in one curve
MOST_CELLS = 60_000  # in one row
MOST_LINE_CHARACTERS = 4_000_000

Row = tuple[int, list[str]]  # line or row number, and cells


def _warn(message: str) -> None:
    print(f"ivwatch: {message}", file=sys.stderr)


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file may leave open."""

    columns: tuple[str, str] | None = None  # of voltage and current: headings, or numbers from 1
    decimal: str | None = None  # "." or ","
    encoding: str | None = None
    current_unit: str | None = None
    warn: Callable[[str], None] = _warn
    is_heading_row: Callable[[list[str]], bool] | None = None  # of a table that holds no curves
    irradiance: float | str | None = None  # W/m2 for every curve, or the heading to read it from
    temperature: float | str | None = None  # of the module in deg C, likewise


@dataclass
class Record:
    """One curve in volts and amperes, generated current positive; or why it could not be read."""

    name: str
    v: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    i: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    irradiance: float | None = None
    temperature: float | None = None
    time: str | None = None
    time_heading: str = ""  # which may give the unit of an elapsed time
    problem: str | None = None
    file: str = ""
    # What the file itself states about the array and the visit.
    module: str | None = None  # maker and model
    data_sheet: tuple[float, float, float, float] | None = None  # rated Isc, Voc, Imp, Vmp at STC
    modules: int | None = None  # in series
    strings: int | None = None  # in parallel
    details: dict[str, str] = field(default_factory=dict)  # site, tester, instrument, date
    predicted: tuple[float, float, float, float] | None = None  # as data_sheet, by the tracer


@dataclass(frozen=True)
class Sheet:
    """A text file or a worksheet, which can be read more than once."""

    place: str  # how messages name it
    name: str  # how its only curve is named
    unit: str  # "line" or "row"
    rows: Callable[[], Iterator[Row]]  # without the empty ones
    typed: bool = False  # its numbers were stored as numbers, so they have a decimal point
    guessed_encoding: bool = False
    spaced: bool = False  # spaces part its cells, and so the words of a label too

    def at(self, number: int) -> str:
        return f"{self.unit} {number}"
