"""Removes old readings. Their daily values are in `days` already, and stay as they are."""

from collections.abc import Iterator
from contextlib import closing

from sqlalchemy import ColumnElement, Connection, Table, and_, delete, func, select, tuple_

from ivwatch_tools.fleet.address import Address
from ivwatch_tools.fleet.migrations import hold_version, prepare
from ivwatch_tools.fleet.reader import Fleet, reading
from ivwatch_tools.fleet.schema import curves, readings
from ivwatch_tools.fleet.store import Store
from ivwatch_tools.fleet.values import in_utc, later

_SLICE_S = 30 * 86_400  # in one transaction, so that collectors never wait long
_MOST_INPUTS = 4


def thin(address: Address, before: str, with_curves: bool, dry_run: bool) -> dict[str, int]:
    """`before` is a date. Returns how many rows went. It may be stopped, and run again."""
    with closing(Fleet(address)) as fleet:  # which refuses what is not a collector's
        boards = fleet.ids()
    removed = {"readings": 0, "curves": 0}
    with closing(Store(address, read_only=dry_run)) as store:
        if not dry_run:
            prepare(store)
        for table in (readings, curves) if with_curves else (readings,):
            for board in boards:
                for span in _spans(store, table, board, in_utc(before)):
                    removed[table.name] += _remove(store, table, span)
    return removed


def _spans(store: Store, table: Table, board: str, end: str) -> Iterator[ColumnElement[bool]]:
    """Whole days of one input at a time."""
    time = table.c.time
    for number in range(1, _MOST_INPUTS + 1):
        left = of_input = and_(table.c.serial == board, table.c.input == number)
        while True:
            with reading(store) as db:
                oldest = db.scalar(select(func.min(time)).where(left, time < end))
            if not oldest:
                break
            until = min(later(in_utc(oldest[:10]), _SLICE_S), end)
            yield and_(of_input, time >= oldest, time < until)
            left = and_(of_input, time >= until)


def _remove(store: Store, table: Table, span: ColumnElement[bool]) -> int:
    with reading(store) if store.read_only else store.transaction() as db:
        if table is curves:
            span &= tuple_(*curves.c["boot", "sequence"]).not_in(_kept(db, span))
        if store.read_only:
            return db.scalar(select(func.count()).select_from(table).where(span)) or 0
        hold_version(db, store)
        return db.execute(delete(table).where(span)).rowcount


def _kept(db: Connection, span: ColumnElement[bool]) -> list[tuple[int, int]]:
    """Each day's strongest curve for each set of faults that was found, "none" among them."""
    query = select(*curves.c["time", "faults", "enabled", "pmp", "g", "boot", "sequence"])
    weakest_first = sorted(
        db.execute(query.where(span)),
        key=lambda row: (bool(row.enabled), row.pmp or 0, row.g or 0, row.boot, row.sequence),
    )
    best = {(row.time[:10], row.faults or ""): (row.boot, row.sequence) for row in weakest_first}
    return list(best.values())
