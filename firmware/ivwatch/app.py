"""Wires the parts together. One `step(now_ms)` drives them all."""

from ivwatch.clock import Clock
from ivwatch.control.input import SWEEP, Input
from ivwatch.diagnosis.monitor import Monitor
from ivwatch.store.events import EventLog
from ivwatch.store.settings import Settings
from ivwatch.survey import Survey

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from ivwatch.hardware import Board

MOST_INPUTS = 4
_FIRST_ROUND_S = 10
_SLICE_GAP_MS = 2


class App:
    def __init__(self, board: "Board", settings: "Settings | None" = None) -> None:
        if not 1 <= len(board.stages) <= MOST_INPUTS:
            raise ValueError(f"a board has 1 to {MOST_INPUTS} inputs, not {len(board.stages)}")
        self._board = board
        self.settings = settings = settings or Settings()
        self.clock = Clock()
        self.events = EventLog()
        self.inputs = [
            Input(stage, settings, self._logger(index)) for index, stage in enumerate(board.stages)
        ]
        self.monitors = [Monitor(self._logger(index)) for index in range(len(self.inputs))]
        self.survey = Survey(board, self.inputs, self.monitors, settings, self.clock)
        self._round: Generator[int | None, None, None] | None = None
        self._round_started_s = _FIRST_ROUND_S - settings.sweep_interval_s
        self._resume_s = 0

    def step(self, now_ms: int) -> int:
        """Do what is due and return quickly, with the milliseconds until something next is."""
        elapsed_ms = self.clock.advance(now_ms)
        wait_ms = 1 << 20
        sweeping = False
        for source in self.inputs:
            due_ms = source.step(elapsed_ms)
            if due_ms < wait_ms:
                wait_ms = due_ms
            if source.state == SWEEP:
                sweeping = True
        self._board.feed_watchdog()
        # A sweep's points are milliseconds apart, so nothing slow runs during one.
        if not sweeping and self._survey_slice():
            return min(wait_ms, _SLICE_GAP_MS)
        return wait_ms

    def _survey_slice(self) -> bool:
        """Run one slice of the round of sweeps. True if another is ready at once."""
        now_s = self.clock.uptime_s
        if self._round is None:
            for source in self.inputs:
                source.curve_ready = False  # the tracker's own sweeps are not diagnosed
            if now_s - self._round_started_s < self.settings.sweep_interval_s:
                return False
            self._round_started_s = now_s
            self._round = self.survey.round()
        elif now_s < self._resume_s:
            return False
        try:
            pause_s = next(self._round)
        except StopIteration:
            self._round = None
            return False
        self._resume_s = now_s + (pause_s or 0)
        return pause_s is None

    def _logger(self, index: int) -> "Callable[[str, str], None]":
        return lambda kind, detail: self.events.add(self.clock.uptime_s, index, kind, detail)
