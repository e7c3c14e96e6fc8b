"""The few lowest of any number of items, in bounded memory."""

from bisect import insort
from typing import Generic, TypeVar

T = TypeVar("T")


class Lowest(Generic[T]):
    """Of equal items, the earlier are kept."""

    def __init__(self, most: int) -> None:
        self.offered = 0
        self._most = most
        self._kept: list[tuple[float, T]] = []

    def offer(self, key: float, item: T) -> None:
        self.offered += 1
        insort(self._kept, (key, item), key=lambda pair: pair[0])
        del self._kept[self._most :]

    def items(self) -> list[T]:
        return [item for _, item in self._kept]
