"""The measured public data, which is kept outside the project."""

import os
from functools import cache
from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers import Record, read_curves


def data_path(name: str) -> Path:
    """A file under IVWATCH_DATA, or else under ../shared/data."""
    beside_checkout = Path(__file__).resolve().parents[4] / "shared" / "data"
    default = beside_checkout if beside_checkout.is_dir() else Path("..", "shared", "data")
    path = Path(os.environ.get("IVWATCH_DATA", default)) / name
    if not path.exists():
        raise InputError(f"{path}: measured data not found; set IVWATCH_DATA to its folder")
    return path


@cache
def measured_curves(data_set: str) -> tuple[Record, ...]:
    return tuple(read_curves(data_path(f"{data_set}/curves.csv")))
