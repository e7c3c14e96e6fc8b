"""How far each board has been read, so that a poll asks only for what is new."""

from collections import defaultdict
from dataclasses import dataclass, field

from sqlalchemy import select

from ivwatch_tools.device.board_clock import BoardClock
from ivwatch_tools.fleet.rows import rows_of
from ivwatch_tools.fleet.schema import devices, histories
from ivwatch_tools.fleet.store import Store


@dataclass(frozen=True)
class HistoryMark:
    occasion: list[object]  # when this changes, the history is read at once
    counters: list[object]  # when these change, it is read after an hour
    uptime_s: int


@dataclass(frozen=True)
class Mark:
    """Losing one costs a longer poll, and no more: the database leaves out what it has."""

    boots: int = -1
    uptime_s: int = 0
    next_event: int = 0
    sweeps: dict[int, int] = field(default_factory=dict)  # by input, as are the histories
    histories: dict[int, HistoryMark] = field(default_factory=dict)
    clock: BoardClock | None = None


def stored_marks(store: Store, site: str) -> tuple[dict[str, Mark], str]:
    """By serial number; and the time of the site's last poll."""
    in_use = devices.c.site == site, devices.c.replaced_by.is_(None)
    columns = devices.c["serial", "boots", "next_event", "last_asked", "status_json"]
    kept = select(histories).join(devices, devices.c.serial == histories.c.serial)
    of_histories: dict[str, dict[int, HistoryMark]] = defaultdict(dict)
    with store.transaction() as db:
        rows = rows_of(db, select(*columns).where(*in_use))
        for row in rows_of(db, kept.where(*in_use)):
            if mark := row["history_json"].get("mark"):
                of_histories[row["serial"]][row["input"]] = HistoryMark(**mark)
    marks = {
        row["status_json"]["serial"]: Mark(
            row["boots"],
            row["status_json"]["uptime_s"],
            row["next_event"],
            {source["input"]: source["sweeps"] for source in row["status_json"]["inputs"]},
            of_histories[row["serial"]],
        )
        for row in rows
    }
    return marks, max((row["last_asked"] for row in rows), default="")
