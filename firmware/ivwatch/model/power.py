"""One input's power model through its life (thesis 5.3): learning, then watching."""

from ivwatch.const import const
from ivwatch.curve.translate import ISC_PER_KELVIN
from ivwatch.model.ageing import SERIES, History, month_of
from ivwatch.model.day import LEAST_IRRADIANCE, Day
from ivwatch.model.formula import TERMS, Formula
from ivwatch.model.learning import Learning
from ivwatch.model.loss import FIRST_SEASON_DAYS, LossMonitor
from ivwatch.model.rating import Rating
from ivwatch.model.screen import Screen
from ivwatch.model.selection import sound_rows, what_is_missing
from ivwatch.model.stepwise import Regression

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from ivwatch.model.sample import Sample

LEARNING, ROUGH, READY = "learning", "rough", "ready"
MAY_BE_SEASON = "it may be the season, as a whole year has not been seen"

_SAID_SEASON = const(0.01)
_GOOD_R2 = const(0.95)
_GOOD_ERROR = const(0.06)
_GOOD_SAMPLES = const(24)
# A rough model still finds snow and outages, while learning goes on.
_ROUGH_ERROR = const(0.15)
_ROUGH_SAMPLES = const(8)
_LIGHT_JUMP = const(0.35)  # between samples a quarter of an hour or less apart
_POWER_PER_VOC = const(1.3)
_COEFFICIENT_DOUBT = const(0.0003)
_MOST_MILDER = const(0.0015)
_DRIFT = "the irradiance sensor drifts: the array has outdone it by 5 % for a week"


