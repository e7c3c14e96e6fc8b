"""One input's diagnosis over time: commissioning, each sweep's verdict, and the alarms."""

from ivwatch.diagnosis.alarms import (
    DAMAGE,
    FIXED_STEP,
    POWER_LOSS,
    SENSOR_FAULT,
    SHADOW,
    SOILING,
    SWEEPS_TO_LATCH,
    Alarms,
)
from ivwatch.diagnosis.baseline import baseline_from
from ivwatch.diagnosis.commissioning import CLEAR_NOON_SUNS, FEWEST_SWEEPS, Commissioning
from ivwatch.diagnosis.fitting import fit_baseline
from ivwatch.diagnosis.judge import OUTSHONE, judge, plausible_sensors
from ivwatch.diagnosis.recurrence import RECURS, STAYS, Recurrence
from ivwatch.diagnosis.verdict import OPEN_STRING, PID, SHADING, YES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from ivwatch.curve.buffer import Curve
    from ivwatch.diagnosis.baseline import Baseline
    from ivwatch.diagnosis.verdict import Verdict

_SWEEPS_TO_OUTGROW = 6
_SUDDEN_DEFICIT = 0.06  # more than dirt adds between two sweeps
_SOILING_DEFICIT, _SOILING_SIGMAS = 0.04, 3.0


