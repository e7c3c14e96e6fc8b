"""One input's diagnosis over time: commissioning, each sweep's verdict, and the alarms."""

from ivwatch.const import const
from ivwatch.diagnosis.alarms import (
    FAULTY_START,
    FIXED_STEP,
    POWER_LOSS,
    SENSOR_FAULT,
    SHADOW,
    SWEEPS_TO_LATCH,
    Alarms,
)
from ivwatch.diagnosis.baseline import baseline_from
from ivwatch.diagnosis.commissioning import CLEAR_NOON_SUNS, FEWEST_SWEEPS, Commissioning
from ivwatch.diagnosis.early_warning import EarlyWarning
from ivwatch.diagnosis.fitting import fit_baseline
from ivwatch.diagnosis.judge import NO_SIBLINGS, OUTSHONE, judge
from ivwatch.diagnosis.limited import SteepReference, judge_limited
from ivwatch.diagnosis.recurrence import Recurrence
from ivwatch.diagnosis.screening import plausible_sensors
from ivwatch.diagnosis.verdict import (
    OPEN_STRING,
    SERIES_RESISTANCE,
    SHADING,
    YES,
)
from ivwatch.diagnosis.voting import DEAD_INPUT, Voting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from ivwatch.curve.buffer import Curve
    from ivwatch.curve.steep import SteepPart
    from ivwatch.diagnosis.baseline import Baseline
    from ivwatch.diagnosis.references import Deficit
    from ivwatch.diagnosis.sheet_reference import SheetReference
    from ivwatch.diagnosis.verdict import Verdict

_SWEEPS_TO_OUTGROW = const(6)


