"""What one look at one address found. It is plain data, so that it can wait on disk."""

from dataclasses import dataclass, field

from ivwatch_tools.device.client import Values


@dataclass(frozen=True)
class Poll:
    site: str
    port: str
    unit: int
    time: str
    due: str | None = None  # by when the next should have come
    status: Values | None = None  # None if nothing answered
    error: str | None = None
    next_event: int = 0
    events: list[Values] = field(default_factory=list)
    curves: list[Values] = field(default_factory=list)  # each may have a `verdict`
    # Each has `input`, `days`, `losses`, `dark`, and the input's `energy_wh` and `lost_wh`.
    histories: list[Values] = field(default_factory=list)


def answered(status: Values, site: str = "", **more: object) -> Poll:
    """The poll that found `status`, at the place and time that it names."""
    place = site, status["port"], status["unit"], status["time"]
    return Poll(*place, status=status, **more)  # type: ignore[arg-type]
