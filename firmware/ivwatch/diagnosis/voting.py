"""How each sweep's verdict counts for or against the alarms."""

from ivwatch.const import const
from ivwatch.diagnosis import patterns
from ivwatch.diagnosis.alarms import DAMAGE, SENSOR_FAULT, SOILING
from ivwatch.diagnosis.verdict import (
    DEGRADATION,
    MISSING_SUBSTRING,
    OPEN_STRING,
    PID,
    SERIES_RESISTANCE,
    SHADING,
    UNEXPLAINED,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.diagnosis.alarms import Alarms
    from ivwatch.diagnosis.early_warning import EarlyWarning
    from ivwatch.diagnosis.recurrence import Recurrence
    from ivwatch.diagnosis.verdict import Finding, Verdict

DEAD_INPUT = {"missing_pct": 100.0, "power_loss_pct": 100.0}  # the size of such an open string
_SWEEPS_TO_HEED_FAINT = const(12)
_CAN_LINGER = (SERIES_RESISTANCE, PID, DEGRADATION, UNEXPLAINED)
_LEAST_LINGERING_PCT = const(0.35)
_SIZE_RATE = const(0.2)


class Voting:
    def __init__(self, alarms: "Alarms", steps: "Recurrence", dirt: "Recurrence") -> None:
        self._alarms, self._steps, self._dirt = alarms, steps, dirt
        self._faint = 0

    def vote(self, verdict: "Verdict", second_of_day: "int | None", early: "EarlyWarning") -> None:
        alarms = self._alarms
        findings = dict(verdict.findings)
        if self._is_passing_mismatch(verdict):
            del findings[SHADING]
        if second_of_day is not None and SHADING in findings:
            patterns.name_step(alarms, self._steps, verdict, second_of_day)
            patterns.name_soiling(alarms, self._dirt, verdict, second_of_day)
        if patterns.is_known_dirt(alarms, verdict):
            # Even dirt leaves the shape alone, so it must not blind the other alarms for months.
            findings.update(verdict.masked)
            for explained in (SHADING, OPEN_STRING, UNEXPLAINED):
                findings.pop(explained, None)
                alarms.vote(explained, False)
        if self.rules_out_pid():
            findings.pop(PID, None)
        if UNEXPLAINED not in alarms.active:
            findings.pop(UNEXPLAINED, None)
        for fault, finding in findings.items():
            stood = fault in alarms.active
            self._count(fault, finding, verdict)
            if stood and fault not in alarms.active:
                early.forget(fault)
        unseen = OPEN_STRING not in findings and "light_deficit" not in verdict.indicators
        if unseen and (not verdict.steep or alarms.active.get(OPEN_STRING) == DEAD_INPUT):
            alarms.vote(OPEN_STRING, False)  # there is a curve, so the input is not dead

    def rules_out_pid(self) -> bool:
        """Cracks round the knee as PID does. A dark curve tells them apart."""
        return DAMAGE in self._alarms.active and self._alarms.causes[DAMAGE] != PID

    def _is_passing_mismatch(self, verdict: "Verdict") -> bool:
        """Signs too faint to be a step count only once most sweeps show them: weak cells stay."""
        shading = verdict.findings.get(SHADING)
        faint = bool(shading and shading.present and verdict.stepped)
        faint = faint and "step_depth" not in verdict.findings[SHADING].evidence
        self._faint = min(max(self._faint + (1 if faint else -1), 0), 2 * _SWEEPS_TO_HEED_FAINT)
        return faint and self._faint < _SWEEPS_TO_HEED_FAINT

    def _count(self, fault: str, finding: "Finding", verdict: "Verdict") -> None:
        """An alarm's size is a running mean, with its loss at one sun, so it does not swing."""
        alarms, before = self._alarms, self._alarms.active.get(fault)
        if not (finding.present or alarms.votes.get(fault)):
            return
        size = dict(finding.size if finding.present or before is None else before)
        size.pop("one_sun_loss_pct", None)
        if finding.cost:
            size["power_loss_pct"] = 100 * finding.cost
        if fault == SERIES_RESISTANCE and not (finding.present or PID in alarms.active):
            size["added_ohms"] = verdict.indicators.get("drop_ohms", size.get("added_ohms", 0.0))
        lingers = False
        if before and fault in _CAN_LINGER:
            # One sweep may be too unsure to name a small fault, and still show that it is there.
            least_pct = max(before.get("power_loss_pct", 0.0) / 3, _LEAST_LINGERING_PCT)
            lingers = not finding.present and 100 * finding.cost > least_pct
            for key in size:
                size[key] += (1 - _SIZE_RATE) * (before.get(key, size[key]) - size[key])
        if lingers and verdict.loss:
            verdict.fault_loss += finding.cost
        alarms.vote(fault, finding.present or lingers, size)

    def is_news(self, fault: str) -> bool:
        """The pooled rules are coarser than a sweep's, so they never rename a loss that has one."""
        rivals = [fault, MISSING_SUBSTRING, OPEN_STRING, DEGRADATION]
        rivals += [] if fault == DEGRADATION else [SERIES_RESISTANCE, PID]
        rivals += [SOILING, SENSOR_FAULT] if fault == UNEXPLAINED else []
        named = any(rival in self._alarms.active for rival in rivals)
        return not (named or (fault == PID and self.rules_out_pid()))
