"""What the collectors have stored, for the dashboard and the reports. It cannot write."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, Table, false, select, union

from ivwatch.comms.table import EVENTS
from ivwatch_sim.errors import InputError
from ivwatch_tools.device.client import Values
from ivwatch_tools.fleet import format1, schema
from ivwatch_tools.fleet.address import Address
from ivwatch_tools.fleet.curve_rows import HEADING, curve_from, heading_from
from ivwatch_tools.fleet.days import alarm_names
from ivwatch_tools.fleet.migrations import EMPTY, version
from ivwatch_tools.fleet.ranking import FleetPage, fleet_page, shown
from ivwatch_tools.fleet.rows import rows_of
from ivwatch_tools.fleet.store import Store
from ivwatch_tools.fleet.values import in_utc, now

When = str | datetime | None  # a date or a time; a span holds its start, but not its end
_LARGEST = 2**63 - 1


class NotWritten(InputError):
    """The database is there, but no collector has made its tables yet."""


@dataclass(frozen=True)
class BoardReport:
    """In the order in which `report.device.write_device` takes them."""

    status: Values
    curves: list[Values | None]
    histories: list[list[Values]]
    losses: list[list[Values]]
    darks: list[dict[str, Any]]
    events: list[Values]


class Fleet:
    """Boards are named by their `id`, and inputs count from 1. Threads may share one."""

    def __init__(self, address: Address) -> None:
        if address.path and not address.path.is_file():
            raise InputError(f"{address}: no such file")
        self._store = Store(address, read_only=True)

    def close(self) -> None:
        self._store.close()

    def check(self) -> None:
        """Raises what any other call would: `Away`, or an `InputError` that will not pass."""
        with reading(self._store):
            pass

    def page(
        self,
        page: int = 1,
        size: int = 50,
        search: str = "",
        site: str | None = None,
        show: str = "all",
        order: str = "lost_wh",
    ) -> FleetPage:
        with reading(self._store) as db:
            return fleet_page(db, page, size, search, site, show, order)

    def sites(self) -> list[str]:
        with reading(self._store) as db:
            both = union(select(schema.devices.c.site), select(schema.unanswered.c.site))
            return sorted(db.scalars(both))

    def ids(self) -> list[str]:
        with reading(self._store) as db:
            return list(db.scalars(select(schema.devices.c.serial)))

    def board(self, board: str) -> Values | None:
        with reading(self._store) as db:
            return _board(db, board)

    def readings(
        self, board: str, number: int, start: When = None, end: When = None, limit: int = 20_000
    ) -> list[Values]:
        """Oldest first. Of more than `limit`, the newest."""
        table = schema.readings
        query = select(*list(table.c)[2:]).where(*_of(table, board, number, start, end))
        found = self._rows(query.order_by(table.c.time.desc()).limit(limit))
        return [row | {"alarms": (row["alarms"] or "").split()} for row in reversed(found)]

    def days(self, board: str, number: int, start: When = None, end: When = None) -> list[Values]:
        """Oldest first, whether or not their readings have been thinned."""
        with reading(self._store) as db:
            return _days(db, board, number, start, end)

    def loss_parts(
        self, board: str, number: int, start: When = None, end: When = None
    ) -> list[Values]:
        """In full sun, oldest first. A row from before collection may be the mean of many days."""
        table = schema.losses
        parts = table.c.parts_json.label("loss_parts_pct")
        query = select(table.c.day.label("date"), table.c.days, parts).order_by(table.c.day)
        return self._rows(query.where(*_of(table, board, number, start, end)))

    def events(
        self, board: str, number: int | None = None, limit: int = 100, offset: int = 0
    ) -> list[Values]:
        """Newest first. An input's come with those of the whole board."""
        with reading(self._store) as db:
            return _events(db, board, number, limit, offset)

    def curves(
        self,
        board: str,
        number: int,
        start: When = None,
        end: When = None,
        limit: int = 100,
        offset: int = 0,
    ) -> list[Values]:
        """Newest first, and without their points."""
        table = schema.curves
        query = select(*table.c[HEADING]).where(*_of(table, board, number, start, end))
        query = _newest_first(query, table).limit(limit).offset(min(offset, _LARGEST))
        return [heading_from(row) for row in self._rows(query)]

    def curve(
        self,
        board: str,
        number: int,
        boot: int | None = None,
        sequence: int | None = None,
        judged: bool = False,
    ) -> Values | None:
        """Without `boot` and `sequence`, the newest; with `judged`, the newest with a verdict."""
        table = schema.curves
        tests: list[ColumnElement[bool]] = [table.c.verdict_json.is_not(None)] if judged else []
        for column, value in ((table.c.boot, boot), (table.c.sequence, sequence)):
            if value is not None:
                tests.append(column == value if 0 <= value <= _LARGEST else false())
        with reading(self._store) as db:
            return _curve(db, board, number, *tests)

    def report(self, board: str) -> BoardReport | None:
        with reading(self._store) as db:
            status = _board(db, board)
            if status is None:
                return None
            kept = [_remembered(db, board, source) for source in status["inputs"]]
            return BoardReport(
                status,
                [_curve(db, board, source["input"]) for source in status["inputs"]],
                [each["days"] for each in kept],
                [each["losses"] for each in kept],
                [each["dark"] for each in kept],
                _events(db, board, None, EVENTS, 0)[::-1],
            )

    def _rows(self, query: Select[Any]) -> list[Values]:
        with reading(self._store) as db:
            return rows_of(db, query)


