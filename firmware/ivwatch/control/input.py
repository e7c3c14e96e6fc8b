"""One input's state machine: sleep, start, track, sweep, fault."""

from ivwatch.control.energy import EnergyCounter
from ivwatch.control.impp import Impp
from ivwatch.control.perturb import TYPICAL_VMP, PerturbObserve
from ivwatch.control.sweep import sweep
from ivwatch.curve.buffer import SweepBuffer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ivwatch.control.sweep import Excursion
    from ivwatch.hardware import Stage
    from ivwatch.store.settings import Settings

SLEEP, START, TRACK, SWEEP, FAULT = "sleep", "start", "track", "sweep", "fault"

_SLEEP_POLL_MS = 1000
_FAULT_RETRY_MS = 10_000


class Input:
    def __init__(
        self, stage: "Stage", settings: "Settings", notify: "Callable[[str, str], None]"
    ) -> None:
        self._stage = stage
        self.limits = stage.limits
        self._settings = settings
        self._notify = notify
        tracker = Impp if settings.tracker == "impp" else PerturbObserve
        self.tracker = tracker(stage.limits, settings)
        self.curve = SweepBuffer()
        self.curve.volts_error = stage.limits.volts_error
        self.curve.amps_error = stage.limits.amps_error
        self.curve_ready = False  # set by a finished sweep; no other starts until it is cleared
        self.sweep_requested = False
        self.energy = EnergyCounter()
        self.sweeps = 0
        self.state = SLEEP
        self.volts = 0.0
        self.amps = 0.0
        self._excursion: Excursion | None = None
        self._wait_ms = 0
        self._waited_ms = 0
        stage.enable(False)

    def step(self, elapsed_ms: int) -> int:
        """Act if it is time to. Returns the milliseconds until the next action."""
        self._waited_ms += elapsed_ms
        if self._waited_ms < self._wait_ms:
            return self._wait_ms - self._waited_ms
        waited_ms, self._waited_ms = self._waited_ms, 0
        volts, amps = self._stage.read()
        self.volts, self.amps = volts, amps
        if not (volts < self.limits.max_volts and amps < self.limits.max_amps):
            self._wait_ms = self._trip("the input is beyond the board's limits")
        elif self.state == TRACK:
            self.energy.add(volts * amps, waited_ms)
            self._wait_ms = self._track(volts, amps, waited_ms)
        elif self._excursion:
            self.energy.add(volts * amps, waited_ms)
            self._wait_ms = self._continue(self._excursion, (volts, amps))
        else:
            self._wait_ms = self._wake(volts)
        return self._wait_ms

    def _wake(self, voc: float) -> int:
        if voc < self.limits.start_volts:
            self.state = SLEEP
            return _SLEEP_POLL_MS
        if self.state == START:  # the voltage has held for a second reading
            self.tracker.start(voc)
            self._stage.command(self.tracker.volts)
            self._stage.enable(True)
            self.state = TRACK
        else:
            self.state = START
        return self._settings.control_period_ms

    def _track(self, volts: float, amps: float, waited_ms: int) -> int:
        tracker = self.tracker
        if volts < 0.97 * tracker.volts:  # the array cannot reach the command: this is its Voc
            if volts < self.limits.start_volts:
                self._stop(SLEEP)
                return _SLEEP_POLL_MS
            tracker.move_to(TYPICAL_VMP * volts)
        elif (self.sweep_requested or tracker.wants_sweep) and not self.curve_ready:
            self.state = SWEEP
            self._excursion = sweep(self.curve, self.limits, tracker.volts)
            return self._continue(self._excursion, None)
        else:
            tracker.update(volts, amps, waited_ms)
        self._stage.command(tracker.volts)
        return self._settings.control_period_ms

    def _continue(self, excursion: "Excursion", reading: "tuple[float, float] | None") -> int:
        try:
            volts, wait_ms = excursion.send(reading) if reading else next(excursion)
        except StopIteration:
            self._excursion = None
            self.state = TRACK
            self.sweep_requested = False
            if self.curve.count:
                self.sweeps += 1
                self.curve_ready = True
                self.tracker.swept(self.curve)
            volts, wait_ms = self.tracker.volts, self._settings.control_period_ms
        self._stage.command(self.limits.clamp(volts))
        return wait_ms

    def _trip(self, why: str) -> int:
        if self.state != FAULT:
            self._notify("fault", why)
        self._stop(FAULT)
        return _FAULT_RETRY_MS

    def _stop(self, state: str) -> None:
        self._stage.enable(False)
        self._excursion = None
        self.sweep_requested = False
        self.state = state
