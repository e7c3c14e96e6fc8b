"""Judges each string against the best of those like it on the same site."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ivwatch.diagnosis.commissioning import CAPACITY
from ivwatch.diagnosis.rated import TYPICAL_DOUBTS
from ivwatch.diagnosis.screening import LEAST_IRRADIANCE
from ivwatch_tools.diagnose import Diagnoser, Judged, sensors_of
from ivwatch_tools.first_visit import groups
from ivwatch_tools.first_visit.notes import unjudged_notes
from ivwatch_tools.readers import Record
from ivwatch_tools.stc import roughly_at_stc

_OWN_REFERENCE = 8  # strings: a smaller group is judged by the site's best, scaled to its size
_WEAK_POWER = 0.9  # of a group's strong strings: no such string is among its best
_LOW_FILL = 0.68  # at 25 C
_WORSE_FILL = 0.96  # of the best group's
# One sensor and one batch of modules serve a site, but the reference has its own error.
_DOUBTS = TYPICAL_DOUBTS[0], TYPICAL_DOUBTS[1], 0.009
_DOUBTS_WITHOUT_WARMTH = *_DOUBTS[:2], 0.013


@dataclass(frozen=True)
class _String:
    index: int
    isc: float  # these three at STC, as far as the sensors allow
    voc: float
    pmp: float

    @property
    def fill(self) -> float:
        return self.pmp / (self.isc * self.voc)


@dataclass
class _Group:
    strings: list[_String]
    judges_voc: bool = True  # not for a string that is alone in its length
    judges_isc: bool = True
    baseline: int | None = None
    best: list[_String] = field(init=False)

    def __post_init__(self) -> None:
        """The best are chosen by fill factor, which a sensor's error cannot flatter."""
        strong = _WEAK_POWER * np.quantile([each.pmp for each in self.strings], 0.8)
        fit = [each for each in self.strings if each.pmp >= strong]
        better_half = sorted(fit, key=lambda each: -each.fill)[: (len(fit) + 1) // 2]
        self.best = better_half[:: -(-len(better_half) // CAPACITY)]
        self.isc, self.voc, self.fill = np.median(
            [(each.isc, each.voc, each.fill) for each in self.best], axis=0
        ).tolist()

    @property
    def name(self) -> str:
        return f"{self.voc:.0f} V, {self.isc:.1f} A"


class Peers:
    def __init__(
        self,
        diagnoser: Diagnoser,
        records: list[Record],
        modules: int | None = None,
        strings: int | None = None,
    ) -> None:
        self._diagnoser, self._records = diagnoser, records
        self._groups = _grouped(self._measured(), records, modules, strings)
        for group in self._groups:
            if len(group.strings) >= _OWN_REFERENCE:
                self._learn(group)
        if self._groups and not any(group.baseline is not None for group in self._groups):
            self._learn(max(self._groups, key=lambda group: group.fill))
        self._learned = [group for group in self._groups if group.baseline is not None]

    def judge(self) -> Iterator[Judged]:
        group_of = {each.index: group for group in self._groups for each in group.strings}
        references = [
            self._reference(group_of[index]) if index in group_of else None
            for index in range(len(self._records))
        ]
        judged = self._diagnoser.judge_against(self._records, references)
        for index, (record, verdict) in enumerate(judged):
            verdict["reference"] = "peers"
            if verdict["power_loss_pct"] is not None:
                group = group_of[index]
                verdict |= {"group": group.name, "notes": self._notes(group, record)}
            elif references[index] is None and index in group_of and verdict["enabled"]:
                verdict["reason"] = "there is no sound string to compare it with"
            yield record, verdict

    def remarks(self) -> list[str]:
        """What holds for the site, and for no one string."""
        if not self._learned:
            count = sum(len(group.strings) for group in self._groups)
            if count < 2:
                return ["Comparing peers needs two or more whole, bright curves."]
            return ["Every string is faulty or cut short, so none can stand for a sound one."]
        said = []
        best_fill = max(group.fill for group in self._learned)
        for group in self._learned:
            these = "here" if len(self._groups) == 1 else f"of {group.name}"
            even = f"Even the best strings {these} have a fill factor of only {group.fill:.2f}"
            if group.fill < _LOW_FILL:
                said.append(f"{even}. Unless they are thin film, all of them are bad.")
            elif group.fill < _WORSE_FILL * best_fill:
                said.append(
                    f"{even}, against {best_fill:.2f} elsewhere. Unless their modules are of "
                    "another type, all of them are bad."
                )
        return [*said, "Peers cannot show a loss that all share. A data sheet can."]

    def _measured(self) -> list[_String]:
        strings = []
        for index, ends in enumerate(self._diagnoser.measure(self._records)):
            irradiance, celsius = sensors_of(self._records[index])
            if ends and (irradiance or 1000.0) >= LEAST_IRRADIANCE:
                strings.append(_String(index, *roughly_at_stc(ends, irradiance, celsius)))
        return strings

    def _learn(self, group: _Group) -> None:
        if sum(len(each.strings) for each in self._groups) < 2:
            return
        records = [self._records[each.index] for each in group.best]
        warm = all(sensors_of(record)[1] is not None for record in records)
        doubts = _DOUBTS if warm else _DOUBTS_WITHOUT_WARMTH
        group.baseline = self._diagnoser.learn_peers(records, doubts)

    def _reference(self, group: _Group) -> dict[str, Any] | None:
        if not self._learned:
            return None
        model = group
        if group.baseline is None:
            model = max(self._learned, key=lambda each: len(each.strings))
        return {
            "peers": [model.baseline, group.voc / model.voc, self._amps_ratio(group, model)],
            "ignore": [not group.judges_isc, not group.judges_voc],
        }

    def _amps_ratio(self, group: _Group, model: _Group) -> float:
        """Strings of another length carry the same current, so the few need not vouch for it."""
        labels = groups.by_parallel_count(np.array([model.isc, model.isc, group.isc]))
        return 1.0 if labels[0] == labels[2] else group.isc / model.isc

    def _notes(self, group: _Group, record: Record) -> list[str]:
        irradiance, celsius = sensors_of(record)
        notes = unjudged_notes(irradiance is not None, celsius is not None)
        if not group.judges_voc:
            notes.append(
                "No other string has this Voc, so it is taken to be of another length. If it is "
                "not, modules are missing or dead."
            )
        if not group.judges_isc and irradiance is not None:
            notes.append(
                "No other string has this Isc, so it is taken to have another number of strings "
                "in parallel. If it has not, one is open or covered."
            )
        return notes


def _grouped(
    strings: list[_String], records: list[Record], modules: int | None, parallel: int | None
) -> list[_Group]:
    if not strings:
        return []
    isc, voc = np.array([(each.isc, each.voc) for each in strings]).T
    lengths = _stated([modules or records[each.index].modules for each in strings])
    counts = _stated([parallel or records[each.index].strings for each in strings])
    lengths = lengths or groups.by_length(voc)
    if not counts:  # single modules are not swept in parallel
        single = np.median(voc) < groups.MOST_MODULE_VOLTS
        counts = [0] * len(strings) if single else groups.by_parallel_count(isc)
    members = defaultdict(list)
    for each, length, count in zip(strings, lengths, counts, strict=True):
        members[length, count].append(each)
    return [
        _Group(alike, lengths.count(length) > 1, counts.count(count) > 1)
        for (length, count), alike in members.items()
    ]


def _stated(counts: list[int | None]) -> list[int]:
    """Empty unless every string has one."""
    return [count for count in counts if count] if all(counts) else []
