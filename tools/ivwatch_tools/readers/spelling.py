"""Matches a heading or a row's label, whatever its case and punctuation."""

import re
import unicodedata

from ivwatch_tools.readers.units import Conversion, Units

_TOTALS = ("total", "sum", "mean", "average")


def squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).lower())


def conversion_of(title: str, names: str, units: Units) -> Conversion | None:
    """None unless the squeezed heading fits the pattern `names`, alone or with a unit after it."""
    text = squeezed(title)
    if not re.match(names, text):  # spares most cells the search for a unit
        return None
    for unit, conversion in {"": (1.0, 0.0), **units}.items():
        if re.fullmatch(f"(?:{names})(?:in)?{unit}" if unit else names, text):
            return conversion
    return None


def is_totals_row(cells: list[str]) -> bool:
    # Nearly every row starts with a number, and is spared the squeezing.
    return not cells[0][-1:].isdigit() and squeezed(cells[0]) in _TOTALS


def is_called(title: str, name: str) -> bool:
    """Whether a user who typed `name` means this heading. Its unit may be left off."""
    return squeezed(name) in (squeezed(title), squeezed(re.sub(r"[\[(].*", "", title)))
