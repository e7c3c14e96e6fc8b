"""Timestamps as loggers write them. Whether 01/02 is January or February is never guessed."""

import datetime
import re
import unicodedata
from collections.abc import Sequence

from dateutil import parser

_EPOCH = datetime.datetime(1970, 1, 1)
_SPREADSHEET_EPOCH_DAYS = 25_569
_NUMERIC = re.compile(
    r"(\d{1,4})[-/. ](\d{1,2})[-/. ](\d{1,4})\.?"
    r"(?:[T\s,_]+(\d{1,2})[:.](\d\d)(?:[:.](\d\d)[.,\d]*)?"
    r"\s*([ap]m)?\s*(?:z|utc|gmt|[+-]\d\d:?(?:\d\d)?)?)?",
    re.IGNORECASE,
)
_ORDERS = ("ymd", "dmy", "mdy")


class BadDate(ValueError):
    """`index` is that of the offending text."""

    def __init__(self, index: int, message: str) -> None:
        super().__init__(message)
        self.index = index


def to_seconds(texts: Sequence[str], order: str | None) -> list[int]:
    """Seconds since 1970 on the log's own wall clock; a stated UTC offset is left aside."""
    texts = [unicodedata.normalize("NFKC", text).strip() for text in texts]
    readings: dict[str, list[int]] = {}
    failures: list[BadDate] = []
    for candidate in [order] if order else _ORDERS:
        seconds: list[int] = []
        try:
            seconds.extend(_read(text, candidate) for text in texts)
        except (ValueError, OverflowError):
            text = texts[len(seconds)]
            failures.append(BadDate(len(seconds), f"{text[:40]!r} is not a date and time"))
            continue
        readings[candidate] = seconds
        if all(re.match(r"\d{4}", text) for text in texts):  # no other order could differ
            break
    if not readings:
        raise max(failures, key=lambda failure: failure.index)
    (name, first), *others = readings.items()
    for other_name, other in others:
        if other != first:
            index = next(
                k for k, pair in enumerate(zip(first, other, strict=True)) if len(set(pair)) > 1
            )
            raise BadDate(
                index,
                f"the date in {texts[index]!r} is ambiguous; give --date-order {name} or "
                f"--date-order {other_name}",
            )
    return first


def _read(text: str, order: str) -> int:
    if match := _NUMERIC.fullmatch(text):
        parts = dict(zip("ymd" if len(match[1]) == 4 else order, match.groups()[:3], strict=True))
        if len(parts["y"]) not in (2, 4):
            raise ValueError(text)
        year = int(parts["y"])
        if len(parts["y"]) == 2:  # as POSIX reads it
            year += 1900 if year >= 69 else 2000
        hour, minute, second = (int(part or 0) for part in match.groups()[3:6])
        if match[7]:
            hour = hour % 12 + 12 * (match[7].lower() == "pm")
        if hour > 24 or minute > 59 or second > 60:
            raise ValueError(text)
        day = datetime.datetime(year, int(parts["m"]), int(parts["d"]))
        return (day - _EPOCH).days * 86_400 + hour * 3600 + minute * 60 + second
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return round((float(text.replace(",", ".")) - _SPREADSHEET_EPOCH_DAYS) * 86_400)
    if re.fullmatch(r"(\d{10}|\d{13})(\.\d+)?", text):
        return int(float(text) / (1000 if float(text) > 1e11 else 1))
    if re.search(r"\d{4}", text) and re.search(r"[a-z]{3}|^\d{8}[T ]?\d{4}", text, re.IGNORECASE):
        return int((parser.parse(text, ignoretz=True, default=_EPOCH) - _EPOCH).total_seconds())
    raise ValueError(text)
