"""Wires the parts together. One `step(now_ms)` drives them all."""

from ivwatch.clock import Clock
from ivwatch.comms.access import Access
from ivwatch.comms.commands import Commands
from ivwatch.comms.ports import Ports
from ivwatch.comms.readings import Readings
from ivwatch.const import const
from ivwatch.control.loop import ControlLoop
from ivwatch.control.power_limit import PowerLimit
from ivwatch.hardware import MOST_INPUTS
from ivwatch.heap import Collector
from ivwatch.inputs.input import Input
from ivwatch.inputs.metering import Metering
from ivwatch.inputs.sweep_schedule import SweepSchedule
from ivwatch.store.configuration import Configuration
from ivwatch.store.events import EventLogger
from ivwatch.store.files import StateFiles
from ivwatch.store.settings import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ivwatch.hardware import Board

_SLICE_GAP_MS = const(1)
_AFTER_ERROR_MS = const(5)


class App:
    def __init__(self, board: "Board", settings: "Settings | None" = None) -> None:
        """Stored settings take the place of those given."""
        if not 1 <= len(board.stages) <= MOST_INPUTS:
            raise ValueError(f"a board has 1 to {MOST_INPUTS} inputs, not {len(board.stages)}")
        self.settings = settings = settings or Settings()
        self.clock = clock = Clock()
        self.files = files = StateFiles(board.state_folder)
        self.configuration = configuration = Configuration(settings, board.nameplate, files)
        self._logger = logger = EventLogger(clock, files)
        self.events = logger.events
        self.inputs = inputs = [
            Input(index, board, settings, clock, files, logger)
            for index in range(len(board.stages))
        ]
        self._control = ControlLoop(board, [each.control for each in inputs], logger.error)
        self.budget = self._control.budget
        ac = getattr(board, "ac", None)
        rated = ac.max_watts if ac else sum(stage.limits.max_watts for stage in board.stages)
        self.limit = limit = PowerLimit(self.budget, rated, configuration, clock, files, logger.log)
        self.collector = Collector()
        access = Access(board, clock)
        metering = Metering(inputs, settings, clock, files, access)
        self.sweeps = sweeps = SweepSchedule(board, inputs, settings, clock, files, self.collector)
        self.ports = ports = Ports(
            board,
            Readings(board, inputs, configuration, clock, logger.events, access, limit),
            Commands(sweeps, configuration, clock, logger, access, metering.file, limit),
        )
        # Work that may fail without harm to control. Each call does one slice, and returns True
        # if that was heavy or another is ready: the next step then comes at once, and is light.
        self.tasks: list[Callable[[], bool]] = [limit.step, sweeps.step, self._sample]
        self.tasks += [metering.step, self._save] + [each.dark.step for each in inputs if each.dark]
        self._while_saving = (limit.step, self._save)  # a save may wait minutes for the bus
        self._quick_tasks = (ports.console.step,) if ports.console else ()
        self.tasks += self._quick_tasks
        self._slices_due = True
        self.resting = False  # the step after each slice is left to control and the collector
        self._looked_at_s = 0
        logger.boot(files.notes)
        self.collector.plan()

    def step(self, now_ms: int) -> int:
        """Do what is due and return quickly, with the milliseconds until something next is."""
        elapsed_ms = self.clock.advance(now_ms)
        wait_ms = self._control.step(elapsed_ms)
        try:
            wait_ms = self.ports.step(elapsed_ms, wait_ms)
        except Exception as error:
            self._logger.error(error)
            wait_ms = min(wait_ms, _AFTER_ERROR_MS)
        # An excursion's points are milliseconds apart, and the bus must be released on time, so
        # nothing slow runs during either.
        link = self.ports.link
        if link and link.driving_ms:
            self._slices_due = True
        elif self._control.excursion:
            self._slices_due = True
            self.collector.collect_if_due(only_tracking=True)
        elif self.resting or self._slice():
            if self.resting:
                self.collector.collect_if_due()
            self.resting = not self.resting
            return min(wait_ms, _SLICE_GAP_MS)
        return wait_ms

    def _slice(self) -> bool:
        """Idle tasks count in seconds, so between seconds only the console is looked at."""
        uptime_s, was_busy = self.clock.uptime_s, self._slices_due
        tasks = self.tasks if was_busy or uptime_s != self._looked_at_s else self._quick_tasks
        self._looked_at_s = uptime_s
        for task in self._while_saving if self.files.saving else tasks:
            try:
                if task():
                    self._slices_due = True
                    return True
            except Exception as error:
                self._logger.error(error)
        self._slices_due = False
        if tasks is self.tasks:
            self.collector.collect_if_due(not was_busy)
        return False

    def _sample(self) -> bool:
        for each in self.inputs:  # noqa: SIM110, for a generator would allocate at each step
            if each.sampler.step(self.clock.uptime_s):
                return True
        return False

    def _save(self) -> bool:
        link = self.ports.link
        return self.files.step(self.clock.uptime_s, not (link and link.busy()))
