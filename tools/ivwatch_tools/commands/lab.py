"""ivwatch lab: the options and the output that all its methods share."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ivwatch_tools.commands import lab_method_module
from ivwatch_tools.options.common import add_report
from ivwatch_tools.report.lab.result import write_files
from ivwatch_tools.report.page import check_destination, check_plot
from ivwatch_tools.report.table_file import check_new
from ivwatch_tools.terminal import print_json, print_table, printable, say

_OUTPUTS = ("report", "plot", "out")


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--plot", type=Path, metavar="OUT.png", help="write the plots")
    add_report(parser, None)


def run(arguments: Namespace) -> int:
    inputs = [
        path
        for name, value in vars(arguments).items()
        for path in (value if isinstance(value, list) else [value])
        if isinstance(path, Path) and name not in _OUTPUTS
    ]
    check_destination(arguments.report, inputs)
    check_plot(arguments.plot, inputs)
    out = getattr(arguments, "out", None)
    check_new(out)
    check_destination(out, inputs)

    result = lab_method_module(arguments.method).run(arguments)
    for warning in result.warnings:
        say(warning)
    # Before the text, whose reader may not wait for its end.
    write_files(result, arguments.plot, arguments.report, [str(path) for path in inputs])
    for path in filter(None, (out, arguments.plot, arguments.report)):
        say(f"wrote {path}")
    if arguments.json:
        for value in result.json:
            print_json(value)
    else:
        print(printable(result.headline))
        for line in result.lines:
            print(printable(line))
        for title, rows in result.tables.items():
            print(f"\n{printable(title)}")
            print_table(rows)
    return 0
