"""The site's table as a CSV file or a workbook. It holds every string."""

from collections.abc import Iterator
from operator import attrgetter
from pathlib import Path

from ivwatch_tools.report.site.ranking import StringRow
from ivwatch_tools.report.table_file import Cell, write_for_spreadsheet, write_workbook

# heading: the row's attribute, and the decimals of a number
_COLUMNS = {
    "Rank": ("rank", 0),
    "String": ("name", 0),
    "Performance (%)": ("performance_pct", 1),
    "Uncertainty (points)": ("uncertainty_pct", 1),
    "Result": ("standing.value", 0),
    "Verdict": ("verdict", 0),
    "Next action": ("action", 0),
    "Irradiance (W/m2)": ("irradiance", 0),
    "Module temperature (C)": ("temperature", 1),
    "Voc measured (V)": ("voc.measured", 2),
    "Voc expected (V)": ("voc.expected", 2),
    "Voc deviation (%)": ("voc.deviation_pct", 1),
    "Isc measured (A)": ("isc.measured", 3),
    "Isc expected (A)": ("isc.expected", 3),
    "Isc deviation (%)": ("isc.deviation_pct", 1),
    "Pmp measured (W)": ("pmp.measured", 2),
    "Pmp expected (W)": ("pmp.expected", 2),
    "Fill factor": ("ff", 3),
    "Voc at STC (V)": ("voc.at_stc", 2),
    "Isc at STC (A)": ("isc.at_stc", 3),
    "Pmp at STC (W)": ("pmp.at_stc", 2),
    "Modules in series": ("modules", 0),
    "Strings in parallel": ("strings", 0),
    "Module": ("module", 0),
    "Judged against": ("reference", 0),
    "Notes": ("notes", 0),
    "Time": ("time", 0),
    "File": ("file", 0),
}


def write_site_table(path: Path, rows: list[StringRow], about: list[tuple[str, str]]) -> None:
    """Only a workbook has room for `about`: a CSV file stays one plain table."""
    if path.suffix.lower() == ".xlsx":
        write_workbook(path, {"Strings": list(_cells(rows)), "Visit": [("Item", "Value"), *about]})
    else:
        write_for_spreadsheet(path, _cells(rows))


def _cells(rows: list[StringRow]) -> Iterator[list[Cell]]:
    yield list(_COLUMNS)
    values_of = attrgetter(*(attribute for attribute, _ in _COLUMNS.values()))
    for row in rows:
        yield [
            round(value, decimals or None) + 0 if isinstance(value, float) else value  # no -0.0
            for value, (_, decimals) in zip(values_of(row), _COLUMNS.values(), strict=True)
        ]
