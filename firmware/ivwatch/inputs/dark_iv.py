"""A bidirectional module converter's night: one dark sweep, paired with the day's light curve."""

import math
from array import array

from ivwatch.const import const
from ivwatch.control.controller import SLEEP
from ivwatch.control.dark_sweep import READINGS, dark_sweep
from ivwatch.curve.dark import DarkCurve
from ivwatch.diagnosis.alarms import DAMAGE
from ivwatch.diagnosis.baseline import VOC_PER_KELVIN
from ivwatch.diagnosis.light_dark import Pair, changes, measure
from ivwatch.diagnosis.modes import evidence, name_mode
from ivwatch.diagnosis.screening import plausible_sensors
from ivwatch.diagnosis.verdict import DEGRADATION, PID, SHADING, YES
from ivwatch.hardware import read_sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from ivwatch.clock import Clock
    from ivwatch.control.reversible import ReversibleController
    from ivwatch.curve.buffer import Curve
    from ivwatch.diagnosis.monitor import Monitor
    from ivwatch.diagnosis.verdict import Verdict
    from ivwatch.hardware import Board
    from ivwatch.store.files import StateFile
    from ivwatch.store.settings import Settings

_COOLING_S = const(7200)
_RETRY_S = const(1800)
_TRIES = const(6)
_CELL_VOLTS = const(0.635)
_USUAL_CELSIUS = const(45.0)
_USUAL_CELLS = (36, 48, 60, 72, 96)
_MODULE_SLACK_K = const(3.0)  # under a clear sky, a module is colder than the air
_AIR_SLACK_K = const(8.0)
_HEADROOM = const(1.12)  # the sweep goes a little beyond the current at which it is read
# point: (indicator, point of its change)
POINTS = {
    "FFDark": ("ff_dark", "DFFDark"),
    "VdMax": ("vd_max", "DVdMax"),
    "RsLd": ("rs_ld_ohm", "DRsLd"),
    "LogJA": ("jloss_a", "DLogJA"),
    "LogJB": ("jloss_b", "DLogJB"),
    "FF": ("ff", "DFF"),
    "Isc": ("isc", "DIsc"),
    "Pmax": ("pmax", "DPmax"),
    "SupW": ("superposed_w", "DSupW"),
}


