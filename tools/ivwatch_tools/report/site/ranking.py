"""A row for each string, as the page and the table show it, and their order."""

from dataclasses import dataclass
from typing import Any

from ivwatch_tools.report.standing import (
    Standing,
    next_action,
    one_line,
    standing_of,
    unjudged_ends,
    worst_first,
)


@dataclass(frozen=True, slots=True)
class Figure:
    """Isc, Voc or Pmp. It is expected at the sweep's own light and temperature."""

    measured: float | None
    expected: float | None
    at_stc: float | None

    @property
    def deviation_pct(self) -> float | None:
        if self.measured is None or not self.expected:
            return None
        return 100 * (self.measured / self.expected - 1)


@dataclass(slots=True)
class StringRow:
    place: int  # in the order of the files
    order: float
    name: str
    file: str
    time: str | None
    standing: Standing
    verdict: str
    action: str
    notes: str
    reference: str | None
    module: str | None
    modules: int | None
    strings: int | None
    performance_pct: float | None
    uncertainty_pct: float | None
    irradiance: float | None
    temperature: float | None
    ff: float | None
    isc: Figure
    voc: Figure
    pmp: Figure
    rank: int | None = None  # 1 is the worst; None without a performance


def row_of(place: int, verdict: dict[str, Any]) -> StringRow:
    expected, at_stc = dict(verdict["expected"] or {}), verdict["stc"] or {}
    # Without a sensor the expected value comes from the curve itself, and would always agree.
    for end in unjudged_ends(verdict):
        expected.pop(end.lower(), None)
    isc, voc, pmp = (
        Figure(verdict[key], expected.get(key), at_stc.get(key)) for key in ("isc", "voc", "pmp")
    )
    return StringRow(
        place=place,
        order=worst_first(verdict),
        name=verdict["curve"],
        file=verdict["file"],
        time=verdict["time"],
        standing=standing_of(verdict),
        verdict=one_line(verdict),
        action=next_action(verdict),
        notes=" ".join(verdict["notes"]),
        reference=verdict["reference"],
        module=verdict["module"],
        modules=verdict["modules"],
        strings=verdict["strings"],
        performance_pct=verdict["performance_pct"],
        uncertainty_pct=verdict["loss_uncertainty_pct"],
        irradiance=verdict["irradiance"] if verdict["irradiance_measured"] else None,
        temperature=verdict["temperature"],
        ff=verdict["ff"],
        isc=isc,
        voc=voc,
        pmp=pmp,
    )


def ranked(rows: list[StringRow]) -> list[StringRow]:
    ordered = sorted(rows, key=lambda row: row.order)
    for rank, row in enumerate((row for row in ordered if row.performance_pct is not None), 1):
        row.rank = rank
    return ordered


def most_pressing(rows: list[StringRow], most: int) -> list[StringRow]:
    """Of ranked rows, and still ranked. No sound string takes the place of one that is not."""
    urgency = {standing: place for place, standing in enumerate(Standing)}
    kept = {row.place for row in sorted(rows, key=lambda row: urgency[row.standing])[:most]}
    return [row for row in rows if row.place in kept]
