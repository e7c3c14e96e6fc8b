"""The schema's version, and the steps from each to the next. An upgrade is one transaction."""

from collections.abc import Callable

import sqlalchemy
from sqlalchemy import Connection

from ivwatch_sim.errors import InputError
from ivwatch_tools.fleet import format1
from ivwatch_tools.fleet.schema import APPLICATION_ID, FORMAT, metadata
from ivwatch_tools.fleet.store import Store

EMPTY = 0
_STEPS: dict[int, Callable[[Connection], None]] = {1: format1.upgrade}  # by the version before


def prepare(store: Store) -> int:
    """Creates or upgrades the tables, and returns the version that it found."""
    with store.transaction() as db:
        found = version(db, store)
    if found != FORMAT:
        with store.transaction(patient=True) as db:
            if not store.address.path:  # of several that start at once, one does the work
                db.exec_driver_sql(f"SELECT pg_advisory_xact_lock({APPLICATION_ID})")
            found = version(db, store)
            if found == EMPTY:
                _create(db, store)
            for before in range(found or FORMAT, FORMAT):
                _STEPS[before](db)
            if store.address.path:
                db.exec_driver_sql(f"PRAGMA user_version = {FORMAT}")
            else:
                db.exec_driver_sql(f"UPDATE ivwatch_schema SET version = {FORMAT}")
    store.let_readers_overlap()
    return found


def hold_version(db: Connection, store: Store) -> None:
    """For a writer: another collector may have upgraded the database since this one started."""
    if not store.address.path:
        db.exec_driver_sql(f"SELECT pg_advisory_xact_lock_shared({APPLICATION_ID})")
    if version(db, store) != FORMAT:
        raise InputError(f"{store.address}: its tables have been removed or replaced")


def version(db: Connection, store: Store) -> int:
    """Refuses what is another program's, or a later release's."""

    def one(query: str) -> int:
        return int(db.exec_driver_sql(query).scalar() or 0)

    if store.address.path:
        ours = one("PRAGMA application_id") == APPLICATION_ID
        found = one("PRAGMA user_version") if ours else EMPTY
        in_the_way = not found and one("SELECT count(*) FROM sqlite_master") > 0
    else:  # a server's database may hold other tables, but none with our names
        names = set(sqlalchemy.inspect(db).get_table_names())
        found = one("SELECT version FROM ivwatch_schema") if "ivwatch_schema" in names else EMPTY
        in_the_way = not found and not names.isdisjoint(metadata.tables)
    if in_the_way or found < 0:
        raise InputError(f"{store.address}: not a database of 'ivwatch collect'")
    if found > FORMAT:
        raise InputError(f"{store.address}: written by a newer ivwatch, so left as it is")
    return found


def _create(db: Connection, store: Store) -> None:
    metadata.create_all(db, checkfirst=False)
    if store.address.path:
        db.exec_driver_sql(f"PRAGMA application_id = {APPLICATION_ID}")
        return
    if db.exec_driver_sql("SHOW server_encoding").scalar() not in ("UTF8", "SQL_ASCII"):
        raise InputError(f"{store.address}: cannot hold every name; create it with encoding UTF8")
    db.exec_driver_sql(f"CREATE TABLE ivwatch_schema AS SELECT {FORMAT} AS version")
    # The statuses go out of line, so that ranking reads only short rows.
    db.exec_driver_sql("ALTER TABLE devices SET (toast_tuple_target = 256, fillfactor = 70)")
