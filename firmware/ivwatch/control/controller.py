"""One input's state machine: sleep, start, track, sweep, fault."""

from ivwatch.const import const
from ivwatch.control.backoff import Backoff
from ivwatch.control.bypass import Bypass
from ivwatch.control.energy import EnergyCounter
from ivwatch.control.envelope import Envelope
from ivwatch.control.guard import Guard
from ivwatch.control.impp import Impp
from ivwatch.control.meter import SPREAD_MS, Meter
from ivwatch.control.moves import (
    Implausible,
    LimitReached,
    ease_in,
    load_up,
    open_circuit,
    return_to,
)
from ivwatch.control.perturb import PerturbObserve
from ivwatch.control.profile import GLANCE_MS
from ivwatch.control.survey import Survey
from ivwatch.control.sweep import sweep, sweep_to_limit
from ivwatch.curve.buffer import SweepBuffer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ivwatch.control.moves import Excursion, Reading
    from ivwatch.control.tracker import Tracker
    from ivwatch.hardware import Stage
    from ivwatch.store.settings import Settings

SLEEP, START, TRACK, SWEEP, FAULT = "sleep", "start", "track", "sweep", "fault"

TRACKERS = {"impp": Impp, "po": PerturbObserve}
_IDLE_POLL_MS = const(500)
_START_MS = const(20)
_LEAST_SWEEP_LOAD = const(0.08)
_FEWEST_LIMITED_POINTS = const(20)
_ZERO_RATE = const(0.2)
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
        self.profile = self.envelope.profile
        self._meter = Meter(stage, self.profile)
        self._survey = Survey(self.envelope, self._meter)
        self.bypass = Bypass()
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
        self._unheld = False  # the diode passes more than a limit allows
        self.volts = self.amps = self.watts = 0.0
        self.operating_point = (0.0, 0.0)  # the last one outside a sweep or scan
        self.excursion: Excursion | None = None
        self._command = limits.top_volts
        self._guard = Guard(self.envelope)
        self._restart = Backoff(2000, 600_000)
        self._sweep_retry = Backoff(60_000, 6 * 3_600_000)
        self._scan_retry = Backoff(10_000, 600_000)
        self._retry = self._scan_retry  # that of the excursion under way
        self.due_ms = 0  # until the next action
        self._wait_ms = 0

    def step(self, elapsed_ms: int, inhibit: "str | None") -> None:
        """Act, `elapsed_ms` after the last action was planned or put off."""
        waited_ms = self._wait_ms - self.due_ms + elapsed_ms
        meter, envelope = self._meter, self.envelope
        volts, amps = meter.read()
        problem = inhibit or self._guard.check(volts, amps)
        if problem:
            self.trip(problem)
            return
        if self.state != TRACK and self.state != SWEEP:
            self._idle(volts, amps, waited_ms)
            return
        watts = volts * amps
        beyond = watts > envelope.watts or amps > self.limits.max_amps
        if self._wait_ms == GLANCE_MS:
            beyond = False
        elif (
            meter.gathered
            or beyond
            or ((self._held or self.bypass.at_bus_ms) and self.state == TRACK)
            or (self.profile.rippled and not self._may_read_once(volts, amps))
        ):  # where the ripple would mislead a single reading
            mean = meter.gather(volts, amps, waited_ms)
            if not mean:
                self.due_ms = self._wait_ms = SPREAD_MS
                return
            (volts, amps), waited_ms = mean, meter.waited_ms
            watts = volts * amps
            beyond = envelope.load(volts, amps) > _SHED_LOAD
        self.volts, self.amps, self.watts = volts, amps, watts if amps > 0 else 0.0
        self.energy.add(watts, waited_ms)
        self._act(volts, amps, waited_ms, beyond and not self._passes_by_diode(volts))

    def _may_read_once(self, volts: float, amps: float) -> bool:
        return self.state == SWEEP and self.envelope.is_clear_of_ripple(volts, amps)

    def _act(self, volts: float, amps: float, waited_ms: int, overloaded: bool) -> None:
        problem = self._guard.check_response(volts, amps, self._command, overloaded, waited_ms)
        if problem:
            self.trip(problem)
        elif overloaded and self._command < self.limits.top_volts:
            self._shed((volts, amps))
        elif overloaded and not self.excursion:
            self.trip("the input stays beyond a limit at the highest voltage allowed")
        elif self.excursion:
            self._meter.waited_ms = waited_ms
            self._continue((volts, amps))
        else:
            self.operating_point = volts, amps
            if self._restart.failed or self._sweep_retry.failed or self._scan_retry.failed:
                for backoff in (self._restart, self._sweep_retry, self._scan_retry):
                    if backoff.failed:
                        backoff.wait(waited_ms)
            self._track(volts, amps, waited_ms)

    def _passes_by_diode(self, volts: float) -> bool:
        """Stopping the stage would not lower that power, so it is reported and is no fault."""
        unloaded = self._command == self.limits.top_volts and volts < 0.95 * self._command
        if not (unloaded and self.envelope.is_at_bus(volts)):
            return False
        if not self._unheld:
            self._unheld = True
            self._notify("limit", "not held: Voc is above the bus")
        return True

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
        self.volts, self.amps = volts, amps
        self.due_ms = self._wait_ms = self._idle_poll_ms()  # unless what follows sets another
        problem = self._guard.check_idle(volts, amps) if waited_ms >= _START_MS else None
        if problem:
            self.trip(problem)
        elif self._restart.remaining_ms:
            self._restart.wait(waited_ms)
        elif volts > self.limits.top_volts:  # no command could hold the stage unloaded
            self.trip("input overvoltage")
        elif volts < self.limits.start_volts:
            self.state = SLEEP
            if not self.envelope.is_at_bus(volts):
                self._meter.correct_zero(_ZERO_RATE * amps)
        elif self.state != START:
            # The voltage must hold for a second reading. Meanwhile a filtered reference leaves the
            # last operating point, from which the stage would empty the capacitor at once.
            self.state = START
            self._send(self.limits.top_volts, _START_MS)
        else:
            self._guard.reset()
            self._survey.restart()
            self._begin(TRACK, self._start((volts, amps), True))
            self.stage.enable(True)

    def _start(self, reading: "Reading", from_rest: bool) -> "Excursion":
        reading = yield from open_circuit(reading, self.envelope)
        if from_rest:
            reading = yield from self._survey.find_zero()
        self.tracker.start()
        yield from load_up(self.tracker.volts, reading, self.envelope)

    def _measure_stage(self) -> "Excursion":
        yield from self._survey.run(self.tracker.volts)
        self.tracker.move_to(self._survey.home)
        yield from load_up(self.tracker.volts, (self.volts, self.amps), self.envelope)

    def _track(self, volts: float, amps: float, waited_ms: int) -> None:
        tracker, envelope, bypass = self.tracker, self.envelope, self.bypass
        if self._settings.tracker != self._tracker_name:
            self._tracker_name = self._settings.tracker
            self.tracker = tracker = TRACKERS[self._tracker_name](envelope, self._settings)
            tracker.move_to(self._command)
        flowing = amps > self.profile.least_amps
        at_bus = flowing and envelope.is_at_bus(volts)
        if at_bus and not self._held:
            bypass.update(tracker, volts, self._command, envelope.bus_volts, waited_ms)
            self._command = min(self._command, 1.03 * volts)  # any higher is all the same
        elif bypass.at_bus_ms:
            bypass.leave()
        self._survey.look_in_ms -= waited_ms

        if not flowing and volts < 0.97 * self._command:
            # The array cannot reach the command, so this is its Voc.
            if volts < self.limits.start_volts:
                self._stop(SLEEP)
                return
            envelope.voc = volts
            self._command = envelope.unloaded_volts(volts)
            tracker.start()
        elif self._held:
            wanted = self.sweep_requested and not self.curve_ready
            if wanted and self.curtailed() and self.may_sweep():
                self._retry = self._sweep_retry
                self._begin(SWEEP, self._sweep_to_limit())
                return
        elif (
            volts > 0.99 * envelope.voc
            and amps > self.limits.some_amps
            and volts < 0.95 * self.limits.top_volts
            and not at_bus
        ):
            self._begin(TRACK, self._start((volts, amps), False))  # Voc has risen, as after dawn
            return
        elif self._survey.look_in_ms <= 0 and self._survey.is_due(amps):
            self._begin(TRACK, self._measure_stage())
            return
        else:
            wanted = tracker.wants_scan or tracker.wants_sweep or self.sweep_requested
            if wanted and self._begin_excursion():
                return
            tracker.update(volts, amps, waited_ms)

        command, self._held = tracker.volts, False
        if bypass.active:
            command = self.limits.top_volts
        elif command < self._command or not envelope.has_room(amps, self.watts):
            floor = self._command - envelope.single_drop(volts, amps)
            if floor > command:
                command, self._held = floor, True
        self._send(command, self._settings.control_period_ms)

    def _begin_excursion(self) -> bool:
        tracker = self.tracker
        curtailed = self.curtailed()
        wanted = self.sweep_requested or (tracker.wants_sweep and not curtailed)
        if wanted and not self.curve_ready and self.may_sweep():
            self._retry = self._sweep_retry
            self._begin(SWEEP, self._sweep_to_limit() if curtailed else self._sweep())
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
        yield from sweep_to_limit(self.curve, self.envelope, self._command, self.operating_point)
        self.curve_ready = self.curve.count >= _FEWEST_LIMITED_POINTS
        self.sweeps += self.curve_ready

    def _begin(self, state: str, excursion: "Excursion") -> None:
        if self.bypass.active:  # the tracker has wandered meanwhile
            self.bypass.leave()
            self.tracker.move_to(self._command)
        self.state, self.excursion = state, excursion
        self._send(*next(excursion))

    def _continue(self, reading: "Reading") -> None:
        assert self.excursion
        envelope, tracker = self.envelope, self.tracker
        try:
            self._send(*self.excursion.send(reading))
            return
        except StopIteration:
            going_on = self.state != SWEEP or tracker.volts == self._command
            self._held = self._held and not going_on
        except Implausible as problem:
            self.trip(str(problem))
            return
        except LimitReached as reached:
            if self.state == SWEEP and self._retry is self._sweep_retry:
                self._retry.fail()
            # A point that gives all the power allowed is as good as any. The current limit can be
            # met far below the peak, and then the input goes back.
            self._held = going_on = tracker.volts < reached.command or envelope.is_near_in_watts(
                *reading
            )
            if self._held and self.state == SWEEP:
                tracker.move_to(reached.command)
            self._command = reached.command
        if going_on:
            self.state, self.excursion = TRACK, None
            self._send(self._command, self._settings.control_period_ms)
        else:
            self._begin(TRACK, return_to(tracker.volts, self._command, reading, envelope))

    def _shed(self, reading: "Reading") -> None:
        """Open the input, which draws nothing, and come back to the limit from the safe side."""
        if self.state == SWEEP:
            self._retry.fail()
        self._held = True
        self._begin(TRACK, ease_in(self.tracker.volts, reading, self.envelope))

    def _send(self, volts: float, wait_ms: int) -> None:
        """`volts` is what the voltmeter should then read."""
        self._command = volts = self.limits.clamp(volts)
        self.stage.command(self.envelope.reference(volts))
        self.due_ms = self._wait_ms = wait_ms

    def _stop(self, state: str) -> None:
        self.state, self.excursion = state, None
        self.sweep_requested = self._held = self._unheld = False
        self._meter.gathered = 0
        self.bypass.leave()
        self.watts, self.operating_point = 0.0, (0.0, 0.0)
        self.due_ms = self._wait_ms = self._idle_poll_ms()
        self.stage.enable(False)

    def _idle_poll_ms(self) -> int:
        return max(_IDLE_POLL_MS, self._settings.control_period_ms)
