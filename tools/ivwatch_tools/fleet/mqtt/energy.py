"""Lifetime energy as it is published.

Home Assistant takes a fall for a new meter, and then counts the whole reading as new energy.
"""

_BEGUN_AGAIN_BELOW = 0.1  # of the highest reading
_BEGUN_AGAIN_POLLS = 3


class Meter:
    def __init__(self) -> None:
        self._highest: int | None = None
        self._polls_near_zero = 0

    def published(self, read_wh: int | None) -> int | None:
        """Never zero, and lower than before only when the board has truly begun again."""
        if not read_wh:
            return self._highest
        highest = self._highest or 0
        near_zero = read_wh < _BEGUN_AGAIN_BELOW * highest
        self._polls_near_zero = self._polls_near_zero + 1 if near_zero else 0
        if read_wh > highest or self._polls_near_zero == _BEGUN_AGAIN_POLLS:
            self._highest, self._polls_near_zero = read_wh, 0
        return self._highest
