"""One page of the fleet. All is ranked, searched and summed in SQL, from `devices` alone."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, and_, case, func, select, true

from ivwatch_sim.errors import InputError
from ivwatch_tools.device.client import Values
from ivwatch_tools.device.findings import with_later_keys
from ivwatch_tools.fleet.rows import rows_of
from ivwatch_tools.fleet.schema import devices, search_text, unanswered
from ivwatch_tools.fleet.values import now

FILTERS = ("all", "alarm", "silent", "replaced", "never")
ORDERS = ("lost_wh", "recent_lost_wh")
_BESIDE_THE_STATUS = (
    *("site", "first_seen", "last_seen", "last_asked", "last_error", "replaced_by"),
    *("watts", "energy_wh", "lost_wh", "recent_lost_wh"),
)


@dataclass(frozen=True)
class FleetPage:
    boards: list[Values]
    never_answered: list[Values]
    totals: Values  # of all that the search finds, whatever the filter and the page
    matching: int  # how many pass the filter too
    page: int
    pages: int


def fleet_page(
    db: Connection, page: int, size: int, search: str, site: str | None, show: str, order: str
) -> FleetPage:
    if show not in FILTERS or order not in ORDERS or size < 1:
        raise InputError(f"a fleet is shown by {', '.join(FILTERS)}, in order of {ORDERS}")
    moment, column = now(), devices.c
    in_use = column.replaced_by.is_(None)
    quiet = column.last_error.is_not(None) | (column.due.is_not(None) & (column.due < moment))
    filters: dict[str, ColumnElement[bool]] = {
        "all": true(),
        "alarm": in_use & (column.alarms > 0),
        "silent": in_use & quiet,
        "replaced": ~in_use,
    }
    found, found_unanswered = _found(devices, search, site), _found(unanswered, search, site)
    sums: dict[str, Any] = {name: case((test, 1)) for name, test in filters.items()}
    sums |= {"energy_wh": column.energy_wh, "lost_wh": column.lost_wh}
    sums["recent_lost_wh"] = case((in_use, column.recent_lost_wh))
    sums["watts"] = case((in_use & ~quiet, column.watts))
    summed = select(*(func.sum(term).label(name) for name, term in sums.items())).where(found)
    totals = {name: round(value or 0) for name, value in rows_of(db, summed)[0].items()}
    totals["never"] = db.scalar(
        select(func.count()).select_from(unanswered).where(found_unanswered)
    )

    matching = totals[show]
    pages = max(-(-matching // size), 1)
    page = min(max(page, 1), pages)
    skipped = (page - 1) * size
    boards, never = [], []
    if show != "never":
        rank = (~in_use, column[order].desc(), column.serial)
        chosen = select(column.serial).where(found, filters[show]).order_by(*rank)
        whole = select(devices).where(column.serial.in_(chosen.limit(size).offset(skipped)))
        boards = [shown(row, moment) for row in rows_of(db, whole.order_by(*rank))]
    if totals["never"] and (show == "never" or (show == "all" and page == 1)):
        listed = select(*(each for each in unanswered.c if each.name != "search"))
        listed = listed.where(found_unanswered).order_by(*unanswered.primary_key)
        never = rows_of(db, listed.limit(size).offset(skipped))
    totals["boards"] = totals.pop("all") - totals["replaced"]
    return FleetPage(boards, never, totals, matching, page, pages)


def shown(row: Values, moment: str) -> Values:
    """A row of `devices` as its last status, with what the collectors know about the board."""
    status: Values = row["status_json"] | {key: row[key] for key in _BESIDE_THE_STATUS}
    status["inputs"] = [with_later_keys(source) for source in status["inputs"]]
    presence = "overdue" if row["due"] and row["due"] < moment else "answering"
    presence = "replaced" if row["replaced_by"] else "silent" if row["last_error"] else presence
    return status | {"id": row["serial"], "presence": presence}


def _found(table: Table, search: str, site: str | None) -> ColumnElement[bool]:
    tests = [table.c.search.contains(word, autoescape=True) for word in search_text(search).split()]
    return and_(true(), *tests[:16], *([] if site is None else [table.c.site == site]))
