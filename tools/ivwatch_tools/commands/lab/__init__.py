"""ivwatch lab. Each method's module returns an `Outcome`, which is shown here."""

import importlib
from argparse import Namespace
from pathlib import Path

from ivwatch_tools.report.lab.outcome import write_plots, write_report
from ivwatch_tools.report.page import check_destination, check_plot
from ivwatch_tools.report.table_file import check_new
from ivwatch_tools.terminal import print_json, print_table, printable, say

_OUTPUTS = ("report", "plot", "out")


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

    module = importlib.import_module(f"{__name__}.{arguments.method.replace('-', '_')}")
    outcome = module.outcome(arguments)
    for warning in outcome.warnings:
        say(warning)
    if arguments.plot:  # before the text, whose reader may not wait for its end
        write_plots(arguments.plot, outcome)
    if arguments.report:
        write_report(arguments.report, outcome, [str(path) for path in inputs])
    for path in filter(None, (out, arguments.plot, arguments.report)):
        say(f"wrote {path}")
    if arguments.json:
        for value in outcome.json:
            print_json(value)
    else:
        print(printable(outcome.headline))
        for line in outcome.lines:
            print(printable(line))
        for title, rows in outcome.tables.items():
            print(f"\n{printable(title)}")
            print_table(rows)
    return 0
