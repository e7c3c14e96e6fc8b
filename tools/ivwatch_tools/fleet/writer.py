"""Puts polls into the database. Storing one again, or late, changes nothing that is newer."""

from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import Connection, select

from ivwatch_tools.device.client import Values
from ivwatch_tools.fleet import days, presence, schema
from ivwatch_tools.fleet.curve_rows import row_for
from ivwatch_tools.fleet.migrations import hold_version
from ivwatch_tools.fleet.polls import Poll
from ivwatch_tools.fleet.rows import add_new, put
from ivwatch_tools.fleet.store import Store
from ivwatch_tools.fleet.values import later

_READ = ("input", "state", "watts", "volts", "amps", "energy_wh", "lost_wh")
_OF_AN_EVENT = ("sequence", "time", "input", "kind", "text")


def store_polls(store: Store, polls: Sequence[Poll]) -> None:
    """All of them or none."""
    by_board: dict[tuple[str, str], list[Poll]] = defaultdict(list)
    last_failures: dict[tuple[str, str, int], Poll] = {}
    for poll in polls:
        if poll.status:
            by_board[poll.status["serial"] or f"{poll.port} {poll.unit}", poll.site].append(poll)
        else:
            last_failures[poll.site, poll.port, poll.unit] = poll
    with store.transaction() as db:
        hold_version(db, store)
        for key in sorted(by_board):  # every collector locks rows in the same order
            _store_board(db, by_board[key])
        for poll in last_failures.values():
            presence.note_silence(db, poll)
        for site, moment in {poll.site: poll.time for poll in polls}.items():
            presence.forget_unasked(db, site, moment)


def _store_board(db: Connection, polls: list[Poll]) -> None:
    statuses = [poll.status or {} for poll in polls]
    row = presence.row_of_board(db, polls[0], statuses[0])
    serial = row["serial"]
    readings = {
        (serial, source["input"], poll.time): _reading(serial, poll.time, source)
        for poll, status in zip(polls, statuses, strict=True)
        for source in status["inputs"]
    }
    new = add_new(db, schema.readings, list(readings.values()))
    for number in {key[1] for key in new}:
        days.enter(db, [readings[key] for key in sorted(new) if key[1] == number])

    curves, events = [], []
    for poll, status in zip(polls, statuses, strict=True):
        if (serial, 1, poll.time) not in new:  # a poll is stored whole, so the rest is there too
            continue
        presence.take_status(row, poll, status)
        earlier = row["earlier_boots"]
        key = {"serial": serial, "boot": earlier + status["boots"]}
        curves += [key | row_for(curve) for curve in poll.curves]
        events += [
            {"serial": serial, "boot": earlier + event["boot"]}
            | {name: event[name] for name in _OF_AN_EVENT}
            | {"time_unsure": bool(event.get("time_unsure"))}
            for event in poll.events
        ]
        for history in poll.histories:
            _store_history(db, serial, poll.time, status, history)
    add_new(db, schema.curves, curves)
    add_new(db, schema.events, events)
    presence.settle(db, row)


def _reading(serial: str, time: str, source: Values) -> Values:
    alarms = " ".join(alarm["fault"] for alarm in source["alarms"])
    return {"serial": serial, "time": time, "alarms": alarms} | {key: source[key] for key in _READ}


def _store_history(db: Connection, serial: str, time: str, status: Values, history: Values) -> None:
    table, number = schema.histories, history["input"]
    stored = db.scalar(
        select(table.c.time).where(table.c.serial == serial, table.c.input == number)
    )
    if stored and not presence.is_newer(time, stored):
        return
    key = {"serial": serial, "input": number}
    put(db, table, [key | {"time": time, "history_json": history}])
    # The board counts days back from its last judged sweep. It merges old days as it goes, and
    # those means are wanted only for the time before collection began.
    today = status["inputs"][number - 1]["judged_at"] or time
    rows = {
        later(today, -86_400 * round(row["days_ago"]))[:10]: row
        for row in history["losses"]
        if row["days"] <= 1 or not stored
    }
    put(
        db,
        schema.losses,
        [
            key | {"day": day, "days": row["days"], "parts_json": row["loss_parts_pct"]}
            for day, row in rows.items()
        ],
    )
