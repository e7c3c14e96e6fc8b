"""A bidirectional module converter's night: one dark sweep, paired with the day's light curve."""

import math
from array import array

from ivwatch.control.input import SLEEP
from ivwatch.diagnosis.alarms import DAMAGE
from ivwatch.diagnosis.baseline import VOC_PER_KELVIN
from ivwatch.diagnosis.judge import plausible_sensors
from ivwatch.diagnosis.verdict import PID, SHADING, YES
from ivwatch.hardware import read_sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from ivwatch.app import App
    from ivwatch.control.reversible import ReversibleInput
    from ivwatch.curve.buffer import Curve
    from ivwatch.diagnosis.verdict import Verdict
    from ivwatch.hardware import Board

_COOLING_S, _RETRY_S, _TRIES = 7200, 1800, 6
_CELL_VOLTS, _USUAL_CELSIUS = 0.635, 45.0
_USUAL_CELLS = (36, 48, 60, 72, 96)
_MODULE_SLACK_K, _AIR_SLACK_K = 3.0, 8.0  # under a clear sky, a module is colder than the air
_HEADROOM = 1.12  # the sweep goes a little beyond the current at which it is read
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


class Night:
    STATE = ("reference", "latest", "changes", "mode", "taken_at_s", "curve", "first_curve")

    def __init__(self, app: "App", board: "Board", index: int) -> None:
        self._app, self._board, self._index = app, board, index
        self._source: ReversibleInput = app.inputs[index]  # type: ignore[assignment]
        self._work: Generator[bool, None, None] | None = None
        self._lit_at_s = self._tries = 0
        self.note: str | None = None  # why the last try gave no result
        self._light: tuple[float, float, float, float] | None = None  # Isc, Voc, Imp, Vmp
        self._shaded, self._likely_cells = False, 0
        self._amps_sum = self._suns_sum = 0.0
        self.forget()
        app.keeper.keep(f"dark{index + 1}", self, 0)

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
        self._app.keeper.changed(f"dark{self._index + 1}")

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

    def point(self, place: int) -> "dict[str, Any]":
        values = {}
        for names, curve in ((("V", "A"), self.curve), (("V0", "A0"), self.first_curve)):
            if 2 * place < len(curve):
                values[names[0]], values[names[1]] = curve[2 * place], curve[2 * place + 1]
        return values

    def _start_day(self) -> None:
        self._light, self._tries, self._amps_sum, self._suns_sum = None, 0, 0.0, 0.0

    def _is_due(self) -> bool:
        now_s, source = self._app.clock.uptime_s, self._source
        if not self._light or source.state != SLEEP:
            self._lit_at_s = now_s
            return False
        return (
            self._tries < _TRIES and now_s - self._lit_at_s >= _COOLING_S + self._tries * _RETRY_S
        )

    def _examine(self) -> "Generator[bool, None, None]":
        self._tries += 1
        app, light = self._app, self._light
        assert light
        cells = app.settings.cells or (self.reference or {}).get("cells", self._likely_cells)
        if self.reference and cells != self.reference["cells"]:
            self.forget()
        if not self.reference and (self._shaded or not app.monitors[self._index].baseline):
            self.note = "waiting for commissioning and an unshaded day"
            return
        from ivwatch.control.dark_sweep import dark_sweep

        source, limits = self._source, self._source.limits.reverse
        assert limits
        one_sun = self._amps_sum / self._suns_sum if self._suns_sum else None
        amps = self.reference["amps"] if self.reference else one_sun or light[0]
        stage: Any = self._board.stages[self._index]
        source.feed(dark_sweep(stage, limits, cells, _HEADROOM * max(amps, light[0]), light[1]))
        while source.feeding:
            yield False
        points, source.fed = source.fed, None
        try:
            if not isinstance(points, list):
                raise ValueError(str(points or source.fault))
            for _ in self._judge(points, cells, amps, one_sun):
                yield True
        except ValueError as problem:
            if self.note != str(problem):
                app.log("dark", str(problem), self._index)
            self.note = str(problem)
            return
        self.note = None
        self._start_day()
        app.keeper.changed(f"dark{self._index + 1}")

    def _judge(
        self, points: "list[tuple[float, float]]", cells: int, amps: float, one_sun: "float | None"
    ) -> "Generator[None, None, None]":
        from ivwatch.control.dark_sweep import READINGS
        from ivwatch.curve.dark import DarkCurve

        yield
        from ivwatch.diagnosis.light_dark import Pair, changes, measure

        assert self._light and self._source.limits.reverse
        amps_error = self._source.limits.reverse.amps_error / math.sqrt(READINGS)
        pair = Pair(self._light, DarkCurve(points, amps_error))
        pair.same_temperature, pair.scaled_isc = False, one_sun
        pair.dark_celsius, pair.slack_kelvin = self._celsius()
        yield
        found = yield from measure(pair, cells, amps, self.reference)
        yield
        from ivwatch.diagnosis.modes import name_mode

        yield
        self.latest, self.taken_at_s = found, self._app.clock.now_s()
        self.curve = array("f", [x for xy in zip(pair.standard.v, pair.standard.i) for x in xy])
        if self.reference is None:
            self.reference, self.first_curve, self.mode = found, self.curve, "none"
            self._app.log("dark", "the reference is taken", self._index)
            return
        self.changes = changes(self.reference, found)
        self.mode = name_mode(self.changes)[0]
        size = {"power_loss_pct": -100 * (self.changes["pmax"] or 0.0)}
        monitor = self._app.monitors[self._index]
        monitor.alarms.vote(DAMAGE, self.mode != "none", size, self.mode)
        if monitor.rules_out_pid():
            monitor.alarms.clear(PID)
        self._app.keeper.changed(f"input{self._index + 1}")

    def _celsius(self) -> "tuple[float | None, float]":
        for sensor, slack in (
            (self._board.temperature, _MODULE_SLACK_K),
            (self._board.air_temperature, _AIR_SLACK_K),
        ):
            celsius = read_sensor(sensor)
            if celsius is not None and -50 < celsius < 50:
                return celsius, slack
        return None, 0.0
