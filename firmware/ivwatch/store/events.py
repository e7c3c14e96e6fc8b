"""The last few things that happened, numbered so that a reader can resume."""

from ivwatch.const import const
from ivwatch.debug import debug, describe_error

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ivwatch.clock import Clock
    from ivwatch.store.files import StateFiles

    Event = list[Any]  # number, clock, input's index, kind, detail, boots

CAPACITY = 32
WHOLE_BOARD = -1  # in place of an input's index
_REST_S = const(300)


class EventLog:
    STATE = ("count", "boots", "ring")

    def __init__(self) -> None:
        self.ring: list[Event | None] = [None] * CAPACITY
        self.count = 0
        self.boots = 0

    def add(self, second: int, input_index: int, kind: str, detail: str) -> None:
        self.ring[self.count % CAPACITY] = [
            self.count,
            second,
            input_index,
            kind,
            detail,
            self.boots,
        ]
        self.count += 1

    def shift(self, seconds: int) -> None:
        for event in self.ring:
            if event and event[5] == self.boots:
                event[1] += seconds

    def since(self, number: int) -> "list[Event]":
        """Events from `number` on, oldest first, as far as the ring still holds them."""
        numbers = range(max(number, self.count - CAPACITY, 0), self.count)
        return [event for event in (self.ring[n % CAPACITY] for n in numbers) if event]


class EventLogger:
    """Stamps each event with the time, and keeps the log on flash."""

    def __init__(self, clock: "Clock", files: "StateFiles") -> None:
        self._clock = clock
        self.events = EventLog()
        self._file = files.open("events", self.events, _REST_S)
        self._last_error = ""

    def log(self, kind: str, detail: str, index: int = WHOLE_BOARD) -> None:
        self.events.add(self._clock.now_s(), index, kind, detail)
        debug("%s: %s (input %d)", kind, detail, index + 1)
        self._file.changed()

    def boot(self, storage_notes: "Sequence[str]") -> None:
        self.events.boots += 1
        self.log("boot", f"number {self.events.boots}")
        for note in storage_notes:
            self.log("storage", note)

    def error(self, error: Exception) -> None:
        text = describe_error(error)
        if text != self._last_error:  # one that repeats must not flush the log
            self._last_error = text
            self.log("error", text)
