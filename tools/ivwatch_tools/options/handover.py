"""The options for what `diagnose` hands over: the table, and who tested what and when."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_tools.report.page import check_destination
from ivwatch_tools.report.site.visit import DETAILS
from ivwatch_tools.report.table_file import check_new

_ALLOWANCES = {
    "age": "ageing up to year {:g}",
    "cable_ohms": "{:g} ohm of cable",
    "tolerance": "a tolerance of {:g} %",
}


def add_handover(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("for the report and the table")
    group.add_argument(
        "--table", type=Path, metavar="OUT.csv|OUT.xlsx", help="write every string, worst first"
    )
    for name in DETAILS:
        group.add_argument(f"--{name}", metavar="TEXT", help="default: as the files state it")


def stated_details(arguments: Namespace) -> dict[str, str]:
    return {name: text for name in DETAILS if (text := getattr(arguments, name)) is not None}


def check_handover(arguments: Namespace, inputs: list[Path]) -> None:
    report, table = arguments.report, arguments.table
    if not (report or table) and (stated := stated_details(arguments)):
        raise InputError(f"--{next(iter(stated))} goes with --report or --table")
    check_destination(report, inputs)
    if table is None:
        return
    if table.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{table}: a table is a .csv or .xlsx file")
    if report and report.resolve() == table.resolve():
        raise InputError(f"{table}: give --report and --table a name each")
    check_new(table, "--table")
    check_destination(table, inputs)


def premises(arguments: Namespace) -> list[str]:
    """What the expected power rests on, so that the report's reader can check it."""
    said = []
    if arguments.datasheet:
        figures = "Isc {:g} A, Voc {:g} V, Imp {:g} A and Vmp {:g} V"
        said.append(f"It gives {figures.format(*arguments.datasheet)}.")
    given = [
        text.format(value)
        for name, text in _ALLOWANCES.items()
        if (value := getattr(arguments, name)) is not None
    ]
    return said + [f"The expected power allows for {' and '.join(given)}."] * bool(given)
