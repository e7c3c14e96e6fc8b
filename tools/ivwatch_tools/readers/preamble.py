"""Irradiance and temperature in the settings that a tracer prints above its curve."""

import re

from ivwatch_tools.readers import headings
from ivwatch_tools.readers.numbers import NotANumber, looks_numeric, number

_VALUE = re.compile(r"([+-]?[\d.,]+)\s*([^\d\s].*)?")
_WANTED = (headings.IRRADIANCE, headings.TEMPERATURE)


def conditions(rows: list[list[str]], decimal: str) -> dict[str, float]:
    """Finds "name: value", a value beside its name, and a value under it. The last one wins."""
    found = {}
    for row, cells in enumerate(rows):
        below = rows[row + 1] if row + 1 < len(rows) else []
        for index, cell in enumerate(cells[:100]):
            label, _, inline = cell.replace("=", ":").partition(":")
            heading = headings.parse(label.strip())
            if not (heading and heading.quantity in _WANTED):
                continue
            beside = cells[index + 1 : index + 2]
            is_heading_row = not any(map(looks_numeric, cells))
            under = below[index : index + 1] if is_heading_row else []
            for text in [inline.strip(), *beside, *under]:
                value = _value(text, label, decimal)
                if value is not None:
                    found[heading.quantity] = value
                    break
    return found


def _value(text: str, label: str, decimal: str) -> float | None:
    match = _VALUE.fullmatch(text)
    heading = headings.parse(label.strip())
    if match and match[2] and heading and not heading.unit:
        heading = headings.parse(f"{label} [{match[2]}]")
    if not (match and heading and heading.conversion):
        return None
    gain, offset = heading.conversion
    try:
        return number(match[1], decimal) * gain + offset
    except NotANumber:
        return None
