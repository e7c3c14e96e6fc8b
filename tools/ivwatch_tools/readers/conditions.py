"""Settles a curve's irradiance and temperature among the readings that its file offers."""

from collections.abc import Iterable
from typing import NamedTuple

from ivwatch_tools.readers.headings import IRRADIANCE, TEMPERATURE
from ivwatch_tools.readers.record import ReadOptions
from ivwatch_tools.readers.sensors import PLAUSIBLE, Rank

WORD = {IRRADIANCE: "irradiance", TEMPERATURE: "temperature"}  # also the options' names


class Reading(NamedTuple):
    quantity: str
    label: str
    rank: Rank
    value: float
    steady: bool = True  # over the sweep

    def objection(self) -> str | None:
        lowest, highest = PLAUSIBLE[self.quantity]
        if not self.steady:
            return "it changes too much during the sweep"
        if self.rank == Rank.DOUBTFUL:
            return f"it may not be the {WORD[self.quantity]} of the module"
        if self.rank != Rank.KNOWN and not lowest <= self.value <= highest:
            return f"its value is no {WORD[self.quantity]} in a known unit"
        return None


def given(options: ReadOptions, quantity: str) -> float | str | None:
    return options.irradiance if quantity == IRRADIANCE else options.temperature


def settle(quantity: str, offered: Iterable[Reading]) -> tuple[float | None, dict[str, str]]:
    """The value, and by label the reasons why readings that matter were not used."""
    readings = [reading for reading in offered if reading.quantity == quantity]
    usable = [reading for reading in readings if not reading.objection()]
    if not usable:
        return None, {reading.label: reading.objection() or "" for reading in readings}
    best = min(usable, key=lambda reading: reading.rank)
    margin = max(0.05 * best.value, 20.0) if quantity == IRRADIANCE else 5.0
    return best.value, {
        rival.label: f"'{best.label}' is, though the two differ"
        for rival in usable
        if rival.rank <= Rank.LIKELY
        and rival.label != best.label
        and abs(rival.value - best.value) > margin
    }
