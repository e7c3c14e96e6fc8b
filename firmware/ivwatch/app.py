"""Wires the parts together. One `step(now_ms)` drives them all."""

from ivwatch import heap
from ivwatch.books import Books
from ivwatch.clock import EARLIEST_S, Clock
from ivwatch.comms.access import Access
from ivwatch.comms.ports import Ports
from ivwatch.comms.shelf import Shelf
from ivwatch.control.budget import Budget
from ivwatch.control.input import Input
from ivwatch.debug import debug
from ivwatch.diagnosis.monitor import Monitor
from ivwatch.recorder import Recorder
from ivwatch.store.diary import Diary
from ivwatch.store.events import EventLog
from ivwatch.store.keeper import Keeper
from ivwatch.store.settings import Settings
from ivwatch.survey import Survey

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ivwatch.curve.buffer import Curve
    from ivwatch.diagnosis.verdict import Verdict
    from ivwatch.hardware import Board, Stage
    from ivwatch.night import Night

MOST_INPUTS = 4
WHOLE_BOARD = -1  # in place of an input's index, in the event log
_SLICE_GAP_MS = 1
_AFTER_ERROR_MS = 5


class App:
    def __init__(self, board: "Board", settings: "Settings | None" = None) -> None:
        """Stored settings take the place of those given."""
        if not 1 <= len(board.stages) <= MOST_INPUTS:
            raise ValueError(f"a board has 1 to {MOST_INPUTS} inputs, not {len(board.stages)}")
        self._board = board
        self.settings = settings = settings or Settings()
        self.clock = Clock()
        self.events = EventLog()
        self.keeper = Keeper(board.state_folder)
        self.access = Access(board, self.clock)
        loggers = [self._logger(index) for index in range(len(board.stages))]
        self.inputs = [_input(stage, settings, log) for stage, log in zip(board.stages, loggers)]
        self.budget = Budget(board, self.inputs)
        self.monitors = [Monitor(log) for log in loggers]
        self.diaries = [Diary() for _ in loggers]
        self.shelves = [Shelf() for _ in loggers]
        self.recorders = [Recorder(self, board, index, log) for index, log in enumerate(loggers)]
        self.survey = Survey(board, self.inputs, self.monitors, settings, self.clock)
        self._books = Books(self)
        self.nights: dict[int, Night] = {}  # by input, for those that can take a dark sweep
        for index, source in enumerate(self.inputs):
            if source.limits.reverse:
                self.nights[index] = _night(self, board, index)
        self.survey.listeners += [self._shelve, self._books.hear]
        self.ports = Ports(self, board)
        # Work that may fail without harm to control. Each call does one slice, and returns True
        # if another is ready at once.
        self.tasks: list[Callable[[], bool]] = [self.survey.step, self._record, self._books.step]
        self.tasks += [night.step for night in self.nights.values()]
        self._quick_tasks = (self.ports.console.step,) if self.ports.console else ()
        self.tasks += self._quick_tasks
        self._slices_due = self._worked = True
        self._resting = False  # the step after each slice is left to control and the collector
        self._looked_at_s = 0
        self._broken: list[Input] = []  # inputs whose last control step raised
        self._excursion = False
        self._last_error = ""

        self.budget.set_power_limit(settings.power_limit_w)
        self.events.boots += 1
        self.log("boot", f"number {self.events.boots}")
        for note in self.keeper.notes:
            self.log("storage", note)
        heap.unload()
        heap.limit_garbage()

    def step(self, now_ms: int) -> int:
        """Do what is due and return quickly, with the milliseconds until something next is."""
        elapsed_ms = self.clock.advance(now_ms)
        wait_ms = self._control(elapsed_ms)
        try:
            wait_ms = self.ports.step(elapsed_ms, wait_ms)
        except Exception as error:
            self._log_error(_describe(error))
            wait_ms = min(wait_ms, _AFTER_ERROR_MS)
        # An excursion's points are milliseconds apart, and the bus must be released on time, so
        # nothing slow runs during either.
        link = self.ports.link
        if link and link.driving_ms:
            self._slices_due = True
        elif self._excursion:
            self._slices_due = True
            heap.collect_if_due()
        elif self._resting or self._slice():
            if self._resting:
                heap.collect_if_due()
            self._resting = not self._resting
            return min(wait_ms, _SLICE_GAP_MS)
        else:
            heap.collect_if_due()
        return wait_ms

    def setting(self, name: str) -> "Any":
        value = getattr(self.settings, name)
        return value or self._board.nameplate.unit if name == "unit" else value

    def change_setting(self, name: str, value: "Any") -> None:
        self.settings.update({name: value})
        self.budget.set_power_limit(self.settings.power_limit_w)
        # A plant controller may move the power limit every second; people change the rest.
        self.keeper.changed("settings", urgent=name != "power_limit_w")

    def set_clock(self, second: int) -> int:
        """Returns how far it moved. What this run has stamped with an unset clock moves too."""
        moved_s = second - self.clock.now_s()
        if self.clock.now_s() < EARLIEST_S:
            self.events.shift(moved_s)
            for shelf in self.shelves:
                shelf.shift(moved_s)
        self.clock.set(second)
        if abs(moved_s) > 2:
            self.keeper.changed("counters")
        return moved_s

    def relearn(self, index: int) -> None:
        """After a repair: learn this input's baseline and power model again."""
        self.survey.recommission(index, "commanded")
        self.recorders[index].relearn()
        if index in self.nights:
            self.nights[index].relearn()
        self.shelves[index].judged = self.shelves[index].judged_at_s = None

    def log(self, kind: str, detail: str, index: int = WHOLE_BOARD) -> None:
        self.events.add(self.clock.now_s(), index, kind, detail)
        debug("%s: %s (input %d)", kind, detail, index + 1)
        self.keeper.changed("events")
        if index != WHOLE_BOARD:
            self.keeper.changed(f"input{index + 1}", urgent="commission" in kind)

    def _slice(self) -> bool:
        """Idle tasks count in seconds, so between seconds only the console is looked at."""
        uptime_s, was_busy = self.clock.uptime_s, self._slices_due
        tasks = self.tasks if was_busy or uptime_s != self._looked_at_s else self._quick_tasks
        self._looked_at_s = uptime_s
        for task in (self._books.step,) if self.keeper.saving else tasks:
            try:
                if task():
                    self._slices_due = self._worked = True
                    return True
            except Exception as error:
                self._log_error(_describe(error))
        self._slices_due = False
        if self._worked:
            self._worked = False
            heap.unload()
        return False

    def _shelve(self, index: int, curve: "Curve", verdict: "Verdict") -> None:
        self.shelves[index].put(curve, verdict, self.monitors[index].baseline, self.clock.now_s())
        self.recorders[index].hear(curve, verdict)
        if index in self.nights:
            self.nights[index].hear(curve, verdict)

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
                    if self._broken and source in self._broken:
                        self._broken.remove(source)
                except Exception as error:
                    self._fail(source, error)
            if source.due_ms < wait_ms:
                wait_ms = source.due_ms
            if source.excursion:
                excursion = True
        self._excursion = excursion
        if not self._broken:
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
            self.log("error", text)

    def _logger(self, index: int) -> "Callable[[str, str], None]":
        return lambda kind, detail: self.log(kind, detail, index)


def _input(stage: "Stage", settings: Settings, log: "Callable[[str, str], None]") -> Input:
    if not stage.limits.reverse:
        return Input(stage, settings, log)
    from ivwatch.control.reversible import ReversibleInput

    return ReversibleInput(stage, settings, log)


def _night(app: App, board: "Board", index: int) -> "Night":
    from ivwatch.night import Night

    return Night(app, board, index)


def _describe(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"[:80]
