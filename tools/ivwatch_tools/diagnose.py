"""Hands curves from files to the firmware's diagnosis, in any runtime."""

import datetime
import re
from collections.abc import Iterable, Iterator
from typing import Any

from ivwatch.diagnosis.verdict import Verdict
from ivwatch_sim.runtimes import Runtime, pack
from ivwatch_tools.readers import Record

_POINTS_PER_CALL = 4000
_DAY_S = 86_400
_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d)[.\d]*)?\s*([ap]m)?", re.IGNORECASE)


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


def second_of_day(time: str | None) -> int | None:
    """The date is not needed, so it cannot be misread."""
    if not time:
        return None
    if re.fullmatch(r"\d{10}(\.\d*)?", time):
        return int(float(time)) % _DAY_S
    if re.fullmatch(r"\d{5}\.\d+", time):  # a spreadsheet's count of days
        return round(float(time) * _DAY_S) % _DAY_S
    match = _CLOCK.search(time)
    if not match:
        return None
    hour = int(match[1]) % 12 + 12 * (match[4].lower() == "pm") if match[4] else int(match[1])
    try:
        offset = datetime.datetime.fromisoformat(time).utcoffset() or datetime.timedelta()
    except ValueError:
        offset = datetime.timedelta()
    seconds = hour * 3600 + int(match[2]) * 60 + int(match[3] or 0)
    return (seconds - int(offset.total_seconds())) % _DAY_S


def _unread(problem: str) -> dict[str, Any]:
    return Verdict().as_dict() | {"reason": problem, "alarms": []}


def _packed(batch: list[Record]) -> list[list[Any]]:
    return [
        [pack(r.v), pack(r.i), r.irradiance, r.temperature, second_of_day(r.time)]
        for r in batch
        if not r.problem
    ]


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
