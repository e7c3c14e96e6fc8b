"""Feeds an input's power model from its sweeps, its tracker and the sensors."""

from ivwatch.const import const
from ivwatch.control.controller import FAULT
from ivwatch.diagnosis.alarms import POWER_LOSS, SENSOR_FAULT, SOILING
from ivwatch.diagnosis.verdict import FAULTS, UNEXPLAINED, YES
from ivwatch.hardware import read_sensor
from ivwatch.model import rating
from ivwatch.model.power import READY
from ivwatch.model.sample import SAMPLE_S, Averager, Sample, module_temperature

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from ivwatch.control.controller import Controller
    from ivwatch.curve.buffer import Curve
    from ivwatch.diagnosis.monitor import Monitor
    from ivwatch.diagnosis.verdict import Verdict
    from ivwatch.hardware import Board
    from ivwatch.inputs.energy_history import EnergyHistory
    from ivwatch.model.power import PowerModel
    from ivwatch.store.files import StateFile
    from ivwatch.store.settings import Settings

_READING_S = const(10)
_SAMPLES_PER_SAVE = const(6)
# There is no clock, so a day ends at dusk: or, if the sensor shows none, when it is overdue.
_DUSK = const(20.0)
_DAWN = const(200.0)
_SHORTEST_DAY_S = const(16 * 3600)
_LONGEST_DAY_S = const(26 * 3600)


class PowerSampler:
    def __init__(
        self,
        model_file: "StateFile",
        control: "Controller",
        monitor: "Monitor",
        history: "EnergyHistory",
        board: "Board",
        settings: "Settings",
        notify: "Callable[[str, str], None]",
    ) -> None:
        self._file, self._control, self._monitor = model_file, control, monitor
        self._history, self._board, self._settings, self._notify = history, board, settings, notify
        self.model: PowerModel = model_file.subject
        self.off_reason: str | None = None
        self._averager = Averager()
        self._swept: Sample | None = None
        self._work: Generator[None, None, None] | None = None
        self._read_at_s = 0
        self._day_ended_s = -_SHORTEST_DAY_S
        self._unsaved = 0
        self._seen_light = False
        self._just_restored = True

    def step(self, now_s: int) -> bool:
        """Run one slice. True if it worked, or is about to."""
        work, self._work = self._work, None
        if work:
            for _ in work:
                self._work = work
                break
            return True
        if now_s - self._read_at_s >= _READING_S:
            self._read(min(now_s - self._read_at_s, SAMPLE_S), now_s)
            self._read_at_s = now_s
        return self._work is not None

    def hear(self, curve: "Curve", verdict: "Verdict") -> None:
        """A sweep's Pmax stands for its ten minutes: it is free of the tracker's errors."""
        measured, irradiance = verdict.parameters, curve.irradiance
        if verdict.retry or not (measured and measured.pmp and irradiance and 0 < irradiance < 2e3):
            return
        celsius = self._celsius(irradiance)
        self._swept = sample = Sample(SAMPLE_S, measured.pmp, irradiance, celsius)
        named = [fault for fault in FAULTS if verdict.state(fault) == YES and fault != UNEXPLAINED]
        if named:
            dirty = SOILING in self._monitor.alarms.active and not verdict.stepped
            sample.cause = SOILING if dirty else named[0]
        elif verdict.shape:
            sample.voc_deficit = verdict.indicators.get("voc_deficit")
        baseline = self._monitor.baseline
        whole = verdict.shape and measured.isc and not verdict.stepped
        if baseline and whole and irradiance >= rating.LEAST_IRRADIANCE:
            trusted = not (self.model.sensor_fault or self.model.today.sensor_fault)
            if trusted and celsius is not None and -60 < celsius < 120:
                at_stc = self.model.rating.translate(curve, measured, celsius, baseline)
                for name, value in zip(rating.NAMES, at_stc):
                    self.model.history.add(name, value)

    def relearn(self) -> None:
        self.model.relearn()
        self._notify("relearning", "the power model")
        self._report()
        self._save()

    def status(self) -> "dict[str, Any]":
        if self.off_reason:
            return {"phase": "off", "missing": self.off_reason}
        return self.model.status()

    def _celsius(self, irradiance: float) -> "float | None":
        module = read_sensor(self._board.temperature)
        if module is not None:
            return module
        air = read_sensor(self._board.air_temperature)
        return None if air is None else module_temperature(air, irradiance)

    def _read(self, seconds: int, now_s: int) -> None:
        irradiance = read_sensor(self._board.irradiance)
        celsius = None if irradiance is None else self._celsius(irradiance)
        if irradiance is None or celsius is None:
            self.off_reason = "irradiance and temperature sensors"
            return
        self.off_reason = None
        control, averager = self._control, self._averager
        averager.add(seconds, control.watts, irradiance, celsius)
        if control.state == FAULT or control.curtailed():
            averager.curtailed = True
        if averager.seconds >= SAMPLE_S:
            self._work = self._take_sample(now_s)

    def _take_sample(self, now_s: int) -> "Generator[None, None, None]":
        mean, swept, self._swept = self._averager.take(), self._swept, None
        assert mean
        if swept:
            swept.seconds, swept.steady = mean.seconds, mean.steady
        # A board that its panel feeds wakes at dawn with yesterday still open.
        woke_at_dawn = self._just_restored and mean.irradiance < _DAWN
        self._just_restored = False
        if woke_at_dawn and self.model.today.lit:
            yield from self._end_day(now_s - _SHORTEST_DAY_S)
        self.model.add(swept or mean)
        since_s = now_s - self._day_ended_s
        if mean.irradiance >= _DUSK:
            self._seen_light = True
            self._unsaved += 1
        dusk = mean.irradiance < _DUSK and self._seen_light and since_s >= _SHORTEST_DAY_S
        if dusk or min(since_s, now_s) >= _LONGEST_DAY_S:
            yield from self._end_day(now_s if dusk else now_s - (_LONGEST_DAY_S - 86_400))
        self._report()
        if self._unsaved >= _SAMPLES_PER_SAVE:
            self._save()

    def _end_day(self, at_s: int) -> "Generator[None, None, None]":
        self._day_ended_s, self._seen_light = at_s, False
        self._unsaved = _SAMPLES_PER_SAVE
        was_ready = self.model.phase() == READY
        lost_wh = self.model.loss.lost_wh
        yield from self.model.end_day(self._settings.learning_days)
        self._history.lose_at_least(self.model.loss.lost_wh - lost_wh)
        if not was_ready and self.model.phase() == READY:
            self._notify("model", f"learned, to {100 * self.model.formula.error:.1f} %")

    def _report(self) -> None:
        model, alarms = self.model, self._monitor.alarms
        size = {"lost_kwh": model.loss.lost_wh / 1000}
        if model.loss.latched:
            size["power_loss_pct"] = 100 * model.loss.average()
        alarms.vote(POWER_LOSS, model.alarm(), size, model.cause or model.today.cause())
        sensor_fault = model.today.sensor_fault or model.sensor_fault
        alarms.vote(SENSOR_FAULT, sensor_fault is not None, None, sensor_fault)

    def _save(self) -> None:
        self._unsaved = 0
        self._file.changed()