class DarkIV:
    STATE = ("reference", "latest", "changes", "mode", "taken_at_s", "curve", "first_curve")

    def __init__(
        self,
        control: "ReversibleController",
        monitor: "Monitor",
        board: "Board",
        settings: "Settings",
        clock: "Clock",
        notify: "Callable[[str, str], None]",
    ) -> None:
        self._control, self._monitor, self._board = control, monitor, board
        self._settings, self._clock, self._notify = settings, clock, notify
        self._work: Generator[bool, None, None] | None = None
        self._lit_at_s = self._tries = 0
        self.note: str | None = None  # why the last try gave no result
        self._light: tuple[float, float, float, float] | None = None  # Isc, Voc, Imp, Vmp
        self._shaded, self._degraded, self._likely_cells = False, False, 0
        self._amps_sum = self._suns_sum = 0.0
        self.forget()

    def keep_in(self, file: "StateFile", alarms_file: "StateFile") -> None:
        self._file, self._alarms_file = file, alarms_file

    def forget(self) -> None:
        """The next night's pair becomes the reference."""
        self.reference: dict[str, Any] | None = None
        self.latest: dict[str, Any] = {}
        self.changes: dict[str, float | None] = {}
        self.mode = "undefined"
        self.taken_at_s: int | None = None
        self.curve = self.first_curve = array("f")  # volts and amperes in turn, at 25 C

    def relearn(self) -> None:
        self._work = None
        self._start_day()
        self.forget()
        self._file.changed()

    def hear(self, curve: "Curve", verdict: "Verdict") -> None:
        """Keep the day's strongest curve, which passing shade has spared."""
        found = verdict.parameters
        if verdict.retry or not (verdict.enabled and found and found.ff):
            return
        assert found.isc and found.voc and found.imp and found.vmp
        if self._tries:  # the night gave nothing, and its day is stale now
            self._start_day()
        if verdict.irradiance_measured and curve.irradiance:
            self._amps_sum += found.isc
            self._suns_sum += curve.irradiance / 1000
        if not self._light or found.imp * found.vmp > self._light[2] * self._light[3]:
            self._light = found.isc, found.voc, found.imp, found.vmp
            self._shaded = verdict.state(SHADING) == YES
            self._degraded = verdict.state(DEGRADATION) == YES
            celsius = plausible_sensors(curve)[1]
            warmer = (_USUAL_CELSIUS if celsius is None else celsius) - 25
            cells = found.voc / (1 + VOC_PER_KELVIN * warmer) / _CELL_VOLTS
            self._likely_cells = min(_USUAL_CELLS, key=lambda count: abs(count - cells))

    def step(self) -> bool:
        """Run one slice. True if another is ready at once."""
        work, self._work = self._work, None
        if work is None:
            if not self._is_due():
                return False
            work = self._examine()
        for ready in work:
            self._work = work
            return ready
        return False

    def values(self) -> "dict[str, Any]":
        values: dict[str, Any] = {"Mode": self.mode, "Tms": self.taken_at_s, "Note": self.note}
        values.update(DarkCells=self.latest.get("cells"), DarkT=self.latest.get("dark_celsius"))
        for point, (name, change_point) in POINTS.items():
            value, change = self.latest.get(name), self.changes.get(name)
            if point.startswith("Log"):
                value = value and math.log10(value)
                change = None if change is None else math.log10(max(1 + change, 1e-9))
            elif change is not None:
                change *= 100
            values[point], values[change_point] = value, change
        return values

    def evidence(self) -> "list[str]":
        return evidence(self.changes) if self.changes else []

    def point(self, place: int) -> "dict[str, Any]":
        values = {}
        for names, curve in ((("V", "A"), self.curve), (("V0", "A0"), self.first_curve)):
            if 2 * place < len(curve):
                values[names[0]], values[names[1]] = curve[2 * place], curve[2 * place + 1]
        return values

    def _start_day(self) -> None:
        self._light, self._tries, self._amps_sum, self._suns_sum = None, 0, 0.0, 0.0

    def _is_due(self) -> bool:
        now_s, control = self._clock.uptime_s, self._control
        if not self._light or control.state != SLEEP:
            self._lit_at_s = now_s
            return False
        return (
            self._tries < _TRIES and now_s - self._lit_at_s >= _COOLING_S + self._tries * _RETRY_S
        )

    def _examine(self) -> "Generator[bool, None, None]":
        self._tries += 1
        light = self._light
        assert light
        cells = self._settings.cells or (self.reference or {}).get("cells", self._likely_cells)
        if self.reference and cells != self.reference["cells"]:
            self.forget()
        if not self.reference and (self._shaded or not self._monitor.baseline):
            self.note = "waiting for commissioning and an unshaded day"
            return
        control, limits = self._control, self._control.limits.reverse
        assert limits
        one_sun = self._amps_sum / self._suns_sum if self._suns_sum else None
        amps = self.reference["amps"] if self.reference else one_sun or light[0]
        stage: Any = control.stage
        control.feed(dark_sweep(stage, limits, cells, _HEADROOM * max(amps, light[0]), light[1]))
        while control.feeding:
            yield False
        points, control.fed = control.fed, None
        try:
            if not isinstance(points, list):
                raise ValueError(str(points or control.fault))
            for _ in self._judge(points, cells, amps, one_sun):
                yield True
        except ValueError as problem:
            if self.note != str(problem):
                self._notify("dark", str(problem))
            self.note = str(problem)
            return
        self.note = None
        self._start_day()
        self._file.changed()

    def _judge(
        self, points: "list[tuple[float, float]]", cells: int, amps: float, one_sun: "float | None"
    ) -> "Generator[None, None, None]":
        yield
        assert self._light and self._control.limits.reverse
        amps_error = self._control.limits.reverse.amps_error / math.sqrt(READINGS)
        pair = Pair(self._light, DarkCurve(points, amps_error))
        pair.scaled_isc = one_sun
        pair.dark_celsius, pair.slack_kelvin = self._celsius()
        yield
        found = yield from measure(pair, cells, amps, self.reference)
        yield
        self.latest, self.taken_at_s = found, self._clock.now_s()
        self.curve = array("f", [x for xy in zip(pair.standard.v, pair.standard.i) for x in xy])
        if self.reference is None:
            self.reference, self.first_curve, self.mode = found, self.curve, "none"
            self._notify("dark", "the reference is taken")
            return
        self.changes = changes(self.reference, found)
        self.mode = name_mode(self.changes)[0]
        monitor = self._monitor
        # The night takes a small loss of voltage for warmth. The day's sweeps, pooled, do not.
        by_day = self._degraded or DEGRADATION in monitor.alarms.active
        if by_day and self.mode in ("optical", "unexplained_loss"):
            self.mode = DEGRADATION
        size = {"power_loss_pct": -100 * (self.changes["pmax"] or 0.0)}
        monitor.alarms.vote(DAMAGE, self.mode != "none", size, self.mode)
        if monitor.rules_out_pid():
            monitor.alarms.clear(PID)
        self._alarms_file.changed()

    def _celsius(self) -> "tuple[float | None, float]":
        for sensor, slack in (
            (self._board.temperature, _MODULE_SLACK_K),
            (self._board.air_temperature, _AIR_SLACK_K),
        ):
            celsius = read_sensor(sensor)
            if celsius is not None and -50 < celsius < 50:
                return celsius, slack
        return None, 0.0
