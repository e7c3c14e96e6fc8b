"""Fills a new database quickly with readings that were not polled, for benchmarks and demos."""

from collections.abc import Iterable
from typing import Any

from ivwatch_tools.fleet.days import summary_query
from ivwatch_tools.fleet.migrations import prepare
from ivwatch_tools.fleet.schema import readings
from ivwatch_tools.fleet.store import Store


def load_readings(store: Store, rows: Iterable[tuple[Any, ...]]) -> None:
    """Each row has the columns of `readings`, in their order. The table must be empty."""
    prepare(store)
    with store.transaction(patient=True) as db:
        driver: Any = db.connection.driver_connection
        if store.address.path:
            marks = ", ".join("?" * len(readings.c))
            driver.executemany(f"INSERT INTO readings VALUES ({marks})", rows)
        else:
            with driver.cursor() as cursor, cursor.copy("COPY readings FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
            db.exec_driver_sql("ANALYZE readings")
        db.exec_driver_sql(f"INSERT INTO days {summary_query(db.dialect.name)}")


def size_in_bytes(store: Store) -> dict[str, int]:
    """Of each table, with its indexes."""
    query = "SELECT relname, pg_total_relation_size(relid) FROM pg_stat_user_tables"
    query += " WHERE schemaname = current_schema()"
    if store.address.path:
        query = (
            "SELECT tbl_name, sum(pgsize) FROM dbstat JOIN sqlite_master USING (name) GROUP BY 1"
        )
    with store.transaction(patient=True) as db:
        return {name: int(size) for name, size in db.exec_driver_sql(query)}
