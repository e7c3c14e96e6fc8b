"""Numbers as people write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

MISSING = frozenset({"", "-", "--", "---", "na", "n/a", "#n/a", "nan", "null", "none"})

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|[+-]?(nan|inf|infinity)", re.IGNORECASE)
_USUAL = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?")
_ODD_CHARACTERS = str.maketrans({"\u2212": "-", "\u2019": "", "'": "", "\u200b": ""})
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+([.,]\d*)?") for mark in ".,"}
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}(\s\d{3})+([.,]\d*)?")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")
_OTHER = {".": ",", ",": "."}


class NotANumber(ValueError):
    def __init__(self, text: str) -> None:
        super().__init__(f"{text[:30]!r} is not a number")


def tokens(cell: str) -> list[str]:
    """The numbers in a cell that holds a list: "1 2", "1;2", "[1, 2]" or "1.0,2.0,3.0"."""
    if "\n" in cell:  # a list wrapped over several lines
        cell = cell.replace(",\n", ", ") if ", " in cell else cell.replace(",\n", ",")
    parts = (
        cell.removeprefix("array")
        .strip("[]()\"' \t\n")
        .replace(";", " ")
        .replace(", ", " ")
        .split()
    )
    if len(parts) == 1 and parts[0].count(",") > 2:
        return parts[0].split(",")
    return parts


def is_list(cell: str) -> bool:
    return len(tokens(cell)) > 2


def looks_numeric(cell: str) -> bool:
    try:
        return not math.isnan(number(cell, "."))
    except NotANumber:
        return False


def number(text: str, decimal: str) -> float:
    """NaN for a cell that says it is empty."""
    if decimal == "." and _USUAL.fullmatch(text):  # nearly every cell; the rest is slow
        return float(text)
    cleaned = unicodedata.normalize("NFKC", text).translate(_ODD_CHARACTERS).strip()
    if cleaned.lower() in MISSING or _SPREADSHEET_ERROR.fullmatch(cleaned):
        return math.nan
    if _SPACED.fullmatch(cleaned):
        cleaned = "".join(cleaned.split())
    for group in (_OTHER[decimal], decimal):
        match = _GROUPED[group].fullmatch(cleaned)
        if match and (match[2][0] != group if match[2] else group != decimal):
            cleaned = cleaned.replace(group, "")
            break
    cleaned = cleaned.replace(",", ".")
    if not _PLAIN.fullmatch(cleaned):
        raise NotANumber(text)
    return float(cleaned)


def number_list(cell: str, decimal: str) -> NDArray[np.float64]:
    parts = tokens(cell)
    if decimal == "." and "_" not in cell:
        try:
            return np.array(parts, dtype=float)
        except ValueError:
            pass
    return np.array([number(part, decimal) for part in parts])


def decimal_mark(cells: Iterable[str]) -> tuple[str | None, str]:
    """The decimal mark that these cells use. If they leave it open: None, and an example."""
    votes = {".": 0, ",": 0}
    doubtful = ""
    for token in (token for cell in cells for token in tokens(cell)[:200]):
        marks = [character for character in token if character in votes]
        if not marks or not looks_numeric(token):
            continue
        if len(set(marks)) == 1 and _GROUPED[marks[0]].fullmatch(token):
            doubtful = doubtful or (token if marks[0] == "," else "")  # 1,234: either reading
        else:
            votes[marks[-1]] += 1
    if votes[","] > votes["."]:
        return ",", ""
    return (None, doubtful) if doubtful and not votes["."] else (".", "")
