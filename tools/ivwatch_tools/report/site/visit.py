"""Who tested which site, when and with what: as the user says, or else as the files do."""

import re

from ivwatch_tools.readers import Record

DETAILS = ("site", "date", "tester", "instrument")

_MOST_VALUES = 4
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_DATE = re.compile(r"(?<![\d:])\d{1,4}([-/.])\d{1,2}\1\d{1,4}")


class Visit:
    def __init__(self, stated: dict[str, str]) -> None:
        self._stated = stated
        self._found: dict[str, dict[str, None]] = {name: {} for name in DETAILS}
        self._span: list[str] = []  # of the dates whose order is certain

    def add(self, record: Record) -> None:
        details = dict(record.details)
        if date := _DATE.search(details.get("date") or record.time or ""):
            details["date"] = date[0]
        if _ISO_DATE.fullmatch(details.get("date", "")):
            dates = [*self._span, details.pop("date")]
            self._span = sorted({min(dates), max(dates)})
        for name, values in self._found.items():
            if details.get(name) and len(values) <= _MOST_VALUES:
                values[details[name]] = None

    def details(self) -> dict[str, str]:
        """Empty where nothing says."""
        details = {}
        for name, found in self._found.items():
            values = [" to ".join(self._span)] * bool(name == "date" and self._span) + list(found)
            more = " and others" * (len(values) > _MOST_VALUES)
            details[name] = ", ".join(values[:_MOST_VALUES]) + more
        return details | self._stated
