"""The periodic round of sweeps: one input at a time, each diagnosed before the next starts."""

from ivwatch.control.input import SLEEP, SWEEP, TRACK
from ivwatch.diagnosis.siblings import Siblings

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
        self._siblings = Siblings(monitors)
        self._awake_at_s = [0] * len(inputs)
        self.on_verdict: Callable[[int, Curve, Verdict], None] | None = None

    def round(self) -> "Generator[int | None, None, None]":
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
                self._siblings.compare(verdicts)
            pending = spoiled
            if not pending:
                return

    def _sweep(self, index: int) -> "Generator[int | None, None, Verdict | None]":
        source, monitor = self._inputs[index], self._monitors[index]
        irradiance = self._board.irradiance()
        source.curve_ready = False
        source.sweep_requested = True
        while source.sweep_requested and source.state in (TRACK, SWEEP):
            yield 0
        source.sweep_requested = False
        if not source.curve_ready:
            return None
        try:
            curve = source.curve
            curve.irradiance = irradiance
            curve.temperature = self._board.temperature()
            curve.second_of_day = self._clock.uptime_s % _DAY_S
            verdict = yield from monitor.examine(curve)
            monitor.learn(curve, verdict)
            if self.on_verdict:
                self.on_verdict(index, curve, verdict)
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
        irradiance = self._board.irradiance()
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
