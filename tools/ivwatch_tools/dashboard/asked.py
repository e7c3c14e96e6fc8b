"""What a request asks for. Boards are named in the query, where any text is safe."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from urllib.parse import unquote, urlencode

from flask import abort, current_app, g, request

from ivwatch_tools.dashboard.wording import ReaderClock
from ivwatch_tools.device.client import Values
from ivwatch_tools.fleet.reader import Fleet

ZONE_COOKIE = "ivwatch_zone"
_MOST_IN_A_DAY = 1500  # sweeps, at a poll a minute
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Span:
    """A day of the reader's calendar, or with no `day` the 24 hours up to the last reading."""

    start: datetime
    end: datetime
    day: date | None

    @property
    def before(self) -> date:
        return self.day - _DAY if self.day else self.start.date()

    @property
    def after(self) -> date | None:
        return self.day and self.day + _DAY


def fleet() -> Fleet:
    stored: Fleet = current_app.config["FLEET"]
    return stored


def clock() -> ReaderClock:
    if "clock" not in g:
        g.clock = ReaderClock.in_zone(unquote(request.cookies.get(ZONE_COOKIE, "")))
    known: ReaderClock = g.clock
    return known


def board() -> Values:
    return fleet().board(request.args.get("id", "")) or abort(404, no_such_board())


def no_such_board() -> str:
    return f"The database holds no board with the serial number “{request.args.get('id', '')}”."


def source(of: Values) -> Values:
    wanted = number("n", 0)
    if not 1 <= wanted <= len(of["inputs"]):
        abort(404, f"This board has no such input: it has {len(of['inputs'])}.")
    found: Values = of["inputs"][wanted - 1]
    return found


def number(name: str, default: int) -> int:
    text = request.args.get(name) or str(default)
    if not (text.isascii() and text.isdigit() and len(text) <= 15):
        abort(400, f"In the address, “{name}” must be a whole number.")
    return int(text)


def choice(name: str, choices: tuple[str, ...]) -> str:
    chosen = request.args.get(name) or choices[0]
    if chosen not in choices:
        abort(400, f"In the address, “{name}” must be one of {', '.join(choices)}.")
    return chosen


def sweep(of: Values, input_number: int) -> Values | None:
    """By default a chosen day's brightest, or else the newest that was judged: one at dusk shows
    nothing.
    """
    stored, key, within = fleet(), (of["id"], input_number), span(of)
    if "sweep" in request.args:
        found = stored.curve(*key, number("boot", 0), number("sweep", 0))
        return found or abort(404, "The database holds no such sweep of this input.")
    if within.day and (listed := stored.curves(*key, within.start, within.end, _MOST_IN_A_DAY)):
        brightest = max(listed, key=lambda each: each["isc"] or 0)
        return stored.curve(*key, brightest["boot"], brightest["sequence"])
    return stored.curve(*key, judged=True) or stored.curve(*key)


def span(of: Values) -> Span:
    zone = clock().now.tzinfo
    if not (text := request.args.get("day")):
        end = datetime.fromisoformat(of["time"]).astimezone(UTC) + timedelta(seconds=1)
        return Span((end - _DAY).astimezone(zone), end.astimezone(zone), None)
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = date.min
    if not 2000 <= day.year < 2200:
        abort(400, "In the address, “day” must be a date such as 2026-06-21.")
    start = datetime.combine(day, time(), zone)
    return Span(start, start + _DAY, day)


def link(page: str, /, **query: object) -> str:
    """Relative, so that the pages also work below a proxy's prefix."""
    given = urlencode({key: value for key, value in query.items() if value is not None})
    return f"./{page}?{given}" if given else f"./{page}"


def here(**changes: object) -> str:
    """This page, with parts of its query changed; None takes one away."""
    return link(request.path.removeprefix("/"), **request.args.to_dict() | changes)
