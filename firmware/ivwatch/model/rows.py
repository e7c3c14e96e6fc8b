"""A choice of the learning phase's samples, left in their table: as tuples they take 20 KiB."""

from ivwatch.model.learning import WIDTH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

SUNS, CELSIUS, WATTS, DAY = 0, 1, 2, 3


class Rows:
    def __init__(self, table: "Sequence[float]", places: bytes) -> None:
        self._table, self._places = table, places

    def __len__(self) -> int:
        return len(self._places)

    def column(self, which: int) -> "Iterator[float]":
        table = self._table
        for place in self._places:
            yield table[WIDTH * place + which]

    def readings(self, start: int, end: int) -> "Iterator[tuple[float, float, float]]":
        """Suns, deg C and watts."""
        table = self._table
        for place in self._places[start:end]:
            place *= WIDTH
            yield table[place], table[place + CELSIUS], table[place + WATTS]

    def where(self, wanted: "Iterable[object]") -> "Rows":
        return Rows(self._table, bytes(place for place, keep in zip(self._places, wanted) if keep))
