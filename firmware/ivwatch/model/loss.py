"""The loss alarm, from one day to the next.

It is raised by a lasting loss of 2 to 3 % against the model, by a smaller step down from the weeks
before, or by one very bad day.
"""

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.model.day import Day

ALARM_LOSS = 0.03
FIRST_SEASON_DAYS = 396  # thirteen months show which pattern returns
_LEAST_ALARM_LOSS = const(0.02)
_ERRORS_TO_ALARM = const(2.0)
_SAME_SEASON_DAYS = const(45)
_AGEING_PER_DAY = 0.005 / 365  # what a sound array may lose
_STEP = const(0.015)
_STEP_SIGMAS = const(2.5)
_MOST_REFINEMENT = const(0.015)
_LEAST_STEP_LOSS = const(0.005)  # a step down from above the model is no loss
_BAD_DAY = const(0.08)
_BAD_DIM_DAY = const(0.2)
_OUTAGE_S = const(3600)
_LEAST_SUN_HOURS = const(0.2)
_BEYOND_MARGIN = const(0.005)
_DRIFT_GAIN = const(0.05)
_DRIFT_DAYS = const(7)
_WINDOW = const(3)


class LossMonitor:
    STATE = ("recent", "usual", "scatter", "latched", "bad_day", "gain_days", "lost_wh")

    def __init__(self) -> None:
        self.recent = [0.0] * _WINDOW  # the last fair days' losses
        self.usual = 0.0  # the loss of the quiet weeks before
        self.scatter = 0.004
        self.latched = False
        self.bad_day = False
        self.gain_days = 0
        self.lost_wh = 0

    def alarm(self) -> bool:
        return self.latched or self.bad_day

    def start_afresh(self) -> None:
        """The expected power has changed, so the days before say nothing of the days to come."""
        self.recent, self.usual, self.latched, self.gain_days = [0.0] * _WINDOW, 0.0, False, 0

    def average(self) -> float:
        return sorted(self.recent)[_WINDOW // 2]

    def refinement(self) -> float:
        """How the season, by spectrum and dust, scales the expected power for now.

        No alarm reads this, and it is dropped while one stands: so it cannot hide a fault.
        """
        usual = min(self.usual, 0.0) if self.latched else self.usual
        return 1 - min(max(usual, -_MOST_REFINEMENT), _MOST_REFINEMENT)

    def sensor_drifts(self) -> bool:
        """An array does not get better, so a lasting gain is the sensor reading low."""
        return self.gain_days >= _DRIFT_DAYS

    def is_outage(self, day: "Day") -> bool:
        return day.dead_s >= _OUTAGE_S and not day.sensor_fault

    def _is_bad(self, day: "Day", model_error: float) -> bool:
        if self.is_outage(day) or (day.daylight_s >= _OUTAGE_S and day.above_half_wh < 0):
            return True
        bad = _BAD_DAY if day.fair else _BAD_DIM_DAY
        return day.sun_hours >= _LEAST_SUN_HOURS and day.loss() > max(bad, 2.5 * model_error)

    def close(self, day: "Day", model_error: float, age_days: int, rough: bool) -> None:
        bad = self._is_bad(day, model_error)
        if day.sun_hours < _LEAST_SUN_HOURS and not bad:
            return  # too dark to say anything
        self.bad_day = bad
        if day.shows_trend() and not rough:
            self._follow(day, model_error, age_days)
        if self.alarm():
            self.lost_wh += max(int(day.lost_wh() + 0.5), 0)

    def _follow(self, day: "Day", model_error: float, age_days: int) -> None:
        loss = day.bright_loss()
        self.recent = self.recent[1:] + [loss]
        average = self.average()
        beyond, limit = day.beyond_wh / day.expected_wh, max(ALARM_LOSS, model_error)
        # The model's error is known only in the season, light and warmth that it has seen.
        if not _SAME_SEASON_DAYS < age_days < FIRST_SEASON_DAYS:
            least = max(_LEAST_ALARM_LOSS, _ERRORS_TO_ALARM * model_error)
            limit -= max(limit - least, 0.0) * (1 - beyond)
        limit += _BEYOND_MARGIN * beyond + _AGEING_PER_DAY * age_days
        step = max(_STEP, _STEP_SIGMAS * self.scatter, 0.8 * model_error)
        if self.latched:
            stepped = average - self.usual > step / 2 and average > _LEAST_STEP_LOSS
            self.latched = stepped or average > limit - 0.005
        else:
            stepped = average - self.usual > step and average > _LEAST_STEP_LOSS
            self.latched = stepped or average > limit
            if not self.latched and loss - self.usual < step / 2 + 2 * self.scatter:
                # Gains are capped: a run of cloudy days must not make the next clear one a step.
                change = max(loss - self.usual, -2 * self.scatter)
                self.scatter += 0.03 * (1.25 * abs(change) - self.scatter)
                self.scatter = max(self.scatter, 0.002)
                self.usual += 0.07 * change
        self.gain_days = min(self.gain_days + 1, 99) if average < -_DRIFT_GAIN else 0
