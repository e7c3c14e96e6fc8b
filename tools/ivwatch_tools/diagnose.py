"""Hands curves from files to the firmware's diagnosis, in any runtime."""

import datetime
import re
from collections.abc import Iterable, Iterator
from typing import Any

from ivwatch.curve.buffer import Curve
from ivwatch.diagnosis.screening import plausible_sensors
from ivwatch.diagnosis.verdict import Verdict
from ivwatch_sim.runtimes import Runtime, pack
from ivwatch_tools.readers import Record, dates
from ivwatch_tools.stc import roughly_at_stc

Judged = tuple[Record, dict[str, Any]]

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
        for batch in batches(records):
            self._runtime.call("learn", _packed(batch))
        return int(self._runtime.call("commission"))

    def examine(self, records: Iterable[Record]) -> Iterator[Judged]:
        """Each record, in order, with its verdict."""
        for batch in batches(records):
            yield from _with_verdicts(batch, self._runtime.call("examine", _packed(batch)))

    def measure(self, records: Iterable[Record]) -> list[tuple[float, float, float] | None]:
        """Isc, Voc and Pmp of each record that shows all three."""
        found = []
        for batch in batches(records):
            ends = iter(self._runtime.call("measure", _packed(batch)))
            found += [None if record.problem else next(ends) for record in batch]
        return [tuple(each) if each else None for each in found]

    def learn_peers(self, records: list[Record], doubts: tuple[float, ...]) -> int | None:
        """The number of a baseline learned on these, or None if none was sound enough."""
        number: int | None = self._runtime.call("learn_peers", _packed(records), doubts)
        return number

    def judge_against(
        self, records: Iterable[Record], references: Iterable[dict[str, Any] | None]
    ) -> Iterator[Judged]:
        """Each record alone, against its own reference. None votes on an alarm."""
        each_reference = iter(references)
        for batch in batches(records):
            pairs = zip(batch, each_reference, strict=False)
            chosen = [reference for record, reference in pairs if not record.problem]
            verdicts = self._runtime.call("judge_against", _packed(batch), chosen)
            yield from _with_verdicts(batch, verdicts)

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


def sensors_of(record: Record) -> tuple[float | None, float | None]:
    """Irradiance and temperature, each None where it is absent or cannot be true."""
    irradiance, celsius = plausible_sensors(Curve([], [], record.irradiance, record.temperature))
    return irradiance if irradiance and irradiance > 0 else None, celsius


def _with_verdicts(batch: list[Record], verdicts: list[dict[str, Any]]) -> Iterator[Judged]:
    each_verdict = iter(verdicts)
    for record in batch:
        verdict = _unread(record.problem) if record.problem else next(each_verdict)
        names = {"curve": record.name, "file": record.file, "time": record.time}
        yield record, names | _comparison(record, verdict) | verdict


def _comparison(record: Record, verdict: dict[str, Any]) -> dict[str, Any]:
    """The keys that a data sheet or peers fill in, as they stand without either."""
    irradiance, celsius = sensors_of(record)
    figures = verdict["isc"], verdict["voc"], verdict["pmp"]
    at_stc = None
    if verdict["enabled"] and all(figures) and irradiance and celsius is not None:
        values = roughly_at_stc(figures, irradiance, celsius)
        at_stc = dict(zip(("isc", "voc", "pmp"), values, strict=True))
    loss = verdict["power_loss_pct"]
    return {
        "alarms": [],
        "temperature": celsius,
        "stc": at_stc,
        "reference": None if loss is None else "baseline",
        "performance_pct": None if loss is None else 100 - loss,
        "module": record.module,
        "modules": record.modules,
        "strings": record.strings,
        "group": None,
        "expected": None,
        "expected_curve": None,
        "notes": [],
    }


def _unread(problem: str) -> dict[str, Any]:
    return Verdict().as_dict() | {"reason": problem}


def _packed(batch: list[Record]) -> list[list[Any]]:
    return [_fields(record) for record in batch if not record.problem]


def _fields(record: Record) -> list[Any]:
    when = second_of_day(record.time), day_number(record.time)
    return [pack(record.v), pack(record.i), record.irradiance, record.temperature, *when]


def batches(
    records: Iterable[Record], most_points: int = _POINTS_PER_CALL
) -> Iterator[list[Record]]:
    batch: list[Record] = []
    points = 0
    try:
        for record in records:
            batch.append(record)
            points += len(record.v) + 50
            if points >= most_points:
                yield batch
                batch, points = [], 0
    except ValueError:  # the curves before a file's error are still judged
        yield batch
        raise
    yield batch
