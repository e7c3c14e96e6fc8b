"""The options that every command which reads files shares."""

from argparse import Namespace

from ivwatch_tools.readers import ReadOptions
from ivwatch_tools.terminal import say


def read_options(arguments: Namespace) -> ReadOptions:
    return ReadOptions(
        columns=getattr(arguments, "columns", None),
        decimal={"point": ".", "comma": ",", None: None}[arguments.decimal],
        encoding=arguments.encoding,
        current_unit=getattr(arguments, "current_unit", None),
        warn=say,
    )
