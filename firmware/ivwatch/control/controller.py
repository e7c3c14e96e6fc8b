"""One input's state machine: sleep, start, track, sweep, fault."""

from ivwatch.const import const
from ivwatch.control.backoff import Backoff
from ivwatch.control.energy import EnergyCounter
from ivwatch.control.envelope import Envelope
from ivwatch.control.guard import Guard
from ivwatch.control.impp import Impp
from ivwatch.control.moves import (
    Implausible,
    LimitReached,
    ease_in,
    open_circuit,
    return_to,
    step_down,
)
from ivwatch.control.perturb import PerturbObserve
from ivwatch.control.sweep import sweep, sweep_to_limit
from ivwatch.curve.buffer import SweepBuffer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ivwatch.control.moves import Excursion
    from ivwatch.control.tracker import Tracker
    from ivwatch.hardware import Stage
    from ivwatch.store.settings import Settings

SLEEP, START, TRACK, SWEEP, FAULT = "sleep", "start", "track", "sweep", "fault"

TRACKERS = {"impp": Impp, "po": PerturbObserve}
_IDLE_POLL_MS = const(500)
_START_MS = const(20)
_LEAST_SWEEP_LOAD = const(0.08)
_FEWEST_LIMITED_POINTS = const(20)
_SHED_LOAD = const(1.04)  # of a limit: beyond this the input opens at once, rather than easing back