class Monitor:
    STATE = (
        "commissioning",
        "stored_baseline",
        "alarms",
        "has_worked",
        "_steps",
        "_dirt",
        "early",
        "steep",
        "limited",
    )

    def __init__(self, notify: "Callable[[str, str], None]") -> None:
        """`notify(kind, detail)` hears of commissioning and of each alarm raised or cleared."""
        self._notify = notify
        self.alarms = Alarms(notify)
        self.baseline: Baseline | None = None
        self.commissioning: Commissioning | None = Commissioning()
        self.sheet: SheetReference | None = None  # stands in for the baseline until then
        self.has_worked = False
        self._steps = Recurrence(most_wander=0.06)
        self._dirt = Recurrence(most_wander=0.03)
        self.early = EarlyWarning()
        self.steep = SteepReference()
        self.limited = False  # whether a limit has held the sweeps back since the last whole one
        self._voting = Voting(self.alarms, self._steps, self._dirt)
        self._outshone = 0

    @property
    def stored_baseline(self) -> "dict[str, Any] | None":
        return self.baseline.as_fields() if self.baseline else None

    @stored_baseline.setter
    def stored_baseline(self, fields: "dict[str, Any] | None") -> None:
        self.baseline = baseline_from(fields) if fields else None

    def examine(
        self, curve: "Curve", siblings: "tuple[Deficit, Deficit]" = NO_SIBLINGS
    ) -> "Generator[None, None, Verdict]":
        """Judge a curve and let it vote on the alarms."""
        self.has_worked = True
        sensors_work = SENSOR_FAULT not in self.alarms.active
        if curve.limited:
            verdict = yield from judge_limited(curve, self.baseline, self.steep)
        elif self.sheet:
            verdict = yield from self.sheet.judge(curve, siblings, sensors_work)
        else:
            verdict = yield from judge(curve, self.baseline, siblings, sensors_work)
        if curve.limited or verdict.enabled:
            self.limited = curve.limited
        if verdict.enabled:
            yield
            self._voting.vote(verdict, curve.second_of_day, self.early)
        # Pooling cannot average a data sheet's offset away, and would take it for a small fault.
        if self.baseline and verdict.loss and curve.second_of_day is not None:
            confirmed = yield from self.early.hear(verdict, curve.second_of_day, curve.day)
            for fault, size in confirmed.items():
                if self._voting.is_news(fault):
                    self.alarms.confirm(fault, size)
        return verdict

    def learn(self, curve: "Curve", verdict: "Verdict") -> bool:
        """Offer a judged curve to commissioning; True if it was taken.

        A finished baseline's shape never changes, so it cannot learn a fault that grows slowly.
        """
        if verdict.steep:
            self._learn_steep(verdict, verdict.steep)
        elif learning := self.commissioning:  # which takes weak cells, but no deep step
            shape = verdict.shape
            taken = bool(shape and learning.offer(shape, *plausible_sensors(curve)))
            found = [verdict.suspect] + list(verdict.findings.values())
            if verdict.enabled and (not shape or any(each and each.present for each in found)):
                from ivwatch.diagnosis.first_look import note

                note(learning, verdict, taken, curve.second_of_day or 0)
            return taken
        elif (
            verdict.shape and self.baseline and not (verdict.stepped or verdict.irradiance_measured)
        ):
            self._follow_the_sun(self.baseline, verdict.shape.amps)
        return False

    def progress(self, sweeps: int) -> int:
        """Of commissioning, in percent."""
        return min(100 * self.commissioning.counted() // sweeps, 99) if self.commissioning else 100

    def commission(self, sweeps: int) -> "Generator[None, None, None]":
        """Finish if enough has been learned, and warn of an array that was faulty throughout."""
        learning = self.commissioning
        if not learning:
            return
        if learning.ready(sweeps):
            yield from self.finish_commissioning()
        finished = not self.commissioning
        # With a deep step it never finishes, so the warning does not wait for that.
        due = finished or (learning is self.commissioning and learning.bright >= sweeps)
        if due and (learning.faulty or FAULTY_START in self.alarms.active):
            from ivwatch.diagnosis.first_look import conclude

            conclude(learning, self.alarms, finished)

    def finish_commissioning(self) -> "Generator[None, None, None]":
        """Fit the baseline to the sweeps learned so far, if there are any."""
        if self.commissioning and self.commissioning.kept >= FEWEST_SWEEPS:
            learning = self.commissioning
            yield
            baseline = yield from fit_baseline(learning)
            if learning is not self.commissioning:  # told to start again meanwhile
                return
            self.baseline, self.commissioning, self.sheet = baseline, None, None
            self._notify("commissioned", f"{self.baseline.sweeps} sweeps")

    def recommission(self, why: str) -> None:
        self.baseline, self.commissioning, self.sheet = None, Commissioning(), None
        self._outshone = 0
        self._dirt.forget()
        self.early, self.steep = EarlyWarning(), SteepReference()
        for name in SWEEPS_TO_LATCH:
            if name not in (SHADING, SHADOW, FIXED_STEP, POWER_LOSS, SENSOR_FAULT, FAULTY_START):
                self.alarms.clear(name)
        self._notify("recommissioning", why)

    def saw_no_voltage(self) -> None:
        """The input is dead although there is daylight. One that never worked is just unused."""
        if self.has_worked:
            self.alarms.vote(OPEN_STRING, True, dict(DEAD_INPUT))

    def rules_out_pid(self) -> bool:
        return self._voting.rules_out_pid()

    def _follow_the_sun(self, baseline: "Baseline", amps: float) -> None:
        """Without a sensor, one sun is judged by the brightest sweeps: brighter ones raise it."""
        if "light" not in baseline.trends and amps > 1.2 * baseline.one_sun_amps:
            baseline.one_sun_amps += 0.02 * (amps / CLEAR_NOON_SUNS - baseline.one_sun_amps)
        if amps > OUTSHONE * baseline.brightest_amps:
            self._outshone += 1
            if self._outshone >= _SWEEPS_TO_OUTGROW:
                self.recommission("the first baseline was learned in dim light")

    def _learn_steep(self, verdict: "Verdict", steep: "SteepPart") -> None:
        voc = verdict.parameters and verdict.parameters.voc
        suspect = verdict.state(SERIES_RESISTANCE) == YES or SERIES_RESISTANCE in self.alarms.active
        if voc and not suspect:
            self.steep.learn(steep, voc)
        if self.commissioning:
            self.commissioning.cut_short += 1
        elif self.baseline and "light" not in self.baseline.trends:
            # The whole sweeps were the dim ones.
            self.baseline.one_sun_amps = max(self.baseline.one_sun_amps, self.steep.one_sun_amps)
