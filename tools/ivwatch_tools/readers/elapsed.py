"""When each curve of a series was taken."""

import re
from collections.abc import Sequence
from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers import dates
from ivwatch_tools.readers.fields import ELAPSED
from ivwatch_tools.readers.numbers import looks_numeric, number
from ivwatch_tools.readers.record import Record

_IN_NAME = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?)[ _]?(?:h|hr|hrs|hours)(?![a-z])", re.IGNORECASE)
_DATE_IN_NAME = re.compile(r"\d{4}-\d\d-\d\d")


def hours_of(records: Sequence[Record], date_order: str | None = None) -> list[float] | None:
    """From a time column, or from names such as `m1_96h.csv`. None where neither tells."""
    times = [record.time or "" for record in records]
    if any(times) and not all(times):
        lacking = records[times.index("")]
        raise InputError(f"{lacking.file}: curve {lacking.name} has no time, while others have")
    if not any(times):
        names = [f"{record.name} {Path(record.file).stem}" for record in records]
        if all(found := [_IN_NAME.search(name) for name in names]):
            return [float(match[1]) for match in found if match]
        times = [match[0] for name in names if (match := _DATE_IN_NAME.search(name))]
        if len(times) < len(records):
            return None
    if all(map(looks_numeric, times)):
        return [_elapsed(record) for record in records]
    try:
        seconds = dates.to_seconds(times, date_order)
    except dates.BadDate as error:
        raise InputError(f"{records[error.index].file}: {error}") from None
    return [(second - min(seconds)) / 3600 for second in seconds]


def _elapsed(record: Record) -> float:
    column, text = ELAPSED.column(0, record.time_heading), record.time or ""
    hours = number(text, "," if "," in text and "." not in text else ".") * (
        column.gain if column else 1
    )
    if column is None or not 0 <= hours < 1e6:
        raise InputError(
            f"{record.file}: {text!r} under {record.time_heading!r} is neither a date nor elapsed "
            "hours; head the column 'hours', or 'time [s]'"
        )
    return hours
