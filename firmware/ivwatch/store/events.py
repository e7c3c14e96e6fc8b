"""The last few things that happened, numbered so that a reader can resume."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Event = list[Any]  # number, clock, input's index, kind, detail, boots

CAPACITY = 32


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
