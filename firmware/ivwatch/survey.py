"""The periodic round of sweeps: one input at a time, each diagnosed before the next starts."""

from ivwatch import heap
from ivwatch.control.input import SLEEP, SWEEP, TRACK
from ivwatch.diagnosis.siblings import Siblings
from ivwatch.hardware import read_sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Sequence

    from ivwatch.clock import Clock
    from ivwatch.control.input import Input
    from ivwatch.curve.buffer import Curve
    from ivwatch.diagnosis.monitor import Monitor
    from ivwatch.diagnosis.verdict import Verdict
    from ivwatch.hardware import Board
    from ivwatch.store.settings import Settings

_FIRST_ROUND_S = 30
_RETRIES = 2
_RETRY_S = 20
_DAYLIGHT = 100.0  # W/m2
_DAY_S = 86_400


class Survey:
    def __init__(
        self,
        board: "Board",
        inputs: "Sequence[Input]",
        monitors: "Sequence[Monitor]",
        settings: "Settings",
        clock: "Clock",
    ) -> None:
        self._board = board
        self._inputs = inputs
        self._monitors = monitors
        self._settings = settings
        self._clock = clock
        self.siblings = Siblings(monitors)
        self._awake_at_s = [0] * len(inputs)
        self._round: Generator[int | None, None, None] | None = None
        self._round_started_s = -1
        self._requested = False
        self._resume_s = _FIRST_ROUND_S
        self.listeners: list[Callable[[int, Curve, Verdict], None]] = []

    def step(self) -> bool:
        """Run one slice. True if another is ready at once."""
        now_s = self._clock.uptime_s
        if now_s < self._resume_s:
            return False
        work, self._round = self._round, None  # a round that raises is not taken up again
        if work is None:
            for source in self._inputs:
                source.curve_ready = False  # a tracker's own sweeps are not diagnosed
            interval_s = self._settings.sweep_interval_s
            due = interval_s and not 0 <= self._round_started_s > now_s - interval_s
            if not (due or self._requested):
                return False
            self._requested = False
            self._round_started_s = now_s
            work = self._sweep_all()
        try:
            pause_s = next(work)
        except StopIteration:
            return False
        self._round = work
        self._resume_s = now_s + (pause_s or 0)
        return pause_s is None

    def request(self) -> None:
        """Start a round now, or as soon as the one under way has ended."""
        self._requested, self._resume_s = True, 0

    def recommission(self, index: int, why: str) -> None:
        self._monitors[index].recommission(why)
        self.siblings.forget(index)

    def _sweep_all(self) -> "Generator[int | None, None, None]":
        """Yields None between slices of work, or the seconds for which it has nothing to do."""
        verdicts: list[Verdict | None] = [None] * len(self._inputs)
        pending = [index for index in range(len(verdicts)) if self._is_awake(index)]
        for attempt in range(1 + _RETRIES):
            if attempt:
                yield _RETRY_S
            spoiled = []
            for index in pending:
                verdicts[index] = verdict = yield from self._sweep(index)
                if verdict and verdict.retry:
                    spoiled.append(index)
            if not attempt:  # a retry is taken in other light than its siblings' sweeps
                self.siblings.compare(verdicts)
            pending = spoiled
            if not pending:
                return

    def _sweep(self, index: int) -> "Generator[int | None, None, Verdict | None]":
        source, monitor = self._inputs[index], self._monitors[index]
        irradiance = read_sensor(self._board.irradiance)
        source.curve_ready = False
        source.sweep_requested = True
        # Under a limit the sweep is put off to the next round, so no curtailed curve is judged.
        while source.state == SWEEP or (
            source.sweep_requested and source.state == TRACK and source.may_sweep()
        ):
            yield 0
        source.sweep_requested = False
        if not source.curve_ready:
            return None
        try:
            curve = source.curve
            curve.irradiance = irradiance
            curve.temperature = read_sensor(self._board.temperature)
            curve.second_of_day = self._clock.now_s() % _DAY_S
            verdict = yield from heap.with_room(monitor.examine(curve))
            monitor.learn(curve, verdict)
            for listener in self.listeners:
                yield None
                listener(index, curve, verdict)
        finally:
            source.curve_ready = False
        learning = monitor.commissioning
        if learning and learning.ready(self._settings.commissioning_sweeps):
            yield from monitor.finish_commissioning()
        return verdict

    def _is_awake(self, index: int) -> bool:
        """Also reports an input that sleeps through daylight."""
        now_s = self._clock.uptime_s
        if self._inputs[index].state != SLEEP:
            self._awake_at_s[index] = now_s
            return True
        irradiance = read_sensor(self._board.irradiance)
        sibling_works = any(
            other.state == TRACK and other.amps > 0.1 * other.limits.max_amps
            for other in self._inputs
        )
        if (
            sibling_works
            or (irradiance is not None and irradiance > _DAYLIGHT)
            or (irradiance is None and now_s - self._awake_at_s[index] > _DAY_S)
        ):
            self._monitors[index].saw_no_voltage()
        return False
