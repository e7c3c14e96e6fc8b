"""The site report: the page for curves that were judged by a data sheet or by their peers."""

from pathlib import Path

from ivwatch_tools.report import wording
from ivwatch_tools.report.page import write_page
from ivwatch_tools.report.site import pictures
from ivwatch_tools.report.site.curves import SiteCurves
from ivwatch_tools.report.site.ranking import StringRow, most_pressing
from ivwatch_tools.report.standing import NEEDS_A_VISIT, one_line
from ivwatch_tools.report.verdict_summary import VerdictSummary

MOST_ROWS = 300


def write_site(
    path: Path,
    summary: VerdictSummary,
    rows: list[StringRow],
    curves: SiteCurves,
    details: dict[str, str],
    sources: list[str],
) -> None:
    """`rows` are ranked."""
    bad, others = curves.bad.items(), curves.others.items()
    at_stc = all(curve.verdict["stc"] for curve in bad + others)
    with_rank = [row for row in rows if row.rank]
    write_page(
        path,
        "site.html",
        summary=summary,
        details=details,
        sources=sources,
        rows=most_pressing(rows, MOST_ROWS),
        needs_a_visit=NEEDS_A_VISIT,
        overlay=pictures.overlay(bad, others, at_stc) if bad or others else None,
        overlaid=len(bad) + len(others),
        at_stc=at_stc,
        performances=pictures.performances(with_rank) if len(with_rank) > 1 else None,
        cards=[(curve.verdict, pictures.against_expected(curve)) for curve in bad],
        bad_count=curves.bad.offered,
        one_line=one_line,
        wording=wording,
    )
