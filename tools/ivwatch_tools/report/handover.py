"""Gathers what `ivwatch diagnose` needs for its page and its table, and writes them."""

from pathlib import Path
from typing import Any

from ivwatch_tools.readers import Record
from ivwatch_tools.report.site.curves import SiteCurves
from ivwatch_tools.report.site.ranking import StringRow, ranked, row_of
from ivwatch_tools.report.site.table import write_site_table
from ivwatch_tools.report.site.visit import Visit
from ivwatch_tools.report.verdict_summary import VerdictSummary
from ivwatch_tools.terminal import say


class Handover:
    def __init__(
        self, page: Path | None, table: Path | None, stated: dict[str, str], has_baseline: bool
    ) -> None:
        self._page, self._table = page, table
        self._may_be_a_site = bool(page) and not has_baseline
        self._visit = Visit(stated)
        self._rows: list[StringRow] = []
        self._curves = SiteCurves()

    def add(self, record: Record, verdict: dict[str, Any]) -> None:
        self._visit.add(record)
        if self._table or self._may_be_a_site:
            self._rows.append(row_of(len(self._rows), verdict))
        if self._may_be_a_site:
            self._curves.add(record, verdict)

    def write(self, summary: VerdictSummary, sources: list[str]) -> None:
        rows, details = ranked(self._rows), self._visit.details()
        if self._table:
            write_site_table(self._table, rows, _about(summary, details))
            say(f"wrote {self._table}")
        if not self._page:
            return
        # Matplotlib is slow to load, and only a page needs it.
        from ivwatch_tools.report.diagnosis import write_diagnosis
        from ivwatch_tools.report.site.page import write_site

        if summary.is_a_site:
            write_site(self._page, summary, rows, self._curves, details, sources)
        else:
            write_diagnosis(self._page, summary, details, sources)
        say(f"wrote {self._page}")


def _about(summary: VerdictSummary, details: dict[str, str]) -> list[tuple[str, str]]:
    notes = summary.scope_sentences() + summary.remarks + summary.note_sentences()
    return [
        *((name.capitalize(), text) for name, text in details.items()),
        ("Result", summary.headline()),
        *(("Note", note) for note in notes),
        *(("Not read", message) for message in summary.refused),
    ]
