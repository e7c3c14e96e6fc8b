"""A summary of any number of verdicts, in bounded memory."""

import random
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from ivwatch.diagnosis.advice import ADVICE
from ivwatch.diagnosis.verdict import FAULTS, NO
from ivwatch_tools.readers import Record

MOST_ROWS = 500  # of faulty curves, and again of the others
_EXAMPLES = 41
_SOUND = "sound"

Example = tuple[Record, dict[str, Any]]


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
    refused: list[str] = field(default_factory=list)
    rows: list[dict[str, Any]] = field(default_factory=list)
    _counts: Counter[str] = field(default_factory=Counter)
    _examples: dict[str, list[Example]] = field(default_factory=dict)
    _random: random.Random = field(default_factory=lambda: random.Random(0))

    def add(self, record: Record, verdict: dict[str, Any]) -> None:
        found = [finding["fault"] for finding in verdict["findings"]]
        self.curves += 1
        self.judged += verdict["enabled"]
        self.faulty += bool(found)
        if (self.faulty if found else self.curves - self.faulty) <= MOST_ROWS:
            self.rows.append(verdict)
        for kind in found or ([_SOUND] if verdict["enabled"] else []):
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
        return (
            f"{self.faulty or 'None':{',' if self.faulty else ''}} of {self.judged:,} judged "
            f"curves show{'s' if self.faulty == 1 else ''} a fault"
            + (f"; {passed_over:,} could not be judged." if passed_over else ".")
        )

    def faults(self) -> list[FaultSummary]:
        """Each fault found, the commonest first, with its curve of median loss."""
        summaries = []
        for fault, count in self._counts.most_common():
            if fault == _SOUND:
                continue
            ranked = sorted(self._examples[fault], key=lambda e: e[1]["power_loss_pct"] or 0)
            example = ranked[len(ranked) // 2]
            finding = next(found for found in example[1]["findings"] if found["fault"] == fault)
            size = finding["summary"].partition(": ")[2]
            title, action = ADVICE[fault]
            summaries.append(
                FaultSummary(fault, title, count, size, finding["evidence"], action, example)
            )
        return summaries

    def patterns(self) -> list[dict[str, Any]]:
        """The standing alarms that no single curve can show."""
        return [alarm for alarm in self.alarms if alarm["fault"] not in FAULTS]

    def sound_example(self, like: dict[str, Any] | None = None) -> Example | None:
        """A curve with no fault; with `like`, one taken in much the same light and warmth."""
        sound = [e for e in self._examples.get(_SOUND, []) if e[1]["isc"] and e[1]["voc"]]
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


def parameter_text(value: float | None, name: str) -> str:
    if value is None:
        return "-"
    return f"{value:.3f}" if name == "ff" else f"{value:.0f}" if value >= 1e4 else f"{value:#.4g}"
