"""The last few things that happened, numbered so that a reader can resume."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    Event = tuple[int, int, int, str, str]  # number, uptime in seconds, input, kind, detail

CAPACITY = 32


class EventLog:
    def __init__(self) -> None:
        self._ring: list[Event | None] = [None] * CAPACITY
        self.count = 0

    def add(self, uptime_s: int, input_index: int, kind: str, detail: str) -> None:
        self._ring[self.count % CAPACITY] = (self.count, uptime_s, input_index, kind, detail)
        self.count += 1

    def since(self, number: int) -> "list[Event]":
        """Events from `number` on, oldest first, as far as the ring still holds them."""
        numbers = range(max(number, self.count - CAPACITY, 0), self.count)
        return [event for event in (self._ring[n % CAPACITY] for n in numbers) if event]
