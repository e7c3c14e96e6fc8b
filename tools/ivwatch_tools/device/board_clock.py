"""Turns a board's time stamps into true times, by the host's clock.

The board's clock stands still while its power is off, so it may be hours slow, or never set.
Within one run its error is constant, and the host can measure it. How long an outage lasted is
known only if the host saw the run before it; other times from earlier runs are unsure.
"""

import datetime
import re
from collections.abc import Sequence

from ivwatch.clock import EARLIEST_S
from ivwatch_tools.device.client import Values

EPOCH = datetime.datetime(2000, 1, 1, tzinfo=datetime.UTC)
_READING_TAKES_S = 5  # a smaller difference may be the line's delay
_CLOSE_ENOUGH_S = 60
_MOVED = re.compile(r"\w+: clock moved by (-?\d+) s")
_MOST_MOVES = 32


class BoardClock:
    def __init__(self, header: Values, host_s: int) -> None:
        self._boot = header["Boots"]
        self._started = header["Clock"] - header["Uptime"]
        self.is_dated = header["Clock"] >= EARLIEST_S
        slow_s = host_s - header["Clock"]
        self.slow_s: int = slow_s if abs(slow_s) > _READING_TAKES_S else 0
        self._moves: dict[int, tuple[int, int]] = {}  # of this run: the new reading, and by how far
        self._slow_before: dict[int, int] = {}  # by the number of an earlier run

    def recall(self, earlier: "BoardClock") -> None:
        """Takes over what the last look at the same board found."""
        if earlier._boot == self._boot:
            self._moves = dict(sorted(earlier._moves.items())[-_MOST_MOVES:])
        else:
            self._slow_before = {earlier._boot: earlier.slow_s}

    def place(self, second: int | None) -> Values:
        """`time` and `time_unsure` for a stamp that does not name its run."""
        if second is None:
            return {"time": None, "time_unsure": False}
        moved, unsure = second, False
        for _, (at, by) in sorted(self._moves.items()):
            unsure |= at <= moved <= at - by  # a clock that is set back passes these twice
            moved += by if moved < at else 0
        if moved < self._started - _READING_TAKES_S:
            return self._placed(second + (0 if self.is_dated else self.slow_s), unsure=True)
        return self._placed(moved + self.slow_s, unsure)

    def place_events(self, rows: Sequence[Values]) -> list[Values]:
        """The same for the event registers' rows, oldest first, up to the newest.

        They also tell when the clock was set, which `place` uses from then on.
        """
        set_in = {row["Boot"] for row in rows if _moved_by(row)}
        boot, slow_s, unsure, placed = self._boot, self.slow_s, False, []
        for row in reversed(rows):
            if row["Boot"] != boot:
                boot = row["Boot"]
                if boot in set_in:
                    slow_s, unsure = 0, False
                elif boot in self._slow_before:
                    slow_s, unsure = self._slow_before[boot], False
                elif abs(slow_s) > _CLOSE_ENOUGH_S:  # else the outage was too short to matter
                    slow_s, unsure = 0 if row["Tms"] >= EARLIEST_S else slow_s, True
            placed.append(self._placed(row["Tms"] + slow_s, unsure))
            by = _moved_by(row)
            if by and row["Tms"] - by >= EARLIEST_S:  # at its first setting, the board moves them
                slow_s += by
                if boot == self._boot:
                    self._moves[row["Seq"]] = row["Tms"], by
        return placed[::-1]

    def _placed(self, second: int, unsure: bool) -> Values:
        if second < EARLIEST_S:
            return {"time": None, "time_unsure": True}
        return {"time": as_text(second), "time_unsure": unsure}


def as_text(second: int) -> str:
    return (EPOCH + datetime.timedelta(seconds=second)).isoformat()


def _moved_by(row: Values) -> int:
    moved = row["Kind"] == "changed" and _MOVED.fullmatch(row["Text"])
    return int(moved[1]) if moved else 0
