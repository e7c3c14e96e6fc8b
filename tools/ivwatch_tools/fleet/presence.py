"""Which board is where: its newest status, and whether it fell silent or was replaced."""

from sqlalchemy import ColumnElement, Connection, Table, delete, select, update

from ivwatch_tools.device.client import Values
from ivwatch_tools.fleet.polls import Poll
from ivwatch_tools.fleet.rows import add_new, put, rows_of
from ivwatch_tools.fleet.schema import devices, search_text, unanswered
from ivwatch_tools.fleet.values import later, now, seconds_between, storable

_SUMMED = ("watts", "energy_wh", "lost_wh", "recent_lost_wh")
_FORGOTTEN_AFTER_S = 86_400
_CLOCKS_AGREE_S = 3600


def row_of_board(db: Connection, poll: Poll, status: Values) -> Values:
    """The board's row, made if need be, and locked against other collectors."""
    serial = storable(status["serial"] or f"{poll.port} unit {poll.unit}")
    twin = storable(f"{serial}@{poll.site}")
    both = select(devices).where(devices.c.serial.in_([serial, twin])).with_for_update()
    while True:
        found = {row["serial"]: row for row in rows_of(db, both)}
        if twin in found:
            return found[twin]
        if serial in found and _is_the_same_board(found[serial], poll, status):
            return found[serial]
        new = {"serial": twin if found else serial, "first_seen": poll.time, "earlier_boots": 0}
        add_new(db, devices, [new | _standing(poll, status)])


def take_status(row: Values, poll: Poll, status: Values) -> None:
    """Changes `row`, but never back to an older status."""
    row["first_seen"] = min(row["first_seen"], poll.time)
    if not is_newer(poll.time, row["last_seen"]):
        return
    if _was_erased(row, status):
        row["earlier_boots"] += row["boots"]
    failed_since = {key: row[key] for key in ("last_asked", "last_error", "due")}
    row |= _standing(poll, status)
    if not is_newer(poll.time, failed_since["last_asked"]):
        row |= failed_since


def settle(db: Connection, row: Values) -> None:
    """Stores the row. Of the boards seen at its address, all but the last were replaced."""
    column, here = devices.c, _at(devices, row["site"], row["port"], row["unit"])
    others = select(*column["serial", "last_seen", "replaced_by"])
    for other in rows_of(db, others.where(*here, column.serial != row["serial"])):
        if row["last_seen"] < other["last_seen"] and not _is_in_the_future(other["last_seen"]):
            row["replaced_by"] = row["replaced_by"] or other["serial"]
        elif not other["replaced_by"]:
            replaced = update(devices).where(column.serial == other["serial"])
            db.execute(replaced.values(replaced_by=row["serial"]))
    put(db, devices, [row])
    db.execute(delete(unanswered).where(*_at(unanswered, row["site"], row["port"], row["unit"])))


def note_silence(db: Connection, poll: Poll) -> None:
    column, place = devices.c, (poll.site, poll.port, poll.unit)
    asked = {"last_asked": poll.time, "last_error": poll.error}
    here = select(*column["serial", "last_asked"]).where(*_at(devices, *place))
    boards = rows_of(db, here.where(column.replaced_by.is_(None)).with_for_update())
    for board in boards:
        if is_newer(poll.time, board["last_asked"]):
            silent = update(devices).where(column.serial == board["serial"])
            db.execute(silent.values(asked | {"due": poll.due}))
    if not boards:
        key = dict(zip(("site", "port", "unit"), place, strict=True))
        search = search_text(poll.site, poll.port)
        add_new(db, unanswered, [key | asked | {"first_asked": poll.time, "search": search}])
        older = update(unanswered).where(unanswered.c.last_asked < poll.time)
        db.execute(older.where(*_at(unanswered, *place)).values(asked))


def forget_unasked(db: Connection, site: str, moment: str) -> None:
    """An address that never answered goes, a day after it was taken off its site's list."""
    stale = unanswered.c.last_asked < later(moment, -_FORGOTTEN_AFTER_S)
    db.execute(delete(unanswered).where(unanswered.c.site == site, stale))


def _at(table: Table, site: str, port: str, unit: int) -> list[ColumnElement[bool]]:
    return [table.c.site == site, table.c.port == port, table.c.unit == unit]


def _standing(poll: Poll, status: Values) -> Values:
    inputs = status["inputs"]
    return {
        **{"site": poll.site, "port": poll.port, "unit": poll.unit, "name": status["name"]},
        **{"boots": status["boots"], "next_event": poll.next_event, "status_json": status},
        **{"last_seen": poll.time, "last_asked": poll.time, "due": poll.due},
        **{"last_error": None, "replaced_by": None},
        **{key: sum(source.get(key) or 0 for source in inputs) for key in _SUMMED},
        "alarms": sum(map(_alarms, inputs)),
        "search": search_text(status["name"], poll.site, status["serial"]),
    }


def _alarms(source: Values) -> int:
    """A stopped converter and a limit that is not held need a visit too."""
    unheld = (source.get("stage") or {}).get("limit_not_held")
    return len(source["alarms"]) + int(source["state"] == "fault") + bool(unheld)


def _was_erased(row: Values, status: Values) -> bool:
    """Then it counts its boots from one again, and its energy from nothing."""
    if status["boots"] != row["boots"]:
        return bool(status["boots"] < row["boots"])
    energy_wh = sum(source["energy_wh"] or 0 for source in status["inputs"])
    return bool(
        status["uptime_s"] < row["status_json"]["uptime_s"] and energy_wh < row["energy_wh"]
    )


def is_newer(time: str, stored: str) -> bool:
    return time >= stored or _is_in_the_future(stored)


def _is_in_the_future(stored: str) -> bool:
    """A host's clock that once ran years ahead must not freeze a status until then."""
    return stored > later(now(), _CLOCKS_AGREE_S)


def _is_the_same_board(row: Values, poll: Poll, status: Values) -> bool:
    """A serial number turns up at another site: one board, or two that share the number?

    One board has either run on at the same address, while its site was renamed, or it has been
    restarted between the two sightings.
    """
    if row["site"] in ("", storable(poll.site)):
        return True
    first, second = sorted((row["status_json"], status), key=lambda each: each["time"])
    between_s = seconds_between(first["time"], second["time"])
    slack_s = 10 + 0.001 * between_s
    if first["boots"] != second["boots"]:
        return bool(first["boots"] < second["boots"] and second["uptime_s"] < between_s + slack_s)
    ran_on = abs(second["uptime_s"] - first["uptime_s"] - between_s) < slack_s
    return ran_on and all(first[key] == second[key] for key in ("port", "unit"))
