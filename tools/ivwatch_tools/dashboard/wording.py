"""Figures, times and a board's presence, as the pages say them."""

from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from zoneinfo import ZoneInfo

from ivwatch_tools.device.client import Values

_STILL_NOW_S = 15 * 60
_SPANS = (("days", 86_400), ("h", 3600), ("min", 60), ("s", 1))
STATES = {
    "none": "not started",
    "off": "off",
    "sleep": "asleep",
    "start": "starting",
    "track": "tracking",
    "curtailed": "held by a limit",
    "stopping": "stopping",
    "fault": "stopped by a fault",
}


@dataclass(frozen=True)
class ReaderClock:
    """The present, in the time zone of the reader's browser."""

    now: datetime

    @classmethod
    def in_zone(cls, name: str | None) -> "ReaderClock":
        zone: tzinfo
        try:
            zone = ZoneInfo(name or "UTC")
        except (KeyError, ValueError, OSError):
            zone = UTC
        return cls(datetime.now(zone))

    def local(self, moment: str) -> datetime:
        return datetime.fromisoformat(moment).astimezone(self.now.tzinfo)

    def when(self, moment: str | None, unsure: bool = False) -> str:
        if moment is None:
            return "time unknown"
        then = self.local(moment)
        day = f"{then.day} {then:%b}" + f" {then.year}" * (then.year != self.now.year)
        return f"{day}, {then:%H:%M}" + " (unsure)" * unsure

    def ago(self, moment: str) -> str:
        seconds = max(self._age_s(moment), 0)
        unit, length = next((span for span in _SPANS if seconds >= 2 * span[1]), _SPANS[-1])
        return f"{seconds // length:.0f} {unit} ago"

    def is_now(self, board: Values) -> bool:
        """A collector with a long interval is on time, and its readings are old all the same."""
        return board["presence"] == "answering" and self._age_s(board["time"]) <= _STILL_NOW_S

    def _age_s(self, moment: str) -> float:
        return (self.now - datetime.fromisoformat(moment)).total_seconds()


def power(watts: float | None) -> str:
    if watts is None:
        return "-"
    if abs(watts) < 999.5:
        return f"{watts:z.0f}\u00a0W"
    return _scaled(watts / 1000, "W", 2)


def energy(watt_hours: float | None) -> str:
    return "-" if watt_hours is None else _scaled(watt_hours / 1000, "Wh", 1)


def figure(value: float | None, decimals: int, unit: str = "") -> str:
    return "-" if value is None else f"{value:z,.{decimals}f}" + f"\u00a0{unit}" * bool(unit)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _scaled(thousands: float, unit: str, decimals: int) -> str:
    value, prefix = (thousands, "k") if abs(thousands) < 10_000 else (thousands / 1000, "M")
    return figure(value, decimals if abs(value) < 100 else 0, prefix + unit)
