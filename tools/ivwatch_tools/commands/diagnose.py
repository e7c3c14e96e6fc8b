"""ivwatch diagnose"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from ivwatch_sim.errors import InputError
from ivwatch_sim.runtimes import launch
from ivwatch_tools.diagnose import Diagnoser, Judged
from ivwatch_tools.options.common import add_report, add_runtime
from ivwatch_tools.options.reading import add_reading, read_options
from ivwatch_tools.options.references import add_references, check_references
from ivwatch_tools.readers import ReadOptions, Record, distinct_names, expand, read_curves
from ivwatch_tools.report.page import check_destination
from ivwatch_tools.report.verdict_summary import VerdictSummary, loss_cell, one_line, parameter_text
from ivwatch_tools.terminal import BAD_INPUT, print_json, printable, say

_ADVISED_SWEEPS = 20
_LINE = "{:<18} {:>7} {:>7} {:>8} {:>5} {:>13}  {}"


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    add_references(parser)
    add_runtime(parser, "cpython")
    add_report(parser, None)
    add_reading(parser)


def run(arguments: Namespace) -> int:
    check_references(arguments)
    options = read_options(arguments)
    files = expand(arguments.files)
    sound_files = expand([arguments.commission] if arguments.commission else [])
    check_destination(arguments.report, files + sound_files)
    summary = VerdictSummary()
    records = _records(files, options, summary.refused)
    with launch(arguments.runtime) as runtime:
        diagnoser = Diagnoser(runtime)
        if sound_files:
            summary.baseline_sweeps = _commission(diagnoser, sound_files, options)
        for record, verdict in _judged(diagnoser, records, arguments, summary.remarks):
            if arguments.json:
                print_json(verdict)
            else:
                _print_line(verdict, first=not summary.curves)
            summary.add(record, verdict)
        summary.alarms, summary.trend = diagnoser.alarms(), diagnoser.trend()
    if arguments.json:
        for remark in summary.remarks:
            say(remark)
    elif summary.curves:
        _print_summary(summary)
    if summary.curves and arguments.report:
        from ivwatch_tools.report.diagnosis import write_diagnosis

        write_diagnosis(arguments.report, summary, [str(path) for path in arguments.files])
        say(f"wrote {arguments.report}")
    return BAD_INPUT if summary.refused else 0


def _records(files: list[Path], options: ReadOptions, refused: list[str]) -> Iterator[Record]:
    """One bad file does not cost the others their verdicts."""
    folders = distinct_names(files)
    for path in files:
        try:
            for record in read_curves(path, options):
                record.name = folders[path] + record.name
                yield record
        except InputError as error:
            say(str(error))
            refused.append(str(error))


def _judged(
    diagnoser: Diagnoser, records: Iterator[Record], arguments: Namespace, remarks: list[str]
) -> Iterator[Judged]:
    if arguments.commission:
        yield from diagnoser.examine(records)
        return
    if arguments.peers:
        from ivwatch_tools.first_visit.peers import Peers

        peers = Peers(diagnoser, list(records), arguments.modules, arguments.strings)
        remarks += peers.remarks()
        yield from peers.judge()
        return
    named = arguments.datasheet or arguments.module is not None
    sheet_of = None
    for has_sheet, alike in groupby(records, lambda r: bool(named or r.module or r.data_sheet)):
        if not has_sheet:
            yield from diagnoser.examine(alike)
            continue
        # pvlib is slow to load, and only a data sheet needs it.
        from ivwatch_tools.first_visit.by_sheet import judge_by_sheet
        from ivwatch_tools.first_visit.choice import SheetChoice, allowances

        sheet_of = sheet_of or SheetChoice(arguments, say)
        yield from judge_by_sheet(diagnoser, alike, sheet_of, allowances(arguments))
    if not sheet_of and (arguments.modules or arguments.strings or arguments.age):
        remarks.append("No data sheet was given: add --datasheet or --module to make use of one.")


def _commission(diagnoser: Diagnoser, files: list[Path], options: ReadOptions) -> int:
    sweeps = diagnoser.commission(record for path in files for record in read_curves(path, options))
    if sweeps == 0:
        say(f"{files[0]}: no curve is bright, whole and unshaded, so there is no baseline")
    elif sweeps < _ADVISED_SWEEPS:
        say(f"the baseline rests on {sweeps} curves; {_ADVISED_SWEEPS} or more find smaller faults")
    return sweeps


def _print_line(verdict: dict[str, Any], first: bool) -> None:
    if first:
        print(_LINE.format("curve", "Isc A", "Voc V", "Pmp W", "FF", "loss %", "verdict"))
    values = [parameter_text(verdict[name], name) for name in ("isc", "voc", "pmp", "ff")]
    print(printable(_LINE.format(verdict["curve"], *values, loss_cell(verdict), one_line(verdict))))


def _print_summary(summary: VerdictSummary) -> None:
    print(f"\n{summary.headline()}")
    for sentence in summary.remarks + summary.loss_sentences():
        print(sentence)
    for fault in summary.faults():
        typically = f" Typically: {fault.summary}." if fault.summary else ""
        print(f"\n{fault.title}, in {fault.count} of {summary.judged}.{typically}")
        if fault.evidence:
            print(f"  Evidence: {'; '.join(fault.evidence)}.")
        print(f"  Next: {fault.action}")
    for alarm in summary.patterns():
        print(f"\nAll curves together: {alarm['summary']}.\n  Next: {alarm['action']}")