@contextmanager
def reading(store: Store) -> Iterator[Connection]:
    """A transaction that sees the tables of today's format."""
    with store.transaction() as db:
        found = version(db, store)
        if found == EMPTY:
            raise NotWritten(f"{store.address}: 'ivwatch collect' has not written to it")
        if found == 1:
            format1.disguise(db)
        yield db


def _of(
    table: Table, board: str, number: int, start: When = None, end: When = None
) -> list[ColumnElement[bool]]:
    tests = [table.c.serial == board, table.c.input == number if 0 < number < 256 else false()]
    column, length = (table.c.day, 10) if "day" in table.c else (table.c.time, None)
    if start:
        tests.append(column >= in_utc(start)[:length])
    if end:
        tests.append(column < in_utc(end)[:length])
    return tests


def _newest_first(query: Select[Any], table: Table) -> Select[Any]:
    return query.order_by(table.c.boot.desc(), table.c.sequence.desc())


def _board(db: Connection, board: str) -> Values | None:
    column = schema.devices.c
    for row in rows_of(db, select(schema.devices).where(column.serial == board)):
        here = [column[key] == row[key] for key in ("site", "port", "unit")]
        before = select(column.serial).where(*here, column.replaced_by == board)
        return shown(row, now()) | {"replaces": list(db.scalars(before.order_by(column.last_seen)))}
    return None


def _curve(db: Connection, board: str, number: int, *tests: ColumnElement[bool]) -> Values | None:
    table = schema.curves
    query = _newest_first(select(table).where(*_of(table, board, number), *tests), table)
    return next(map(curve_from, rows_of(db, query.limit(1))), None)


def _days(db: Connection, board: str, number: int, start: When, end: When) -> list[Values]:
    format1.work_out_days(db, board, number)
    column = schema.days.c
    query = select(column.day.label("date"), column.produced_wh.label("energy_wh"))
    query = query.add_columns(*column["lost_wh", "peak_watts", "readings", "alarms"])
    query = query.where(*_of(schema.days, board, number, start, end)).order_by(column.day)
    return [day | {"alarms": alarm_names(day["alarms"]).split()} for day in rows_of(db, query)]


def _events(db: Connection, board: str, number: int | None, limit: int, skip: int) -> list[Values]:
    table = schema.events
    query = select(*list(table.c)[1:]).where(table.c.serial == board)
    if number is not None:
        query = query.where(table.c.input.is_(None) | _of(table, board, number)[1])
    found = rows_of(db, _newest_first(query, table).limit(limit).offset(min(skip, _LARGEST)))
    return [event | {"time_unsure": bool(event["time_unsure"])} for event in found]


def _remembered(db: Connection, board: str, source: Values) -> Values:
    table = schema.histories
    kept: Values | None = db.scalar(
        select(table.c.history_json).where(*_of(table, board, source["input"]))
    )
    if kept is None:  # format 1 has only the readings to go by
        days = _days(db, board, source["input"], None, None)[-60:]
        return {"days": days, "losses": [], "dark": {}}
    # It is read once an hour, and the counters say what has been added since.
    for counter in ("energy_wh", "lost_wh") if kept["days"] else ():
        kept["days"][-1][counter] += max((source[counter] or 0) - (kept[counter] or 0), 0)
    return kept
