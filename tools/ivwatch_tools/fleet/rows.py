"""Reading and writing rows as dictionaries, alike on both databases."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from sqlalchemy import Connection, Executable, Table
from sqlalchemy.dialects import postgresql, sqlite

from ivwatch_tools.device.client import Values


def rows_of(db: Connection, query: Executable, **values: Any) -> list[Values]:
    return [dict(row) for row in db.execute(query, values).mappings()]


def add_new(db: Connection, table: Table, rows: Sequence[Values]) -> set[tuple[Any, ...]]:
    """Leaves out the rows whose keys are there already, and returns the keys of the others."""
    if not rows:
        return set()
    return {tuple(key) for key in db.execute(_adding(db.dialect.name, table), rows)}


def put(db: Connection, table: Table, rows: Sequence[Values]) -> None:
    """Adds whole rows, or replaces those with the same keys."""
    if rows:
        db.execute(_replacing(db.dialect.name, table), rows)


@cache
def _adding(dialect: str, table: Table) -> Any:
    return _insert(dialect, table).on_conflict_do_nothing().returning(*table.primary_key)


@cache
def _replacing(dialect: str, table: Table) -> Any:
    insert = _insert(dialect, table)
    rest = {each.name: insert.excluded[each.name] for each in table.c if not each.primary_key}
    return insert.on_conflict_do_update(index_elements=list(table.primary_key), set_=rest)


def _insert(dialect: str, table: Table) -> Any:
    return sqlite.insert(table) if dialect == "sqlite" else postgresql.insert(table)
