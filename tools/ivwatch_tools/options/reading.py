"""The options that every command which reads files shares."""

import codecs
from argparse import ArgumentParser, ArgumentTypeError, Namespace, _ArgumentGroup

from ivwatch_tools.readers import ReadOptions
from ivwatch_tools.terminal import say


def add_reading(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("where a file leaves something open")
    group.add_argument(
        "--columns", type=_columns, metavar="V,I", help="headings, or numbers counted from 1"
    )
    group.add_argument("--current-unit", choices=("A", "mA", "uA"))
    add_spelling(group)


def add_series_reading(parser: ArgumentParser) -> None:
    parser.add_argument("--date-order", choices=("dmy", "mdy", "ymd"))
    add_reading(parser)


def add_spelling(group: _ArgumentGroup) -> None:
    group.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark")
    group.add_argument("--encoding", type=_encoding, help="such as cp1250 or shift_jis")


def read_options(arguments: Namespace) -> ReadOptions:
    return ReadOptions(
        columns=getattr(arguments, "columns", None),
        decimal={"point": ".", "comma": ",", None: None}[arguments.decimal],
        encoding=arguments.encoding,
        current_unit=getattr(arguments, "current_unit", None),
        warn=say,
    )


def _columns(text: str) -> tuple[str, str]:
    names = [name.strip() for name in text.split(",")]
    if len(names) != 2 or names[0] == names[1] or not all(name.strip("0") for name in names):
        raise ArgumentTypeError("needs two headings or two numbers from 1, as in 2,1")
    return names[0], names[1]


def _encoding(name: str) -> str:
    try:
        "".encode(codecs.lookup(name).name)
        return name
    except LookupError:
        raise ArgumentTypeError(f"unknown encoding '{name}'") from None
