"""A summary of any number of verdicts, in bounded memory."""

import random
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from ivwatch.diagnosis.advice import in_a_sentence
from ivwatch.diagnosis.alarms import SWEEPS_TO_LATCH
from ivwatch.diagnosis.early_warning import POOLED_FAULTS
from ivwatch.diagnosis.messages import messages
from ivwatch.diagnosis.verdict import FAULTS, NO, YES
from ivwatch_tools.readers import Record
from ivwatch_tools.report import wording
from ivwatch_tools.report.typical_loss import TypicalLoss

MOST_ROWS = 500  # of faulty curves, and again of the others
_EXAMPLES = 41
_UNFLAGGED = ("", "")

Example = tuple[Record, dict[str, Any]]
Kind = tuple[str, str]  # a fault, and the title that its size gave it


@dataclass(frozen=True)
class FaultSummary:
    fault: str
    title: str
    count: int
    summary: str
    evidence: list[str]
    action: str
    example: Example


@dataclass
class VerdictSummary:
    curves: int = 0
    judged: int = 0
    faulty: int = 0
    baseline_sweeps: int = 0
    alarms: list[dict[str, Any]] = field(default_factory=list)
    trend: list[float] | None = None
    refused: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # on the site as a whole
    rows: list[dict[str, Any]] = field(default_factory=list)
    loss: TypicalLoss = field(default_factory=TypicalLoss)
    _counts: Counter[Kind] = field(default_factory=Counter)
    _examples: dict[Kind, list[Example]] = field(default_factory=dict)
    _leads: dict[str, int] = field(default_factory=dict)  # since an alarm: curves for, less against
    _random: random.Random = field(default_factory=lambda: random.Random(0))

    def add(self, record: Record, verdict: dict[str, Any]) -> None:
        found = [(finding["fault"], wording.title_of(finding)) for finding in verdict["findings"]]
        self.curves += 1
        self.judged += verdict["enabled"]
        self.faulty += bool(found)
        if (self.faulty if found else self.curves - self.faulty) <= MOST_ROWS:
            self.rows.append(verdict)
        self.loss.add(verdict)
        if verdict["enabled"]:
            self._leads = {
                fault: self._leads.get(fault, 0) + (1 if verdict[fault] == YES else -1)
                for fault in POOLED_FAULTS
                if fault in verdict["alarms"]
            }
        for kind in found or ([_UNFLAGGED] if verdict["enabled"] else []):
            self._counts[kind] += 1
            kept = self._examples.setdefault(kind, [])
            if len(kept) < _EXAMPLES:
                kept.append((record, verdict))
            elif (place := self._random.randrange(self._counts[kind])) < _EXAMPLES:
                kept[place] = (record, verdict)

    def headline(self) -> str:
        if not self.judged:
            return f"None of the {self.curves:,} curves could be judged."
        passed_over = self.curves - self.judged
        pooled = " and ".join(map(in_a_sentence, self._pooled()))
        return (
            f"Together the curves show {pooled}. "
            * bool(pooled)
            + f"{self.faulty or 'None':{',' if self.faulty else ''}} of {self.judged:,} judged "
            f"curves show{'s' if self.faulty == 1 else ''} a fault"
            + (" by itself" if self.faulty == 1 else " by themselves") * bool(pooled)
            + (f"; {passed_over:,} could not be judged." if passed_over else ".")
        )

    def loss_sentences(self) -> list[str]:
        typical = self.loss.value()
        if typical is None:
            return []
        said = [f"A typical curve has {wording.loss_text(typical)}."]
        said += wording.loss_sentences(typical)
        return [*said, wording.trend_text(self.trend)] if self.trend else said

    def faults(self) -> list[FaultSummary]:
        """Each fault found, the commonest first, with its curve of median loss."""
        summaries = []
        for kind, count in self._counts.most_common():
            if kind == _UNFLAGGED:
                continue
            fault, title = kind
            ranked = sorted(self._examples[kind], key=lambda e: e[1]["power_loss_pct"] or 0)
            example = ranked[len(ranked) // 2]
            finding = next(found for found in example[1]["findings"] if found["fault"] == fault)
            size = finding["summary"].partition(": ")[2]
            action = finding["action"]
            summaries.append(
                FaultSummary(fault, title, count, size, finding["evidence"], action, example)
            )
        return summaries

    def patterns(self) -> list[dict[str, Any]]:
        """The standing alarms that no single curve can show."""
        pooled = self._pooled()
        alarms = [a for a in self.alarms if a["fault"] not in FAULTS or a["fault"] in pooled]
        return messages(alarms, 0.0)

    def _pooled(self) -> list[str]:
        """The standing alarms that the flagged curves are too few to have raised or kept."""
        return [
            fault
            for fault, lead in self._leads.items()
            if lead < 0
            or sum(n for kind, n in self._counts.items() if kind[0] == fault)
            < SWEEPS_TO_LATCH[fault]
        ]

    def sound_example(self, like: dict[str, Any] | None = None) -> Example | None:
        """A curve with no finding; with `like`, one taken in much the same light and warmth."""
        sound = [e for e in self._examples.get(_UNFLAGGED, []) if e[1]["isc"] and e[1]["voc"]]
        if like is None:
            return max(sound, key=lambda example: example[1]["isc"], default=None)
        if not (like["isc"] and like["voc"]):
            return None

        def distance(example: Example) -> float:
            return float(sum(abs(example[1][key] / like[key] - 1) for key in ("isc", "voc")))

        return min((e for e in sound if distance(e) < 0.05), key=distance, default=None)


def one_line(verdict: dict[str, Any]) -> str:
    if not verdict["enabled"]:
        return f"not judged: {verdict['reason']}"
    if verdict["findings"]:
        return "; ".join(finding["summary"] for finding in verdict["findings"])
    if verdict["reason"]:
        return ("no shading; " if verdict["shading"] == NO else "") + str(verdict["reason"])
    return "sound"


def loss_cell(verdict: dict[str, Any]) -> str:
    loss, sigma = verdict["power_loss_pct"], verdict["loss_uncertainty_pct"]
    return "-" if loss is None else f"{loss:z.1f} +/- {sigma:.1f}"


def parameter_text(value: float | None, name: str) -> str:
    if value is None:
        return "-"
    return f"{value:.3f}" if name == "ff" else f"{value:.0f}" if value >= 1e4 else f"{value:#.4g}"
