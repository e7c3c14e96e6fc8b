"""Whether a sign comes back at the same time each day, or never leaves.

Time of day may count from any origin, such as power-up: no clock need be set.
"""

from ivwatch.const import const

RECURS = "recurs"
STAYS = "stays"

_SLOT_SECONDS = const(1800)
_SLOTS = const(48)
_FEWEST_SLOTS_TO_STAY = const(6)  # three hours of sun: a shadow would have moved
_CLEAN_SWEEPS_TO_BREAK = const(2)


class Recurrence:
    STATE = ("_visits", "_run", "_run_slots", "_run_spans_days", "_run_sweeps", "_mean", "_wander")

    def __init__(self, most_wander: float) -> None:
        """A sign stays only while its size keeps within `most_wander` of its mean, on average."""
        self._most_wander = most_wander
        self._visits = bytearray(_SLOTS)  # successive days on which each half hour had the sign
        self._last_slot = -1
        self._last_second = -1
        self._counted = False  # whether this visit to the slot has shown the sign
        self._clean_run = 0
        self._start_run()

    def _start_run(self) -> None:
        self._run = bytearray(_SLOTS)  # half hours seen since the sign was last absent
        self._run_slots = 0
        self._run_spans_days = False
        self._run_sweeps = 0
        self._mean = 0.0
        self._wander = 0.0

    def observe(self, second_of_day: int, size: "float | None") -> None:
        """Record one judged sweep: the size of the sign, or None if it was absent."""
        slot = second_of_day // _SLOT_SECONDS % _SLOTS
        if slot != self._last_slot or second_of_day < self._last_second:
            self._counted = False
        self._last_slot, self._last_second = slot, second_of_day
        if size is None:
            if not self._counted:
                self._visits[slot] = 0 if self._visits[slot] < 3 else 2
            self._clean_run += 1
            if self._clean_run == _CLEAN_SWEEPS_TO_BREAK:
                self._start_run()
            return

        self._clean_run = 0
        if not self._counted:
            self._counted = True
            self._visits[slot] = min(self._visits[slot] + 1, 3)
            if self._run[slot]:
                self._run_spans_days = True
            else:
                self._run[slot] = 1
                self._run_slots += 1
        self._run_sweeps = min(self._run_sweeps + 1, 48)
        self._mean += (size - self._mean) / self._run_sweeps
        self._wander += (abs(size - self._mean) - self._wander) / self._run_sweeps

    def pattern(self) -> "str | None":
        """STAYS, RECURS, or None while there is no sign or too little to tell."""
        if self._run_spans_days and self._wander <= self._most_wander:
            return STAYS if self._run_slots >= _FEWEST_SLOTS_TO_STAY else None
        if self._run_spans_days:
            return RECURS
        repeated = sum(1 for visits in self._visits if visits >= 2)
        return RECURS if repeated else None

    def forget(self) -> None:
        self._visits = bytearray(_SLOTS)
        self._start_run()