class PowerModel:
    STATE = (
        "day",
        "first_day",
        "ready_day",
        "missing",
        "cause",
        "sensor_fault",
        "learning",
        "formula",
        "screen",
        "today",
        "loss",
        "history",
        "rating",
    )

    def __init__(self) -> None:
        self.day = 0  # days that have ended since the first sample
        self.screen = Screen()
        self.history = History()
        self.rating = Rating()
        self.sensor_fault: str | None = None
        self._last_irradiance = 0.0
        self.relearn()

    def relearn(self) -> None:
        """Start the learning phase again, as after a repair."""
        self.first_day = self.ready_day = self.day
        self.learning: Learning | None = Learning()
        self.formula = Formula()
        self.missing: str | None = "more days"
        self.today = Day()
        self.loss = LossMonitor()
        self.cause: str | None = None
        self.history.forget_model()

    def phase(self) -> str:
        return READY if self.learning is None else ROUGH if self.formula.watts else LEARNING

    def expected_watts(self, irradiance: float, celsius: float) -> float:
        return self._predict(irradiance, celsius) * self.loss.refinement()

    def alarm(self) -> bool:
        """An outage counts at once; the rest, when the day ends."""
        return self.loss.alarm() or self.loss.is_outage(self.today)

    def season_note(self) -> "str | None":
        swing = self.history.swing()
        if swing > _SAID_SEASON:
            return f"a swing of {100 * swing:.1f} % with the season has been learned"
        young = self.day - self.ready_day < FIRST_SEASON_DAYS
        return MAY_BE_SEASON if young and self.loss.latched and not self.cause else None

    def add(self, sample: "Sample") -> None:
        irradiance, celsius, today = sample.irradiance, sample.temperature, self.today
        jumped = abs(irradiance - self._last_irradiance) > _LIGHT_JUMP * irradiance
        self._last_irradiance = irradiance
        today.sensor_fault = self.screen.sensor_fault(sample) or today.sensor_fault
        today.lit = today.lit or irradiance >= LEAST_IRRADIANCE / 2
        limited = self.screen.is_limited(sample) or sample.curtailed
        if limited or celsius is None or not (-60 < celsius < 120 and 0 <= irradiance < 2000):
            return
        formula = self.formula
        if formula.watts:
            expected = self._predict(irradiance, celsius)
            today.add(sample, expected, formula.watts, formula.covers(irradiance, celsius))
        steady = sample.steady and not (jumped and sample.seconds <= 900)
        lit = irradiance >= LEAST_IRRADIANCE and sample.watts > 0
        if self.learning and steady and lit and not sample.cause:
            self.learning.add(irradiance, celsius, sample.watts, self.day)

    def end_day(self, learn_days: int, days: int = 1) -> "Generator[None, None, Day]":
        """Judge the day, which is returned; `days` is more than one where a gap follows."""
        today, self.today = self.today, Day()
        today.close()
        self.sensor_fault = today.sensor_fault
        if today.sensor_fault:
            if self.learning:
                self.learning.forget_day(self.day)
            self.loss.bad_day = False
        elif self.formula.watts:
            self._judge(today)
        self.day += days
        swing = self.history.swing()
        self.history.advance(self.day, month_of(self.ready_day))
        if self.history.swing() - swing > _SAID_SEASON:
            self.loss.start_afresh()
        if self.learning and self.day - self.first_day >= learn_days:
            yield from self._fit(self.learning)
        return today

    def status(self) -> "dict[str, Any]":
        formula = self.formula
        status: dict[str, Any] = {
            "phase": self.phase(),
            "missing": self.missing,
            "alarm": self.alarm(),
            "cause": self.cause,
            "sensor_fault": self.sensor_fault,
            "season": self.season_note(),
            "loss_pct": 100 * self.loss.average(),
            "lost_kwh": self.loss.lost_wh / 1000,
            "coefficients_pct": {k: 100 * x for k, x in self.rating.coefficients().items()},
            "stc": {name: self.history.latest(name) for name in SERIES[1:]},
            "ageing_pct": {},
        }
        for name in SERIES:
            rate = self.history.rate(name)
            status["ageing_pct"][name] = [100 * part for part in rate] if rate else None
        if formula.watts:
            status["terms"] = [TERMS[index] for index in formula.chosen]
            status["r2"], status["error_pct"] = formula.r2, 100 * formula.error
            status["watts_at_stc"] = formula.predict(1000.0, 25.0)
            status["temperature_coefficient_pct"] = 100 * formula.temperature_coefficient()
            status["irradiance_range"] = [1000 * suns for suns in formula.range[:2]]
            status["temperature_range"] = formula.range[2:]
        return status

    def _predict(self, irradiance: float, celsius: float) -> float:
        """A short season leaves the formula with ordinary silicon's temperature coefficient.
        Where the sweeps' Voc shows cells that mind the heat less, that counts instead.
        """
        formula, watts = self.formula, self.formula.predict(irradiance, celsius) * self._season()
        of_voc = self.rating.coefficients().get("voc")
        if of_voc is None or not watts:
            return watts
        milder = _POWER_PER_VOC * of_voc + ISC_PER_KELVIN - formula.temperature_coefficient()
        milder = min(max(milder - _COEFFICIENT_DOUBT, 0.0), _MOST_MILDER)
        return watts * (1 + milder * (celsius - formula.middle_celsius))

    def _season(self) -> float:
        return self.history.season(self.day)

    def _judge(self, today: Day) -> None:
        loss, rough = self.loss, self.learning is not None
        refinement = loss.refinement()  # from the days before, so that today is a prediction
        loss.close(today, self.formula.error, self.day - self.ready_day, rough)
        self.cause = (today.cause() or self.cause) if loss.alarm() else None
        if loss.sensor_drifts():
            self.sensor_fault = _DRIFT
        if loss.latched or self.sensor_fault:
            self.history.troubled = True
        if not rough and today.shows_trend():
            self.history.add("energy", (1 - today.bright_loss()) * self._season(), today.sun_hours)
        today.expected_wh *= loss.refinement() if loss.latched else refinement

    def _fit(self, learning: Learning) -> "Generator[None, None, None]":
        yield
        rows, watts = yield from sound_rows(learning, self.screen.limit_watts)
        self.missing = what_is_missing(rows, _ROUGH_SAMPLES)
        if self.missing:
            return
        yield
        regression = Regression(rows, watts)
        formula = yield from regression.run()
        if learning is not self.learning:  # told to relearn meanwhile
            return
        self.missing = what_is_missing(regression.rows, _GOOD_SAMPLES)
        if not self.missing and (formula.r2 < _GOOD_R2 or formula.error > _GOOD_ERROR):
            self.missing = f"steadier samples: it misses unseen ones by {100 * formula.error:.0f} %"
        if formula.error < _ROUGH_ERROR:
            self.formula, self.ready_day = formula, self.day
        if not self.missing:
            self.learning = None
