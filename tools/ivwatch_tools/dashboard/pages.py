"""The fleet, a board, an input, and the customer's report."""

import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from flask import Blueprint, Response, abort, render_template, request, send_file

from ivwatch_tools.dashboard import asked
from ivwatch_tools.dashboard.drawing import ONE_AT_A_TIME
from ivwatch_tools.device.client import Values
from ivwatch_tools.device.readout import label
from ivwatch_tools.fleet.ranking import FILTERS, ORDERS
from ivwatch_tools.report.device import device_page

BOARDS_ON_A_PAGE, _EVENTS_ON_A_PAGE, _SWEEPS_ON_A_PAGE = 25, 12, 10

pages = Blueprint("pages", __name__)


@dataclass(frozen=True)
class Listing:
    """One page of a list that is too long to count."""

    name: str  # of its page number, in the query
    rows: list[Values]
    page: int
    has_more: bool


@pages.get("/")
def fleet() -> str:
    search, site = request.args.get("q", ""), request.args.get("site") or None
    show, order = asked.choice("show", FILTERS), asked.choice("order", ORDERS)
    stored = asked.fleet()
    found = stored.page(asked.number("page", 1), BOARDS_ON_A_PAGE, search, site, show, order)
    on_time = [each for each in found.boards if each["presence"] == "answering"]
    return render_template(
        "fleet.html",
        found=found,
        is_now=all(map(asked.clock().is_now, on_time)),
        sites=[each for each in stored.sites() if each],
        search=search,
        site=site,
        show=show,
        order=order,
    )


@pages.get("/board")
def board() -> str:
    shown = asked.board()
    return render_template(
        "board.html", board=shown, events=_events(shown, None), **_day(shown, shown["inputs"])
    )


@pages.get("/input")
def one_input() -> str:
    stored, shown = asked.fleet(), asked.board()
    source = asked.source(shown)
    key = shown["id"], source["input"]
    day = _day(shown, [source])
    within = (day["span"].start, day["span"].end) if day["span"].day else (None, None)
    remembered = stored.report(shown["id"]) or abort(404, asked.no_such_board())
    return render_template(
        "input.html",
        board=shown,
        source=source,
        curve=asked.sweep(shown, source["input"]),
        sweeps=_listing(
            "sweeps", _SWEEPS_ON_A_PAGE, lambda *part: stored.curves(*key, *within, *part)
        ),
        losses=stored.loss_parts(*key),
        days=remembered.histories[source["input"] - 1],
        dark=remembered.darks[source["input"] - 1],
        events=_events(shown, source["input"]),
        **day,
    )


@pages.get("/report")
def report() -> Response:
    read = asked.fleet().report(request.args.get("id", "")) or abort(404, asked.no_such_board())
    with ONE_AT_A_TIME:
        page = device_page(*vars(read).values())
    name = "-".join(["ivwatch", *re.findall(r"\w+", label(read.status)), read.status["time"][:10]])
    content = io.BytesIO(page.encode(errors="replace"))
    return send_file(content, "text/html", as_attachment=True, download_name=f"{name}.html")


def _day(shown: Values, sources: list[Values]) -> Values:
    """What stands beside the plot of power."""
    stored, span = asked.fleet(), asked.span(shown)
    series = [stored.readings(shown["id"], each["input"], span.start, span.end) for each in sources]
    sums = {
        # A counter that falls was reset.
        counter: sum(
            max((late[counter] or 0) - (early[counter] or 0), 0)
            for readings in series
            for early, late in pairwise(readings)
        )
        for counter in ("energy_wh", "lost_wh")
    }
    newest = max((readings[-1]["time"] for readings in series if readings), default=None)
    if span.day and not newest:  # its readings may have been thinned
        within = str(span.day), str(span.after)
        days = [day for each in sources for day in stored.days(shown["id"], each["input"], *within)]
        sums = {counter: sum(day[counter] for day in days) for counter in sums}
    return {"span": span, "newest_in_span": newest, "span_sums": sums}


def _events(shown: Values, number: int | None) -> Listing:
    stored = asked.fleet()
    return _listing(
        "events", _EVENTS_ON_A_PAGE, lambda *part: stored.events(shown["id"], number, *part)
    )


def _listing(name: str, size: int, read: Callable[[int, int], list[Values]]) -> Listing:
    page = max(asked.number(name, 1), 1)
    rows = read(size + 1, (page - 1) * size)
    return Listing(name, rows[:size], page, len(rows) > size)
