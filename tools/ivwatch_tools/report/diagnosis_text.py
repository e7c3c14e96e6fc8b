"""What `ivwatch diagnose` prints for people."""

from collections.abc import Iterator
from typing import Any

from ivwatch_tools.report.standing import one_line
from ivwatch_tools.report.terms import TERMS
from ivwatch_tools.report.verdict_summary import VerdictSummary
from ivwatch_tools.report.wording import loss_cell, parameter_text, performance_cell

_LINE = "{:<18} {:>7} {:>7} {:>8} {:>5} {:>7} {:>13}  {}"
HEADING = _LINE.format("curve", "Isc A", "Voc V", "Pmp W", "FF", "perf. %", "loss %", "verdict")


def curve_line(verdict: dict[str, Any]) -> str:
    cells = [parameter_text(verdict[name], name) for name in ("isc", "voc", "pmp", "ff")]
    cells += [performance_cell(verdict), loss_cell(verdict), one_line(verdict)]
    return _LINE.format(verdict["curve"], *cells)


def summary_lines(summary: VerdictSummary) -> list[str]:
    lines = ["", summary.headline(), *summary.scope_sentences(), *summary.remarks]
    lines += [*summary.loss_sentences(), *summary.note_sentences(), *_worst(summary)]
    findings = list(_findings(summary))
    if any("PID" in line for line in findings):
        findings += ["", f"PID {TERMS['PID']}"]
    return lines + findings


def _worst(summary: VerdictSummary) -> Iterator[str]:
    worst, more = summary.worst.items(), summary.worst.offered - len(summary.worst.items())
    if not worst or summary.curves == 1:
        return
    yield from ("", "Worst first:")
    width = max(len(verdict["curve"]) for verdict in worst)
    for verdict in worst:
        performance = ""
        if summary.references:
            unit = " " if verdict["performance_pct"] is None else "%"
            performance = f"{performance_cell(verdict):>5} {unit}  "
        yield f"  {verdict['curve']:<{width}}  {performance}{one_line(verdict)}"
    if more:
        yield f"  and {more:,} more; --table OUT.csv ranks them all"


def _findings(summary: VerdictSummary) -> Iterator[str]:
    for fault in summary.faults():
        size = f" {'Typically' if fault.count > 1 else 'Size'}: {fault.summary}."
        yield ""
        yield f"{fault.title}, in {fault.count} of {summary.judged}.{size * bool(fault.summary)}"
        if fault.evidence:
            yield f"  Evidence: {'; '.join(fault.evidence)}."
        yield f"  Next: {fault.action}"
    for alarm in summary.patterns():
        yield from ("", f"All curves together: {alarm['summary']}.", f"  Next: {alarm['action']}")
