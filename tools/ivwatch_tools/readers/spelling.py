"""Matches a heading to a name and a unit, whatever its case and punctuation."""

import re
import unicodedata
from collections.abc import Mapping

Conversion = tuple[float, float]  # gain and offset to our unit
Units = Mapping[str, Conversion]


def squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).lower())


def conversion_of(title: str, names: str, units: Units) -> Conversion | None:
    """None unless the squeezed heading fits the pattern `names`, alone or with a unit after it."""
    text = squeezed(title)
    for unit, conversion in {"": (1.0, 0.0), **units}.items():
        if re.fullmatch(f"(?:{names})(?:in)?{unit}" if unit else names, text):
            return conversion
    return None
