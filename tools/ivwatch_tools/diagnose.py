"""Hands curves from files to the firmware's diagnosis, in any runtime."""

import datetime
import re
from collections.abc import Iterable, Iterator
from typing import Any

from ivwatch.diagnosis.verdict import Verdict
from ivwatch_sim.runtimes import Runtime, pack
from ivwatch_tools.readers import Record, dates

_POINTS_PER_CALL = 4000
_DAY_S = 86_400
_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d)[.\d]*)?\s*([ap]m)?", re.IGNORECASE)
_DATE = re.compile(r"(?<![\d:])\d{1,4}([-/.])\d{1,2}\1\d{1,4}")
_MONTH = re.compile("jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)
_COUNT = re.compile(r"\d{10}(\.\d*)?|\d{5}\.\d+")  # Unix seconds, or a spreadsheet's days


class Diagnoser:
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        runtime.call("open_file_diagnosis")

    def commission(self, records: Iterable[Record]) -> int:
        """Learn the baseline. Returns how many of the curves were bright and sound enough."""
        for batch in _batches(records):
            self._runtime.call("learn", _packed(batch))
        return int(self._runtime.call("commission"))

    def examine(self, records: Iterable[Record]) -> Iterator[tuple[Record, dict[str, Any]]]:
        """Each record, in order, with its verdict."""
        for batch in _batches(records):
            verdicts = iter(self._runtime.call("examine", _packed(batch)))
            for record in batch:
                verdict = _unread(record.problem) if record.problem else next(verdicts)
                names = {"curve": record.name, "file": record.file, "time": record.time}
                yield record, names | verdict

    def alarms(self) -> list[dict[str, Any]]:
        """The alarms that stand after the curves so far."""
        return list(self._runtime.call("alarms"))

    def trend(self) -> list[float] | None:
        """Points of loss gained in a month, and their uncertainty; None short of a week's times."""
        trend: list[float] | None = self._runtime.call("trend")
        return trend


def second_of_day(time: str | None) -> int | None:
    """In UTC where an offset is stated. The date is not needed, so it cannot be misread."""
    seconds = _seconds(time) if time else None
    return None if seconds is None else seconds % _DAY_S


def day_number(time: str | None) -> int | None:
    """Days since 1970, turning where `second_of_day` does. None if absent or ambiguous."""
    if not time:
        return None
    midnight = 0
    if not _COUNT.fullmatch(time):
        # The date goes alone, because with a zone's name behind it its order would be guessed.
        date = _DATE.search(time)
        if not (date or _MONTH.search(time)):
            return None
        try:
            midnight = dates.to_seconds([date[0] if date else time], None)[0]
        except dates.BadDate:
            return None
    return midnight // _DAY_S + (_seconds(time) or 0) // _DAY_S


def _seconds(time: str) -> int | None:
    """Since 1970 for a count, else since the midnight that begins the date as it is written."""
    if _COUNT.fullmatch(time):
        return dates.to_seconds([time.rstrip(".")], "ymd")[0]
    match = _CLOCK.search(time)
    if not match:
        return None
    hour = int(match[1]) % 12 + 12 * (match[4].lower() == "pm") if match[4] else int(match[1])
    try:
        offset = datetime.datetime.fromisoformat(time).utcoffset() or datetime.timedelta()
    except ValueError:
        offset = datetime.timedelta()
    seconds = hour * 3600 + int(match[2]) * 60 + int(match[3] or 0)
    return seconds - int(offset.total_seconds())


def _unread(problem: str) -> dict[str, Any]:
    return Verdict().as_dict() | {"reason": problem, "alarms": []}


def _packed(batch: list[Record]) -> list[list[Any]]:
    return [_fields(record) for record in batch if not record.problem]


def _fields(record: Record) -> list[Any]:
    when = second_of_day(record.time), day_number(record.time)
    return [pack(record.v), pack(record.i), record.irradiance, record.temperature, *when]


def _batches(records: Iterable[Record]) -> Iterator[list[Record]]:
    batch: list[Record] = []
    points = 0
    try:
        for record in records:
            batch.append(record)
            points += len(record.v) + 50
            if points >= _POINTS_PER_CALL:
                yield batch
                batch, points = [], 0
    except ValueError:  # the curves before a file's error are still judged
        yield batch
        raise
    yield batch