class Controller:
    def __init__(
        self, stage: "Stage", settings: "Settings", notify: "Callable[[str, str], None]"
    ) -> None:
        stage.enable(False)
        self.stage = stage
        self._settings = settings
        self._notify = notify
        self.limits = limits = stage.limits
        self.envelope = Envelope(limits)
        self._tracker_name = settings.tracker
        self.tracker: Tracker = TRACKERS[settings.tracker](self.envelope, settings)
        self.curve = SweepBuffer()
        self.curve.least_amps = _LEAST_SWEEP_LOAD * limits.max_amps
        self.curve.volts_error = limits.volts_error
        self.curve.amps_error = limits.amps_error
        self.curve.gain_error = limits.gain_error
        self.curve_ready = False  # set by a finished sweep; no other starts until it is cleared
        self.sweep_requested = False
        self.energy = EnergyCounter()
        self.sweeps = self.scans = 0
        self.state = SLEEP
        self.fault: str | None = None  # why the stage last tripped
        self._held = False  # the limits keep the command above the tracker's
        self.volts = self.amps = self.watts = 0.0
        self.operating_point = (0.0, 0.0)  # the last one outside a sweep or scan
        self.excursion: Excursion | None = None
        self._command = limits.top_volts
        self._guard = Guard(limits)
        self._restart = Backoff(2000, 600_000)
        self._sweep_retry = Backoff(60_000, 6 * 3_600_000)
        self._scan_retry = Backoff(10_000, 600_000)
        self._retry = self._scan_retry  # that of the excursion under way
        self.due_ms = 0  # until the next action
        self._wait_ms = 0

    def step(self, elapsed_ms: int, inhibit: "str | None") -> None:
        """Act, `elapsed_ms` after the last action was planned or put off."""
        waited_ms = self._wait_ms - self.due_ms + elapsed_ms
        volts, amps = self.stage.read()
        problem = inhibit or self._guard.check(volts, amps)
        if problem:
            self.trip(problem)
            return
        self.volts, self.amps = volts, amps
        self.watts = watts = volts * amps if amps > 0 else 0.0
        if self.state != TRACK and self.state != SWEEP:
            self._idle(volts, amps, waited_ms)
            return

        self.energy.add(watts, waited_ms)
        envelope = self.envelope
        beyond = watts > envelope.watts or amps > self.limits.max_amps
        overloaded = beyond and envelope.load(volts, amps) > _SHED_LOAD
        problem = self._guard.check_response(volts, amps, self._command, overloaded, waited_ms)
        if problem:
            self.trip(problem)
        elif overloaded and self._command < self.limits.top_volts:
            self._shed()
        elif overloaded and not self.excursion:
            self.trip("the input stays beyond a limit at the highest voltage allowed")
        elif self.excursion:
            self._continue((volts, amps))
        else:
            self.operating_point = volts, amps
            if self._restart.failed or self._sweep_retry.failed or self._scan_retry.failed:
                for backoff in (self._restart, self._sweep_retry, self._scan_retry):
                    if backoff.failed:
                        backoff.wait(waited_ms)
            self._track(volts, amps, waited_ms)

    def trip(self, why: str) -> None:
        """Disable the stage. It is tried again later, each time after a longer wait."""
        before, self.fault = self.state, why
        try:
            self._stop(FAULT)
        finally:
            if before == SWEEP:
                self._retry.fail()
            if before != FAULT:
                self._restart.fail()
                self._notify("fault", why)

    def curtailed(self) -> bool:
        """Whether a limit, not the array, sets the power."""
        return self.state == TRACK and self.envelope.is_near(self.volts, self.amps)

    def limit_too_low(self) -> bool:
        """Whether the power allowed leaves too little of the curve to see."""
        return self.envelope.watts < self.curve.least_amps * self.envelope.voc

    def may_sweep(self) -> bool:
        return not (self.limit_too_low() or self._sweep_retry.remaining_ms)

    def _idle(self, volts: float, amps: float, waited_ms: int) -> None:
        self.due_ms = self._wait_ms = self._idle_poll_ms()  # unless what follows sets another
        problem = self._guard.check_idle(amps) if waited_ms >= _START_MS else None
        if problem:
            self.trip(problem)
        elif self._restart.remaining_ms:
            self._restart.wait(waited_ms)
        elif volts > self.limits.top_volts:  # no command could hold the stage unloaded
            self.trip("input overvoltage")
        elif volts < self.limits.start_volts:
            self.state = SLEEP
        elif self.state != START:
            self.state = START  # the voltage must hold for a second reading
            self.due_ms = self._wait_ms = _START_MS
        else:
            self._guard.reset()
            self._begin(TRACK, self._start())
            self.stage.enable(True)

    def _start(self) -> "Excursion":
        reading = yield from open_circuit(self.envelope)
        self.tracker.start()
        yield from step_down(self.tracker.volts, reading[0], reading, self.envelope)

    def _track(self, volts: float, amps: float, waited_ms: int) -> None:
        tracker, envelope = self.tracker, self.envelope
        if self._settings.tracker != self._tracker_name:
            self._tracker_name = self._settings.tracker
            self.tracker = tracker = TRACKERS[self._tracker_name](envelope, self._settings)
            tracker.move_to(self._command)
        flowing = amps > self.limits.some_amps
        if not flowing and volts < 0.97 * self._command:
            # The array cannot reach the command, so this is its Voc.
            if volts < self.limits.start_volts:
                self._stop(SLEEP)
                return
            self._command = envelope.voc = volts
            tracker.start()
        elif (
            flowing
            and not self._held
            and 0.99 * envelope.voc < volts < 0.95 * self.limits.top_volts
        ):
            self._begin(TRACK, self._start())  # Voc has risen since it was seen, as after dawn
            return
        elif (
            self.sweep_requested and self.curtailed() and not self.curve_ready and self.may_sweep()
        ):
            self._retry = self._sweep_retry
            self._begin(SWEEP, self._sweep_to_limit())
            return
        elif not self._held:
            wanted = tracker.wants_scan or tracker.wants_sweep or self.sweep_requested
            if wanted and self._begin_excursion():
                return
            tracker.update(volts, amps, waited_ms)

        floor = self._command - envelope.safe_drop(volts, amps)
        self._held = floor > tracker.volts
        self._send(floor if self._held else tracker.volts, self._settings.control_period_ms)

    def _begin_excursion(self) -> bool:
        tracker = self.tracker
        wanted = self.sweep_requested or tracker.wants_sweep
        if wanted and not (self.curve_ready or self.curtailed()) and self.may_sweep():
            self._retry = self._sweep_retry
            self._begin(SWEEP, self._sweep())
        elif tracker.wants_scan and not self._scan_retry.remaining_ms:
            self.scans += 1
            self._retry = self._scan_retry
            self._begin(SWEEP, tracker.scan())
        return self.state == SWEEP

    def _sweep(self) -> "Excursion":
        self.sweep_requested = self.tracker.wants_sweep = False
        try:
            yield from sweep(self.curve, self.envelope, self._command)
        except LimitReached:  # the steep part is still worth a look
            self.curve.limited = True
            self.curve_ready = self.curve.count >= _FEWEST_LIMITED_POINTS
            raise
        if self.curve.count:
            self.sweeps += 1
            self.curve_ready = True
            self.tracker.swept(self.curve)

    def _sweep_to_limit(self) -> "Excursion":
        self.sweep_requested = False
        yield from sweep_to_limit(self.curve, self.envelope, self._command)
        self.curve_ready = self.curve.count >= _FEWEST_LIMITED_POINTS
        self.sweeps += self.curve_ready

    def _begin(self, state: str, excursion: "Excursion") -> None:
        self.state, self.excursion = state, excursion
        self._send(*next(excursion))

    def _continue(self, reading: "tuple[float, float]") -> None:
        assert self.excursion
        try:
            self._send(*self.excursion.send(reading))
            return
        except StopIteration:
            self._held = False
            if self.state == SWEEP and self.tracker.volts < self._command:
                start = min(self._command, reading[0])
                self._begin(TRACK, return_to(self.tracker.volts, start, reading, self.envelope))
                return
            command = self.tracker.volts
        except Implausible as problem:
            self.trip(str(problem))
            return
        except LimitReached:
            # This point gives all that is allowed, so the tracker may as well go on from it.
            if self.state == SWEEP:
                self.tracker.move_to(self._command)
                if self._retry is self._sweep_retry:
                    self._retry.fail()
            self._held = True
            command = self._command
        self.state, self.excursion = TRACK, None
        self._send(command, self._settings.control_period_ms)

    def _shed(self) -> None:
        """Open the input, which draws nothing, and come back to the limit from the safe side."""
        if self.state == SWEEP:
            self._retry.fail()
        self._held = True
        self._begin(TRACK, ease_in(self.tracker.volts, self.envelope))

    def _send(self, volts: float, wait_ms: int) -> None:
        self._command = self.limits.clamp(volts)
        self.stage.command(self._command)
        self.due_ms = self._wait_ms = wait_ms

    def _stop(self, state: str) -> None:
        self.state, self.excursion = state, None
        self.sweep_requested = self._held = False
        self.watts, self.operating_point = 0.0, (0.0, 0.0)
        self.due_ms = self._wait_ms = self._idle_poll_ms()
        self.stage.enable(False)

    def _idle_poll_ms(self) -> int:
        return max(_IDLE_POLL_MS, self._settings.control_period_ms)
