"""ivwatch diagnose"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_sim.runtimes import launch
from ivwatch_tools.diagnose import Diagnoser, Judged
from ivwatch_tools.options.common import add_report, add_runtime
from ivwatch_tools.options.handover import add_handover, check_handover, premises, stated_details
from ivwatch_tools.options.reading import add_reading, read_options
from ivwatch_tools.options.references import add_references, check_references
from ivwatch_tools.readers import ReadOptions, Record, distinct_names, expand, read_curves
from ivwatch_tools.report.diagnosis_text import HEADING, curve_line, summary_lines
from ivwatch_tools.report.handover import Handover
from ivwatch_tools.report.verdict_summary import VerdictSummary
from ivwatch_tools.terminal import BAD_INPUT, print_json, printable, say

_ADVISED_SWEEPS = 20


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    add_references(parser)
    add_runtime(parser, "cpython")
    add_report(parser, None)
    add_handover(parser)
    add_reading(parser)


def run(arguments: Namespace) -> int:
    check_references(arguments)
    options = read_options(arguments)
    files = expand(arguments.files)
    sound_files = expand([arguments.commission] if arguments.commission else [])
    check_handover(arguments, files + sound_files)
    handover = None
    if arguments.report or arguments.table:
        stated = stated_details(arguments)
        handover = Handover(arguments.report, arguments.table, stated, bool(sound_files))
    summary = VerdictSummary(premises=premises(arguments))
    records = _records(files, options, summary.refused)
    with launch(arguments.runtime) as runtime:
        diagnoser = Diagnoser(runtime)
        if sound_files:
            summary.baseline_sweeps = _commission(diagnoser, sound_files, options)
        for record, verdict in _judged(diagnoser, records, arguments, summary.remarks):
            if arguments.json:
                print_json(verdict)
            else:
                if not summary.curves:
                    print(HEADING)
                print(printable(curve_line(verdict)))
            summary.add(record, verdict)
            if handover:
                handover.add(record, verdict)
        summary.alarms, summary.trend = diagnoser.alarms(), diagnoser.trend()
    if arguments.json:
        for remark in summary.remarks:
            say(remark)
    elif summary.curves:
        print(*map(printable, summary_lines(summary)), sep="\n")
    if handover and summary.curves:
        handover.write(summary, [str(path) for path in arguments.files])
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
    for has_sheet, alike in groupby(records, lambda record: bool(named) or _states_one(record)):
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


def _states_one(record: Record) -> bool:
    return bool(record.module or record.data_sheet or record.predicted)


def _commission(diagnoser: Diagnoser, files: list[Path], options: ReadOptions) -> int:
    # A heading holds for these files too. A value is that of the curves to be judged.
    light, warmth = (
        each if isinstance(each, str) else None
        for each in (options.irradiance, options.temperature)
    )
    options = replace(options, irradiance=light, temperature=warmth)
    sweeps = diagnoser.commission(record for path in files for record in read_curves(path, options))
    if sweeps == 0:
        say(f"{files[0]}: no curve is bright, whole and unshaded, so there is no baseline")
    elif sweeps < _ADVISED_SWEEPS:
        say(f"the baseline rests on {sweeps} curves; {_ADVISED_SWEEPS} or more find smaller faults")
    return sweeps
