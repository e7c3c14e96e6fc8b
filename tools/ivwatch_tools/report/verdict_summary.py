"""A summary of any number of verdicts, in bounded memory."""

import random
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from ivwatch.diagnosis.advice import in_a_sentence
from ivwatch.diagnosis.alarms import SWEEPS_TO_LATCH
from ivwatch.diagnosis.early_warning import POOLED_FAULTS
from ivwatch.diagnosis.messages import messages
from ivwatch.diagnosis.verdict import FAULTS, YES
from ivwatch_tools.readers import Record
from ivwatch_tools.report import headline, wording
from ivwatch_tools.report.lowest import Lowest
from ivwatch_tools.report.standing import NEEDS_A_VISIT, Standing, standing_of, worst_first
from ivwatch_tools.report.typical_loss import TypicalLoss

MOST_ROWS = 500  # of faulty curves, and again of the others
_EXAMPLES = 41
_UNFLAGGED = ("", "")
_WORST_LISTED = 10
_MOST_MODULES_NAMED = 3
_MOST_MODULE_VOLTS = 100.0
_BY_SHEET, _BY_PEERS = "data sheet", "peers"
_TO_JUDGE_MORE = (
    "To judge losses, add --datasheet ISC,VOC,IMP,VMP or --module NAME; or --peers, to compare the "
    "strings of one site; or --commission FILE, with curves of this array when it was sound."
)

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
    premises: list[str] = field(default_factory=list)  # what the user said of the array
    rows: list[dict[str, Any]] = field(default_factory=list)
    loss: TypicalLoss = field(default_factory=TypicalLoss)
    standings: Counter[Standing] = field(default_factory=Counter)
    references: Counter[str] = field(default_factory=Counter)
    worst: Lowest[dict[str, Any]] = field(default_factory=lambda: Lowest(_WORST_LISTED))
    _notes: Counter[str] = field(default_factory=Counter)
    _modules: Counter[str] = field(default_factory=Counter)
    _unreferenced: int = 0
    _has_strings: bool = False
    _watts: float = 0.0  # of the curves that have an expected power
    _expected_watts: float = 0.0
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
        self._add_comparison(verdict)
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

    def _add_comparison(self, verdict: dict[str, Any]) -> None:
        standing = standing_of(verdict)
        self.standings[standing] += 1
        if standing in NEEDS_A_VISIT:
            self.worst.offer(worst_first(verdict), verdict)
        self._notes.update(verdict["notes"])
        self._has_strings |= (verdict["voc"] or 0) > _MOST_MODULE_VOLTS
        if verdict["reference"]:
            self.references[verdict["reference"]] += 1
        else:
            self._unreferenced += verdict["enabled"]
        if verdict["reference"] == _BY_SHEET:
            self._modules[verdict["module"]] += 1
        if verdict["expected"] and verdict["pmp"]:
            self._watts += verdict["pmp"]
            self._expected_watts += verdict["expected"]["pmp"]

    @property
    def is_a_site(self) -> bool:
        """Its curves are of different strings, and not of one array over time."""
        return _BY_SHEET in self.references or _BY_PEERS in self.references

    @property
    def noun(self) -> str:
        return "string" if self.is_a_site and self._has_strings else "curve"

    def headline(self) -> str:
        if not self.judged:
            return headline.none_judged(self.curves)
        if not (self.loss.curves or self._expected_watts):
            return headline.without_a_reference(self.standings)
        pooled = " and ".join(map(in_a_sentence, self._pooled()))
        by_peers = _BY_PEERS in self.references
        return headline.with_a_reference(self.standings, self.noun, by_peers, pooled)

    def scope_sentences(self) -> list[str]:
        """What the curves were judged against, and what would judge more."""
        if not self.judged:
            return []
        if not (self.references or self.baseline_sweeps):
            return [_TO_JUDGE_MORE]
        said = []
        if _BY_PEERS in self.references and self.loss.curves:
            said.append(f"Each {self.noun} was judged against the best of those like it.")
        if self._modules:
            names = [name for name, _ in self._modules.most_common(_MOST_MODULES_NAMED)]
            more = " and others" * (len(self._modules) > len(names))
            said.append(f"The reference is the data sheet of {', '.join(names)}{more}.")
            said += self.premises
            if self._unreferenced:
                said.append(
                    f"Without a data sheet, {headline.counted(self._unreferenced, self.noun)} "
                    "could be checked only for steps and suspect shapes: add --datasheet or "
                    "--module."
                )
        return said

    def note_sentences(self) -> list[str]:
        """Each note once, with the number of curves that it concerns."""
        return [
            f"For {count:,} of {headline.counted(self.curves, self.noun)}: {note}"
            if self.curves > 1
            else note
            for note, count in self._notes.most_common()
        ]

    def loss_sentences(self) -> list[str]:
        if self.is_a_site:
            if not self._expected_watts or self.judged == 1:
                return []
            share = 100 * self._watts / self._expected_watts
            return [
                f"Together, the compared {self.noun}s give {share:.1f} % of the expected power."
            ]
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
