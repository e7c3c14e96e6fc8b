"""Wires the parts together. One `step(now_ms)` drives them all."""

from ivwatch.clock import Clock
from ivwatch.control.budget import Budget
from ivwatch.control.input import Input
from ivwatch.diagnosis.monitor import Monitor
from ivwatch.recorder import Recorder
from ivwatch.store.events import EventLog
from ivwatch.store.settings import Settings
from ivwatch.survey import Survey

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ivwatch.hardware import Board

MOST_INPUTS = 4
WHOLE_BOARD = -1  # in place of an input's index, in the event log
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
        self.budget = Budget(board, self.inputs)
        self.monitors = [Monitor(self._logger(index)) for index in range(len(self.inputs))]
        self.survey = Survey(board, self.inputs, self.monitors, settings, self.clock)
        self.recorders = [
            Recorder(board, index, source, self.monitors[index], settings, self._logger(index))
            for index, source in enumerate(self.inputs)
        ]
        self.survey.listeners.append(lambda index, *swept: self.recorders[index].hear(*swept))
        # Work that may fail without harm to control. Each call does one slice, and returns True
        # if another is ready at once.
        self.tasks: list[Callable[[], bool]] = [self.survey.step, self._record]
        self._broken: list[Input] = []  # inputs whose last control step raised
        self._excursion = False
        self._last_error = ""

    def step(self, now_ms: int) -> int:
        """Do what is due and return quickly, with the milliseconds until something next is."""
        wait_ms = self._control(self.clock.advance(now_ms))
        # An excursion's points are milliseconds apart, so nothing slow runs during one.
        if not self._excursion:
            for task in self.tasks:
                try:
                    if task() and wait_ms > _SLICE_GAP_MS:
                        wait_ms = _SLICE_GAP_MS
                except Exception as error:
                    self._log_error(_describe(error))
        return wait_ms

    def relearn(self, index: int) -> None:
        """After a repair: learn this input's baseline and power model again."""
        self.survey.recommission(index, "commanded")
        self.recorders[index].relearn()

    def _record(self) -> bool:
        for recorder in self.recorders:  # noqa: SIM110, for a generator would allocate at each step
            if recorder.step(self.clock.uptime_s):
                return True
        return False

    def _control(self, elapsed_ms: int) -> int:
        wait_ms = 1 << 20
        acted = excursion = False
        inhibit = None
        for source in self.inputs:
            if source.due_ms > elapsed_ms:
                source.due_ms -= elapsed_ms
            else:
                try:
                    if not acted:
                        inhibit = self.budget.update(self._excursion)
                        acted = True
                    source.step(elapsed_ms, inhibit)
                    if source in self._broken:
                        self._broken.remove(source)
                except Exception as error:
                    self._fail(source, error)
            if source.due_ms < wait_ms:
                wait_ms = source.due_ms
            if source.excursion:
                excursion = True
        self._excursion = excursion
        if acted and not self._broken:
            self._board.feed_watchdog()
        return wait_ms

    def _fail(self, source: Input, error: Exception) -> None:
        if source not in self._broken:
            self._broken.append(source)
        try:
            source.trip("exception in control: " + _describe(error))
        except Exception as worse:  # the stage may still be on; the starved watchdog will end that
            self._log_error(_describe(worse))

    def _log_error(self, text: str) -> None:
        if text != self._last_error:  # one that repeats must not flush the log
            self._last_error = text
            self.events.add(self.clock.uptime_s, WHOLE_BOARD, "error", text)

    def _logger(self, index: int) -> "Callable[[str, str], None]":
        return lambda kind, detail: self.events.add(self.clock.uptime_s, index, kind, detail)


def _describe(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"[:80]
