"""The options that every command which reads files shares."""

import codecs
import re
from argparse import ArgumentError, ArgumentParser, ArgumentTypeError, Namespace, _ArgumentGroup
from contextlib import suppress
from functools import partial

from ivwatch_tools.readers import ReadOptions, sensors
from ivwatch_tools.readers.headings import IRRADIANCE, TEMPERATURE
from ivwatch_tools.readers.spelling import squeezed
from ivwatch_tools.terminal import say


def add_reading(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("where a file leaves something open")
    group.add_argument(
        "--columns", type=_columns, metavar="V,I", help="headings, or numbers counted from 1"
    )
    group.add_argument("--current-unit", choices=("A", "mA", "uA"))
    with suppress(ArgumentError):  # two laboratory methods have an --irradiance of their own
        group.add_argument(
            "--irradiance",
            dest="curve_irradiance",
            type=partial(_heading_or_value, IRRADIANCE),
            metavar="HEADING|G",
            help="the column or label that holds it, or W/m2 for every curve",
        )
    group.add_argument(
        "--temperature",
        dest="curve_temperature",
        type=partial(_heading_or_value, TEMPERATURE),
        metavar="HEADING|T",
        help="the module's: a column or label, or deg C for every curve",
    )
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
        irradiance=getattr(arguments, "curve_irradiance", None),
        temperature=getattr(arguments, "curve_temperature", None),
    )


def _columns(text: str) -> tuple[str, str]:
    names = [name.strip() for name in text.split(",")]
    if len(names) != 2 or names[0] == names[1] or not all(name.strip("0") for name in names):
        raise ArgumentTypeError("needs two headings or two numbers from 1, as in 2,1")
    return names[0], names[1]


def _heading_or_value(quantity: str, text: str) -> float | str:
    if not squeezed(text):
        raise ArgumentTypeError("needs a heading or a number")
    match = re.fullmatch(r"([+-]?(?:\d+[.,]?\d*|\.\d+))\s*(\D.*)?", text.strip())
    unit = squeezed(match[2] or "") if match else ""
    if not match or (unit and unit not in sensors.UNITS[quantity]):
        return text
    gain, offset = sensors.UNITS[quantity].get(unit, (1.0, 0.0))
    value = float(match[1].replace(",", ".")) * gain + offset
    # An irradiance under 10 is a column's number, or kW/m2, given by mistake.
    lowest, highest, name = (10, 2000, "W/m2") if quantity == IRRADIANCE else (-60, 130, "deg C")
    if not lowest <= value <= highest:
        raise ArgumentTypeError(f"needs {lowest} to {highest} {name}, or a heading; not {text}")
    return value


def _encoding(name: str) -> str:
    try:
        "".encode(codecs.lookup(name).name)
        return name
    except LookupError:
        raise ArgumentTypeError(f"unknown encoding '{name}'") from None
