"""Files of format 1: upgraded for a writer, and shown as format 2 to a reader, unchanged."""

from sqlalchemy import Connection

from ivwatch_tools.fleet.days import summary_query
from ivwatch_tools.fleet.schema import curves, days, devices, events, metadata
from ivwatch_tools.fleet.values import storable

_FIRST_ADDED = {devices: "site", curves: "time_unsure", events: "time_unsure"}


def _over_inputs(term: str) -> str:
    return f"(SELECT coalesce(sum({term}), 0) FROM json_each(status_json, '$.inputs'))"


# What the added columns hold for a row of format 1. The others are NULL.
_DERIVED = {
    "site": "''",
    "first_seen": "coalesce((SELECT min(time) FROM main.readings AS r"
    " WHERE r.serial = devices.serial AND r.input = 1), last_seen)",
    "last_asked": "last_seen",
    "due": "strftime('%Y-%m-%dT%H:%M:%S+00:00', last_seen, '+1 day')",  # it kept no interval
    "replaced_by": "(SELECT serial FROM main.devices AS next WHERE next.port = devices.port"
    " AND next.unit = devices.unit AND next.last_seen > devices.last_seen"
    " ORDER BY next.last_seen LIMIT 1)",
    "earlier_boots": "0",
    **{
        key: _over_inputs(f"json_extract(value, '$.{key}')")
        for key in ("watts", "energy_wh", "lost_wh", "recent_lost_wh")
    },
    "alarms": _over_inputs(
        "json_array_length(value, '$.alarms') + (json_extract(value, '$.state') IS 'fault')"
        " + (json_extract(value, '$.stage.limit_not_held') IS 1)"
    ),
    "search": "search_text(name, '', serial)",
}


def upgrade(db: Connection) -> None:
    for table, first in _FIRST_ADDED.items():
        for column in list(table.c)[table.c.keys().index(first) :]:
            kind = column.type.compile(db.dialect)
            db.exec_driver_sql(f"ALTER TABLE {table.name} ADD COLUMN {column.name} {kind}")
        for index in table.indexes:
            index.create(db)
    metadata.create_all(db)
    settings = ", ".join(f"{name} = {value}" for name, value in _DERIVED.items())
    db.exec_driver_sql(f"UPDATE devices SET {settings}")
    db.exec_driver_sql(f"INSERT INTO days {summary_query('sqlite')}")


def disguise(db: Connection) -> None:
    """Views in the connection's own memory, which hide the file's tables of the same names."""
    db.exec_driver_sql(f"CREATE TEMP TABLE days ({', '.join(days.c.keys())})")
    db.info["disguised"] = True
    for table in metadata.tables.values():
        names = table.c.keys()
        if table in _FIRST_ADDED:
            added = names[names.index(_FIRST_ADDED[table]) :]
            values = ", ".join(f"{_DERIVED.get(name, 'NULL')} AS {name}" for name in added)
            query = f"SELECT *, {values} FROM main.{table.name} AS {table.name}"
        elif table is not days and table.name != "readings":
            query = f"SELECT {', '.join(f'NULL AS {name}' for name in names)} WHERE 0"
        else:
            continue
        db.exec_driver_sql(f"CREATE TEMP VIEW {table.name} AS {query}")


def work_out_days(db: Connection, serial: str, number: int) -> None:
    """For one input of a disguised file. A view would go through every board's readings."""
    if db.info.get("disguised") and 0 < number < 256:
        query = summary_query("sqlite", "WHERE serial = ? AND input = ?")
        db.exec_driver_sql(f"INSERT INTO temp.days {query}", (storable(serial), number))
