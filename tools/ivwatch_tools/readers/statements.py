"""Labels and their values, in the rows around a curve."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ivwatch_tools.readers import headings
from ivwatch_tools.readers.numbers import NotANumber, looks_numeric, number
from ivwatch_tools.readers.spelling import squeezed

_VALUE = re.compile(r"([+-]?[\d.,]+(?:[eE][+-]?\d+)?)\s*([^\d\s:/.,-].*)?")
_UNIT = re.compile(
    r"[\[(]?\s*([km]?[wav]|[km]?w\W*c?m\W*2?|(°|deg\.? ?)?[cf]|k|[cm]?m2|suns?|%)[\])]?"
)
_MADE_WITH = re.compile(r"(?:collected|measured|recorded) with (.+)", re.IGNORECASE)
# Within a cell, as in "G = 850 W/m2; T = 40 C" or "Irradiance 850".
_PHRASE = re.compile(
    r"([^\W\d][^:=;]*?)(?:\s*[:=,]\s*|\s+)([+-]?\d[\d.,]*"
    r"(?:\s*(?:[km]?W/c?m\S{1,2}|(?:°|deg ?)?[CF]|[km]?[WAV]|[cm]?m\S{1,2})\b)?)(?:[;,\s]+|$)"
)
_MOST_COLUMNS = 2000


@dataclass(frozen=True)
class Statement:
    label: str  # with the unit, wherever that stood
    text: str
    column: int
    context: str = ""  # the title of its section, column or row, such as "Data sheet"
    row: tuple[str, ...] = ()  # where the value stands beside the label

    def value(self, decimal: str) -> float | None:
        match = _VALUE.fullmatch(headings.plain(self.text).replace("\u2212", "-"))
        try:
            value = number(match[1], decimal) if match else math.nan
        except NotANumber:
            return None
        return value if math.isfinite(value) else None

    @property
    def label_and_unit(self) -> str:
        match = _VALUE.fullmatch(self.text)
        has_own = self.label.endswith(("]", ")"))
        if match and match[2] and not has_own and _is_unit(match[2]):
            return f"{self.label} [{match[2].strip('[]()')}]"
        return self.label


def statements(
    rows: list[list[str]], is_known: Callable[[str], bool], spaced: bool = False
) -> Iterator[Statement]:
    """Finds "name: value", a value beside its name, and values under a row of names."""
    rows = [_rejoined(cells) if spaced else cells[:_MOST_COLUMNS] for cells in rows]
    section = ""
    titles: list[str] = []
    for place, cells in enumerate(rows):
        filled = [index for index, cell in enumerate(cells) if cell]
        labels = [index for index in filled if headings.is_label(cells[index][:79])]
        only_words = not any(_VALUE.fullmatch(cells[index]) for index in filled)
        known = {index for index in labels if is_known(cells[index])}
        is_heading_row = only_words and any(index + 1 in known for index in known)
        for index in labels:
            if made_with := _MADE_WITH.fullmatch(cells[index]):
                yield Statement("instrument", made_with[1], index)
            if phrases := _phrases(cells[index], len(filled) == 1, is_known):
                yield from (Statement(label, text, index, section) for label, text in phrases)
                continue
            label, _, inline = cells[index].replace("=", ":", 1).partition(":")
            label = label.strip(" #")
            if inline.strip():
                yield Statement(label, inline.strip(), index, section)
                continue
            if index in known and filled == [index - 1, index] and looks_numeric(cells[index - 1]):
                yield Statement(label, cells[index - 1], index, section)
            if not is_heading_row:
                yield from _beside(label, index, cells, titles, section)
            if only_words:
                yield from _under(
                    label, index, rows[place + 1 : place + 5], is_heading_row, section
                )
        if only_words and len(filled) == 1 and not re.search(r"[:=]\s*\S", cells[filled[0]]):
            section, titles = cells[filled[0]], []
        elif only_words and not known:
            titles = cells


def _phrases(cell: str, alone: bool, is_known: Callable[[str], bool]) -> list[tuple[str, str]]:
    """Nothing unless the cell is made of labels and numbers from end to end."""
    text = cell.strip("# ")
    marks = text.count(":") + text.count("=")
    if len(text) > 200 or not (marks > 1 or (alone and not marks)):
        return []
    found = list(_PHRASE.finditer(text))
    if sum(len(match[0]) for match in found) < len(text):
        return []
    return [(match[1], match[2].rstrip(",")) for match in found if is_known(match[1])]


def _beside(
    label: str, index: int, cells: list[str], titles: list[str], section: str
) -> Iterator[Statement]:
    places = [k for k in range(index + 1, min(index + 5, len(cells))) if cells[k]]
    units = [k for k in places[:2] if _is_unit(cells[k])]
    if units and len(places) > 1 and any(looks_numeric(cells[k]) for k in places[:2]):
        label = f"{label} [{cells[units[0]].strip('[]()')}]"
        places.remove(units[0])
    for count, place in enumerate(places):
        title = titles[place] if place < len(titles) else ""
        if count and not (title and looks_numeric(cells[place]) and place == places[count - 1] + 1):
            return
        yield Statement(label, cells[place], index, f"{section} {title}", tuple(cells))


def _under(
    label: str, index: int, below: list[list[str]], is_heading_row: bool, section: str
) -> Iterator[Statement]:
    for count, cells in enumerate(below):
        text = cells[index] if index < len(cells) else ""
        if not count and is_unit_row(cells):
            label = with_unit(label, text)
            continue
        if not (text and (is_heading_row or _VALUE.fullmatch(text))):
            return
        title = cells[0] if index and cells[0][:1].isalpha() else ""
        yield Statement(label, text, index, f"{section} {title}")
        if not (title and is_heading_row and looks_numeric(text)):
            return  # further rows count only under titles of their own, such as "Rated"


def is_unit_row(cells: list[str]) -> bool:
    """Mostly units or dashes, and no number."""
    filled = [cell for cell in cells[:_MOST_COLUMNS] if cell.strip("-[]()")]
    mostly = 2 * sum(map(_is_unit, filled)) >= len(filled)
    return mostly and not any(re.match(r"[^a-zA-Z°]*\d|.{20}", cell) for cell in filled)


def with_unit(label: str, unit: str) -> str:
    """Unless the label has that unit already."""
    own = re.search(r"[\[(](.*)[\])]$", label)
    if not squeezed(unit) or (own and squeezed(own[1]) == squeezed(unit)):
        return label
    return f"{label} [{unit.strip('[]()')}]"


def _is_unit(text: str) -> bool:
    return len(text) < 12 and _UNIT.fullmatch(headings.plain(text)) is not None


def _rejoined(cells: list[str]) -> list[str]:
    """Where spaces part the cells, "Ambient temperature: 20" must not read as "temperature"."""
    cells = cells[:_MOST_COLUMNS]
    line = " ".join(cells)
    marks = len(re.findall(r"(?<!\d):|=", line))
    if marks == 1 or (marks and _PHRASE.match(line.strip("# ")[:200])):
        return [line]
    first = next((index for index, cell in enumerate(cells) if looks_numeric(cell)), 0)
    return [" ".join(cells[:first]), *cells[first:]] if first and not marks else cells
