"""ivwatch diagnose"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from ivwatch_sim.errors import InputError
from ivwatch_sim.runtimes import launch
from ivwatch_tools.diagnose import Diagnoser
from ivwatch_tools.options.common import add_report, add_runtime
from ivwatch_tools.options.reading import add_reading, read_options
from ivwatch_tools.readers import ReadOptions, expand, read_curves
from ivwatch_tools.report.page import check_destination
from ivwatch_tools.report.verdict_summary import VerdictSummary, loss_cell, one_line, parameter_text
from ivwatch_tools.terminal import BAD_INPUT, print_json, printable, say

_ADVISED_SWEEPS = 20
_LINE = "{:<18} {:>7} {:>7} {:>8} {:>5} {:>13}  {}"


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument(
        "--commission", type=Path, metavar="FILE", help="curves of the same array when sound"
    )
    add_runtime(parser, "cpython")
    add_report(parser, None)
    add_reading(parser)


def run(arguments: Namespace) -> int:
    options = read_options(arguments)
    files = expand(arguments.files)
    sound_files = expand([arguments.commission] if arguments.commission else [])
    check_destination(arguments.report, files + sound_files)
    summary = VerdictSummary()
    code = 0
    with launch(arguments.runtime) as runtime:
        diagnoser = Diagnoser(runtime)
        if sound_files:
            summary.baseline_sweeps = _commission(diagnoser, sound_files, options)
        for path in files:
            try:
                for record, verdict in diagnoser.examine(read_curves(path, options)):
                    if arguments.json:
                        print_json(verdict)
                    else:
                        _print_line(verdict, first=not summary.curves)
                    summary.add(record, verdict)
            except InputError as error:  # one bad file does not cost the others their verdicts
                say(str(error))
                summary.refused.append(str(error))
                code = BAD_INPUT
        summary.alarms, summary.trend = diagnoser.alarms(), diagnoser.trend()
    if summary.curves and not arguments.json:
        _print_summary(summary)
    if summary.curves and arguments.report:
        from ivwatch_tools.report.diagnosis import write_diagnosis

        write_diagnosis(arguments.report, summary, [str(path) for path in arguments.files])
        say(f"wrote {arguments.report}")
    return code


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
    for sentence in summary.loss_sentences():
        print(sentence)
    for fault in summary.faults():
        typically = f" Typically: {fault.summary}." if fault.summary else ""
        print(f"\n{fault.title}, in {fault.count} of {summary.judged}.{typically}")
        if fault.evidence:
            print(f"  Evidence: {'; '.join(fault.evidence)}.")
        print(f"  Next: {fault.action}")
    for alarm in summary.patterns():
        print(f"\nAll curves together: {alarm['summary']}.\n  Next: {alarm['action']}")