class Monitor:
    STATE = ("commissioning", "stored_baseline", "alarms", "has_worked", "_steps", "_dirt")

    def __init__(self, notify: "Callable[[str, str], None]") -> None:
        """`notify(kind, detail)` hears of commissioning and of each alarm raised or cleared."""
        self._notify = notify
        self.alarms = Alarms(notify)
        self.baseline: Baseline | None = None
        self.commissioning: Commissioning | None = Commissioning()
        self.has_worked = False
        self._steps = Recurrence(most_wander=0.06)
        self._dirt = Recurrence(most_wander=0.03)
        self._outshone = 0

    @property
    def stored_baseline(self) -> "dict[str, Any] | None":
        return self.baseline.as_fields() if self.baseline else None

    @stored_baseline.setter
    def stored_baseline(self, fields: "dict[str, Any] | None") -> None:
        self.baseline = baseline_from(fields) if fields else None

    def examine(self, curve: "Curve") -> "Generator[None, None, Verdict]":
        """Judge a curve and let it vote on the alarms."""
        self.has_worked = True
        verdict = yield from judge(curve, self.baseline)
        if verdict.enabled:
            self._vote(verdict, curve.second_of_day)
        return verdict

    def learn(self, curve: "Curve", verdict: "Verdict") -> bool:
        """Offer a judged curve to commissioning; True if it was taken.

        A finished baseline's shape never changes, so it cannot learn a fault that grows slowly.
        """
        if verdict.shape is None or verdict.state(SHADING) == YES:
            return False
        if self.commissioning:
            return self.commissioning.offer(verdict.shape, *plausible_sensors(curve))
        if self.baseline and not verdict.irradiance_measured:
            self._follow_the_sun(self.baseline, verdict.shape.amps)
        return False

    def finish_commissioning(self) -> "Generator[None, None, None]":
        """Fit the baseline to the sweeps learned so far, if there are any."""
        if self.commissioning and self.commissioning.kept >= FEWEST_SWEEPS:
            learning = self.commissioning
            yield
            baseline = yield from fit_baseline(learning)
            if learning is not self.commissioning:  # told to start again meanwhile
                return
            self.baseline, self.commissioning = baseline, None
            self._notify("commissioned", f"{self.baseline.sweeps} sweeps")

    def recommission(self, why: str) -> None:
        self.baseline, self.commissioning = None, Commissioning()
        self._outshone = 0
        self._dirt.forget()
        for name in SWEEPS_TO_LATCH:
            if name not in (SHADING, SHADOW, FIXED_STEP, POWER_LOSS, SENSOR_FAULT):
                self.alarms.clear(name)
        self._notify("recommissioning", why)

    def saw_no_voltage(self) -> None:
        """The input is dead although there is daylight. One that never worked is just unused."""
        if self.has_worked:
            self.alarms.vote(OPEN_STRING, True, {"missing_pct": 100.0, "power_loss_pct": 100.0})

    def rules_out_pid(self) -> bool:
        """Cracks round the knee as PID does. A dark curve tells them apart."""
        return DAMAGE in self.alarms.active and self.alarms.causes[DAMAGE] != PID

    def _follow_the_sun(self, baseline: "Baseline", amps: float) -> None:
        """Without a sensor, one sun is judged by the brightest sweeps: brighter ones raise it."""
        if "light" not in baseline.trends and amps > 1.2 * baseline.one_sun_amps:
            baseline.one_sun_amps += 0.02 * (amps / CLEAR_NOON_SUNS - baseline.one_sun_amps)
        if amps > OUTSHONE * baseline.brightest_amps:
            self._outshone += 1
            if self._outshone >= _SWEEPS_TO_OUTGROW:
                self.recommission("the first baseline was learned in dim light")

    def _vote(self, verdict: "Verdict", second_of_day: "int | None") -> None:
        alarms = self.alarms
        if second_of_day is not None and SHADING in verdict.findings:
            self._name_step(verdict, second_of_day)
            self._name_soiling(verdict, second_of_day)
        findings = dict(verdict.findings)
        if self._is_known_dirt(verdict):
            # Even dirt leaves the shape alone, so it must not blind the other alarms for months.
            findings.update(verdict.masked)
            for explained in (SHADING, OPEN_STRING):
                findings.pop(explained, None)
                alarms.vote(explained, False)
        if self.rules_out_pid():
            findings.pop(PID, None)
        for fault, finding in findings.items():
            alarms.vote(fault, finding.present, finding.size)
        if OPEN_STRING not in findings and "light_deficit" not in verdict.indicators:
            alarms.vote(OPEN_STRING, False)  # there is a curve, so the input is not dead

    def _is_known_dirt(self, verdict: "Verdict") -> bool:
        dirt, deficit = self.alarms.active.get(SOILING), verdict.indicators.get("light_deficit")
        if dirt is None or deficit is None or verdict.stepped:
            return False
        return deficit < dirt["power_loss_pct"] / 100 + _SUDDEN_DEFICIT

    def _name_step(self, verdict: "Verdict", second_of_day: int) -> None:
        size = verdict.findings[SHADING].size
        area = (
            (size.get("shaded_pct", 0) + size["light_lost_pct"] / 4) / 100
            if verdict.stepped
            else None
        )
        self._steps.observe(second_of_day, area)
        pattern = self._steps.pattern()
        if pattern == RECURS and FIXED_STEP in self.alarms.active and not verdict.stepped:
            self._steps.forget()  # the debris is gone; its trail is no shadow
            pattern = None
        for name, wanted in ((SHADOW, RECURS), (FIXED_STEP, STAYS)):
            if pattern != wanted or verdict.stepped:
                self.alarms.vote(name, pattern == wanted, size)

    def _name_soiling(self, verdict: "Verdict", second_of_day: int) -> None:
        deficit = verdict.indicators.get("light_deficit")
        if deficit is None or verdict.stepped:
            return
        if verdict.state(OPEN_STRING) == YES and not self._is_known_dirt(verdict):
            return
        least = _SOILING_DEFICIT / 2 if SOILING in self.alarms.active else _SOILING_DEFICIT
        dirty = deficit > least and verdict.indicators["light_sigmas"] > _SOILING_SIGMAS
        self._dirt.observe(second_of_day, deficit if dirty else None)
        stays = dirty and self._dirt.pattern() == STAYS
        self.alarms.vote(SOILING, stays, {"power_loss_pct": 100 * deficit})
