"""The periodic round of sweeps: each input in turn, and then their diagnoses."""

from ivwatch.clock import DAY_S
from ivwatch.const import const
from ivwatch.control.controller import SLEEP, SWEEP, TRACK
from ivwatch.diagnosis.judge import NO_SIBLINGS
from ivwatch.hardware import read_sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Sequence

    from ivwatch.clock import Clock
    from ivwatch.curve.buffer import Curve
    from ivwatch.diagnosis.references import Deficit
    from ivwatch.diagnosis.verdict import Verdict
    from ivwatch.hardware import Board
    from ivwatch.heap import Collector
    from ivwatch.inputs.input import Input
    from ivwatch.store.files import StateFiles
    from ivwatch.store.settings import Settings

_FIRST_ROUND_S = const(30)
_END_POINTS = const(4)  # that stand for Isc
_RETRIES = const(2)
_RETRY_S = const(20)
_DAYLIGHT = const(100.0)  # W/m2
_SIBLINGS_REST_S = const(6 * 3600)


class SweepSchedule:
    def __init__(
        self,
        board: "Board",
        inputs: "Sequence[Input]",
        settings: "Settings",
        clock: "Clock",
        files: "StateFiles",
        collector: "Collector",
    ) -> None:
        self._board = board
        self.inputs = inputs
        self._settings = settings
        self._clock = clock
        self._collector = collector
        self.siblings = None
        if len(inputs) > 1:  # no other board loads this code
            from ivwatch.diagnosis.siblings import Siblings

            self.siblings = Siblings([each.monitor for each in inputs])
            self._file = files.open("siblings", self.siblings, _SIBLINGS_REST_S)
        self._awake_at_s = [0] * len(inputs)
        self._round: Generator[int | None, None, None] | None = None
        self._round_started_s = -1
        self._requested = False
        self._resume_s = _FIRST_ROUND_S
        self.listeners: list[Callable[[int, Curve, Verdict], None]] = []

    def step(self) -> bool:
        """Run one slice. True if it worked, and is not waiting."""
        now_s = self._clock.uptime_s
        if now_s < self._resume_s:
            return False
        work, self._round = self._round, None  # a round that raises is not taken up again
        if work is None:
            for each in self.inputs:
                each.control.curve_ready = False  # a tracker's own sweeps are not diagnosed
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
            return True
        self._round = work
        self._resume_s = now_s + (pause_s or 0)
        return pause_s is None

    def request(self) -> None:
        """Start a round now, or as soon as the one under way has ended."""
        self._requested, self._resume_s = True, 0

    def relearn(self, index: int) -> None:
        self.inputs[index].relearn()
        if self.siblings:
            self.siblings.forget(index)

    def _sweep_all(self) -> "Generator[int | None, None, None]":
        """Yields None between slices of work, or the seconds for which it has nothing to do."""
        siblings = self.siblings
        pending = [each for each in self.inputs if self._is_awake(each.index)]
        for attempt in range(1 + _RETRIES):
            if attempt:
                yield _RETRY_S
            if pending:  # now, and not in the midst of a sweep
                self._collector.collect()
                yield None
            ends: list[tuple[float, float] | None] = [None] * len(self.inputs)
            for each in pending:
                ends[each.index] = yield from self._sweep(each)
            verdicts: list[Verdict | None] = [None] * len(self.inputs)
            for each in pending:
                if each.control.curve_ready:
                    deficits = siblings.deficits(each.index, ends) if siblings else NO_SIBLINGS
                    verdicts[each.index] = yield from self._diagnose(each, deficits)
            if not attempt and siblings:  # a retry is taken in other light than its siblings'
                siblings.compare(verdicts)
                yield None
                siblings.learn_ends(ends, verdicts)
                if any(verdict and verdict.enabled for verdict in verdicts):
                    self._file.changed()
                yield None
            pending = [each for each, said in zip(self.inputs, verdicts) if said and said.retry]
            if not pending:
                return

    def _sweep(self, each: "Input") -> "Generator[int | None, None, tuple[float, float] | None]":
        """Returns Isc and Voc as they were read, if the sweep was whole."""
        control, curve = each.control, each.control.curve
        irradiance = read_sensor(self._board.irradiance)
        control.curve_ready = False
        control.sweep_requested = True
        while control.state == SWEEP or (
            control.sweep_requested and control.state == TRACK and control.may_sweep()
        ):
            yield 0
        control.sweep_requested = False
        if not control.curve_ready:
            each.monitor.limited |= control.curtailed() or control.limit_too_low()
            return None
        curve.irradiance = irradiance
        curve.temperature = read_sensor(self._board.temperature)
        curve.day, curve.second_of_day = divmod(self._clock.now_s(), DAY_S)
        isc = sum(curve.i[curve.count - _END_POINTS : curve.count]) / _END_POINTS
        whole = isc > curve.least_amps and not curve.limited and curve.shows_voc()
        return (isc, curve.v[0]) if whole else None

    def _diagnose(
        self, each: "Input", siblings: "tuple[Deficit, Deficit]"
    ) -> "Generator[int | None, None, Verdict]":
        curve, monitor = each.control.curve, each.monitor
        try:
            if self._settings.datasheet and monitor.commissioning and not monitor.sheet:
                # Most boards have none, so its code loads on first use, a module in each slice.
                __import__("ivwatch.diagnosis.rated")
                yield None
                from ivwatch.diagnosis.sheet_reference import reference_for

                monitor.sheet = reference_for(self._settings, each.index)
            verdict = yield from self._collector.with_room(monitor.examine(curve, siblings))
            yield None
            monitor.learn(curve, verdict)
            yield None
            each.hear(curve, verdict)
            for listener in self.listeners:
                yield None
                listener(each.index, curve, verdict)
        finally:
            each.control.curve_ready = False
        yield from monitor.commission(self._settings.commissioning_sweeps)
        yield None
        return verdict

    def _is_awake(self, index: int) -> bool:
        """Also reports an input that sleeps through daylight."""
        now_s = self._clock.uptime_s
        if self.inputs[index].control.state != SLEEP:
            self._awake_at_s[index] = now_s
            return True
        irradiance = read_sensor(self._board.irradiance)
        sibling_works = any(
            other.state == TRACK and other.amps > 0.1 * other.limits.max_amps
            for other in [each.control for each in self.inputs]
        )
        if (
            sibling_works
            or (irradiance is not None and irradiance > _DAYLIGHT)
            or (irradiance is None and now_s - self._awake_at_s[index] > DAY_S)
        ):
            self.inputs[index].monitor.saw_no_voltage()
        return False
