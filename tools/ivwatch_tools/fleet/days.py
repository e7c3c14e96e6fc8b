"""Each input's values for a day in UTC.

A day's energy is the sum of the counter's rises up to each of its readings, so the days add up
to the counter's whole rise, across gaps too. A counter that falls was reset, and adds nothing.
"""

from bisect import bisect_left
from collections.abc import Sequence

from sqlalchemy import Connection, bindparam, func, select

from ivwatch_tools.device.client import Values
from ivwatch_tools.fleet.rows import put, rows_of
from ivwatch_tools.fleet.schema import Day, days

_COUNTERS = {"energy_wh": "produced_wh", "lost_wh": "lost_wh"}  # a reading's, and the day's
_OF_INPUT = (days.c.serial == bindparam("serial"), days.c.input == bindparam("input"))
_FIRST = bindparam("first", type_=Day)
_DAY_BEFORE = select(func.max(days.c.day)).where(*_OF_INPUT, days.c.day < _FIRST).scalar_subquery()
_FROM_THE_DAY_BEFORE = (
    select(days)
    .where(*_OF_INPUT, days.c.day >= func.coalesce(_DAY_BEFORE, _FIRST))
    .order_by(days.c.day)
)


def enter(db: Connection, readings: Sequence[Values]) -> None:
    """Adds readings of one input that are not counted yet. They may come in any order."""
    serial, number = readings[0]["serial"], readings[0]["input"]
    first = min(reading["time"] for reading in readings)[:10]
    known = rows_of(db, _FROM_THE_DAY_BEFORE, serial=serial, input=number, first=first)
    before = [dict(day) for day in known]
    for reading in readings:
        _fold(known, reading)
    put(db, days, [day for day in known if day not in before])


def _fold(known: list[Values], reading: Values) -> None:
    time = reading["time"]
    at = bisect_left(known, time[:10], key=lambda day: day["day"])
    if at == len(known) or known[at]["day"] != time[:10]:
        key = {"serial": reading["serial"], "input": reading["input"], "day": time[:10]}
        nothing = {"produced_wh": 0, "lost_wh": 0, "peak_watts": 0, "alarms": "", "readings": 0}
        known.insert(at, key | nothing)
    day = known[at]
    is_first = not day["readings"] or time < day["first_time"]
    is_last = not day["readings"] or time > day["last_time"]
    if is_first or is_last:
        # The days that hold the readings on either side of this one.
        earlier = day if not is_first else known[at - 1] if at else None
        after = day if not is_last else known[at + 1] if at + 1 < len(known) else None
        for counter, total in _COUNTERS.items():
            value, last = reading[counter] or 0, earlier[f"last_{counter}"] if earlier else None
            day[total] += _rise(last, value)
            if after:
                following = after[f"first_{counter}"]
                after[total] += _rise(value, following) - _rise(last, following)
    for end in ["first"] * is_first + ["last"] * is_last:
        day[f"{end}_time"] = time
        day |= {f"{end}_{counter}": reading[counter] or 0 for counter in _COUNTERS}
    day["readings"] += 1
    day["peak_watts"] = max(day["peak_watts"], reading["watts"] or 0)
    day["alarms"] = alarm_names(f"{day['alarms']} {reading['alarms']}")


def _rise(before: int | None, after: int) -> int:
    return 0 if before is None else max(after - before, 0)


def alarm_names(text: str | None) -> str:
    return " ".join(sorted(set((text or "").split())))


def summary_query(dialect: str, where: str = "") -> str:
    """The same for a whole table of readings at once, in the order of the table's columns."""
    if dialect == "sqlite":
        day, greatest = "substr(time, 1, 10)", "max"
        alarms = "trim(replace(group_concat(DISTINCT nullif(alarms, '')), ',', ' '))"
    else:
        day, greatest = "CAST(time AT TIME ZONE 'UTC' AS date)", "greatest"
        alarms = "string_agg(DISTINCT nullif(alarms, ''), ' ')"
    rises = ", ".join(
        f"sum({greatest}({counter} - coalesce({counter}_before, {counter}), 0)) AS {total}"
        for counter, total in _COUNTERS.items()
    )
    counters = ", ".join(
        f"coalesce({counter}, 0) AS {counter},"
        f" lag(coalesce({counter}, 0)) OVER in_turn AS {counter}_before"
        for counter in _COUNTERS
    )
    ends = ", ".join(
        f"(SELECT coalesce({counter}, 0) FROM readings AS r WHERE r.serial = d.serial"
        f" AND r.input = d.input AND r.time = d.{end}_time) AS {end}_{counter}"
        for counter in _COUNTERS
        for end in ("first", "last")
    )
    return f"""
        SELECT d.*, {ends} FROM (
            SELECT serial, input, day, {rises},
                {greatest}(coalesce(max(watts), 0), 0) AS peak_watts,
                coalesce({alarms}, '') AS alarms, count(*) AS readings,
                min(time) AS first_time, max(time) AS last_time
            FROM (
                SELECT serial, input, time, {day} AS day, watts, alarms, {counters}
                FROM readings {where}
                WINDOW in_turn AS (PARTITION BY serial, input ORDER BY time)
            ) AS stepped GROUP BY serial, input, day
        ) AS d"""
