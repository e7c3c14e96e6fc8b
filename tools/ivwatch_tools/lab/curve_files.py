"""The methods' curve files."""

from argparse import Namespace
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_tools.lab.curves import MOST_CURVES, check_curve_count
from ivwatch_tools.options.reading import read_options
from ivwatch_tools.readers import Record, expand, read_curves


def one_curve(path: Path, arguments: Namespace) -> Record:
    records = list(islice(read_curves(path, read_options(arguments)), 2))
    if len(records) > 1:
        raise InputError(f"{path}: holds several curves, where one is needed")
    return records[0]


def all_curves(paths: Iterable[Path], arguments: Namespace) -> list[Record]:
    options = read_options(arguments)
    every = (record for path in expand(paths) for record in read_curves(path, options))
    records = list(islice(every, MOST_CURVES + 1))
    check_curve_count(len(records))
    return records
