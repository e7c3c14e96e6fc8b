"""Alarms that latch and clear over several sweeps, so that one odd sweep calls nobody out."""

from ivwatch.diagnosis.verdict import (
    DEGRADATION,
    MISSING_SUBSTRING,
    OPEN_STRING,
    PID,
    SERIES_RESISTANCE,
    SHADING,
    UNEXPLAINED,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

SHADOW = "shadow"
FIXED_STEP = "fixed_step"
SOILING = "soiling"
LAGGING = "lagging"
POWER_LOSS = "power_loss"
SENSOR_FAULT = "sensor_fault"
DAMAGE = "damage"
FAULTY_START = "faulty_start"

# How many more sweeps must be for an alarm than against it to raise it, or the reverse to clear it.
SWEEPS_TO_LATCH = {
    SHADING: 2,
    SHADOW: 1,  # these two are named only after a day of evidence
    FIXED_STEP: 1,
    SOILING: 6,
    SERIES_RESISTANCE: 6,
    PID: 6,
    DEGRADATION: 12,  # it leans on the sensors, which can be wrong for an hour
    UNEXPLAINED: 12,  # to clear; only days of sweeps raise it, so that a cause is named first
    MISSING_SUBSTRING: 8,
    OPEN_STRING: 4,
    LAGGING: 12,
    POWER_LOSS: 1,  # the power model latches these two itself
    SENSOR_FAULT: 1,
    DAMAGE: 2,  # nights
    FAULTY_START: 1,  # commissioning counts its own sweeps
}


class Alarms:
    STATE = ("votes", "active", "causes")

    def __init__(self, notify: "Callable[[str, str], None]") -> None:
        self._notify = notify
        self.votes: dict[str, int] = {}
        self.active: dict[str, dict[str, float]] = {}  # each with its latest size
        self.causes: dict[str, str | None] = {}

    def vote(
        self,
        name: str,
        present: bool,
        size: "dict[str, float] | None" = None,
        cause: "str | None" = None,
    ) -> None:
        needed = SWEEPS_TO_LATCH[name]
        self.votes[name] = votes = min(
            max(self.votes.get(name, 0) + (1 if present else -1), 0), needed
        )
        if present and (votes == needed or name in self.active):
            if name not in self.active:
                self._notify("alarm", name)
            self.active[name] = size or {}
            self.causes[name] = cause
        elif votes == 0:
            self.clear(name)

    def confirm(self, name: str, size: "dict[str, float]") -> None:
        """Raise an alarm on evidence that has been counted elsewhere."""
        self.votes[name] = SWEEPS_TO_LATCH[name]
        self.vote(name, True, size)

    def clear(self, name: str) -> None:
        self.votes[name] = 0
        if name in self.active:
            del self.active[name]
            self._notify("cleared", name)

    def any_news(self) -> bool:
        """Whether one stands for something that has happened since the start."""
        return len(self.active) > (FAULTY_START in self.active)

    def as_list(self) -> "list[dict[str, Any]]":
        from ivwatch.diagnosis.advice import describe

        return [
            describe(name, self.active[name], self.causes[name]) for name in sorted(self.active)
        ]
