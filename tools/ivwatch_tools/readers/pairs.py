"""Which of a heading row's columns make curves together."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers import headings
from ivwatch_tools.readers.headings import CURRENT, VOLTAGE, Heading
from ivwatch_tools.readers.layout import Column
from ivwatch_tools.readers.record import ReadOptions
from ivwatch_tools.readers.results import Result, bears_out
from ivwatch_tools.readers.sample import Sample
from ivwatch_tools.readers.shape import Shape
from ivwatch_tools.readers.units import AMPS_PER_CM2

Found = dict[int, Heading]  # by column
Couple = tuple[int, int]  # the columns of voltage and current

MOST_TRIALS = 150  # of couples, where the headings do not say which go together


@dataclass
class Choice:
    couples: list[Couple]
    left_out: list[Couple] = field(default_factory=list)  # that the user should hear of


def electrical(titles: list[str], options: ReadOptions) -> Found:
    """The voltage and current columns of a heading row; empty unless it has both."""
    if options.columns:
        found = {}
        for name, quantity in zip(options.columns, (VOLTAGE, CURRENT), strict=True):
            if name.isdigit() or name not in titles:
                return {}
            found[titles.index(name)] = heading_as(quantity, name)
        return found
    parsed = {index: headings.parse(title) for index, title in enumerate(titles) if title}
    return _both({k: h for k, h in parsed.items() if h and h.quantity in (VOLTAGE, CURRENT)})


def heading_as(quantity: str, title: str) -> Heading:
    """For a column whose meaning is settled, so that only its unit is wanted."""
    known = headings.parse(title) or headings.by_unit(title)
    return Heading(quantity, unit=known.unit if known and known.quantity == quantity else "")


def preferred(every: Found) -> Found:
    """Measured before computed, amperes before a density, and a plain heading before the rest."""
    for is_better in (
        lambda heading: not heading.corrected,
        lambda heading: heading.measured,
        lambda heading: heading.unit not in AMPS_PER_CM2,
        lambda heading: not heading.tag,
    ):
        every = _both({k: heading for k, heading in every.items() if is_better(heading)}) or every
    return every


def choose(
    every: Found, titles: list[str], sample: Sample, stated: Callable[[], list[Result]], where: str
) -> Choice:
    found = preferred(every)
    couples = _by_headings(found) or _by_shape(found, sample, stated)
    if not couples:
        names = ", ".join(titles[k] for k in sorted(found))[:200]
        raise InputError(f"{where}: cannot pair the columns {names}; choose with --columns V,I")
    used = {index for couple in couples for index in couple}
    rest = {k: h for k, h in every.items() if k not in used and not h.corrected}
    others = _same_tags(rest)
    if len(couples) == 1 and not rest:
        return Choice(couples)

    shapes = {couple: sample.shape(*couple) for couple in couples + others}
    further = [
        couple for couple in others if shapes[couple] == Shape.LIGHT and every[couple[1]].measured
    ]
    kept = _holding_curves(couples + further, shapes, every)
    if max(shapes[couple] for couple in kept) < Shape.MONOTONE:
        # The best headings stand over no curve, so the stated results may point to other ones.
        kept = [each for each in others if _borne_out(each, every, sample, stated())][:1] or kept
    paired = {index for couple in others for index in couple}
    unpaired = {k: heading for k, heading in rest.items() if k not in paired}
    lone = _lone_curves(unpaired, couples[0][0], set(every), sample)
    noticed = couples + [couple for couple in others if shapes[couple] >= Shape.MONOTONE] + lone
    return Choice(sorted(kept), [each for each in noticed if each not in kept])


def _lone_curves(unpaired: Found, voltage: int, known: set[int], sample: Sample) -> list[Couple]:
    """A further current for the first voltage, or a curve whose other heading is unknown."""
    curves = []
    for index, heading in list(unpaired.items())[:MOST_TRIALS]:
        beside = [k for k in (index - 1, index + 1) if k >= 0 and k not in known]
        if heading.quantity == VOLTAGE:
            trials = [(index, k) for k in beside]
        else:
            trials = [(k, index) for k in (*beside, voltage) if heading.unit not in AMPS_PER_CM2]
        curves += [couple for couple in trials if sample.shape(*couple) == Shape.LIGHT][:1]
    return curves


def _both(found: Found) -> Found:
    return found if len({heading.quantity for heading in found.values()}) == 2 else {}


def _sides(found: Found) -> tuple[list[int], list[int]]:
    voltages = [k for k in sorted(found) if found[k].quantity == VOLTAGE]
    return voltages, [k for k in sorted(found) if found[k].quantity == CURRENT]


def _same_tags(found: Found) -> list[Couple]:
    voltages, currents = _sides(found)
    by_tag = {found[k].tag: k for k in reversed(currents)}
    return [(k, by_tag.pop(found[k].tag)) for k in voltages if found[k].tag in by_tag]


def _by_headings(found: Found) -> list[Couple]:
    voltages, currents = _sides(found)
    if len(voltages) == 1:
        return [(voltages[0], current) for current in currents]
    if len(voltages) != len(currents):
        return []
    tagged = _same_tags(found)
    return tagged if len(tagged) == len(voltages) else list(zip(voltages, currents, strict=True))


def _by_shape(found: Found, sample: Sample, stated: Callable[[], list[Result]]) -> list[Couple]:
    voltages, currents = _sides(found)
    if len(voltages) * len(currents) > MOST_TRIALS:
        return []
    lit = [each for each in product(voltages, currents) if sample.shape(*each) == Shape.LIGHT]
    if len({index for couple in lit for index in couple}) == 2 * len(lit):
        return lit
    tagged = [couple for couple in _same_tags(found) if couple in lit and found[couple[0]].tag]
    proven = [couple for couple in lit if _borne_out(couple, found, sample, stated())]
    return tagged or (proven if len(proven) == 1 else [])


def _holding_curves(
    couples: list[Couple], shapes: dict[Couple, Shape], every: Found
) -> list[Couple]:
    """A dead string among its numbered siblings stays, for it needs a verdict. A battery goes."""

    def family(couple: Couple) -> str:
        return re.sub(r"\d+|\b[a-z]$", "#", every[couple[1]].tag)

    families = {family(couple) for couple in couples if shapes[couple] >= Shape.MONOTONE}
    return [
        couple
        for couple in couples
        if not families or shapes[couple] > Shape.NONE or family(couple) in families
    ]


def _borne_out(couple: Couple, found: Found, sample: Sample, stated: list[Result]) -> bool:
    voltage, current = (Column(k, *(found[k].conversion or (1.0, 0.0))) for k in couple)
    return bears_out(stated, *sample.points(voltage, current))
