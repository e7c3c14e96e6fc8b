"""The instruments' uncertainties, and the file that states them."""

from dataclasses import dataclass
from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_sim.toml_file import read_toml

_MOST_BYTES = 1 << 16
_MEASURED = ("irradiance", "temperature", "current", "voltage")
INPUTS = (*_MEASURED, "alpha", "beta")


@dataclass(frozen=True)
class Uncertainty:
    """Standard uncertainties: a share of the reading, and an amount in its own unit."""

    gain: float = 0.0
    offset: float = 0.0


Instruments = dict[str, Uncertainty]

# Carullo et al. 2017, 2.3.1: a secondary-standard pyranometer and two 6.5-digit multimeters.
CARULLO: Instruments = {
    "irradiance": Uncertainty(6.5e-3, 3.5),
    "temperature": Uncertainty(0.0, 1.0),
    "current": Uncertainty(5e-4, 20e-6),
    "voltage": Uncertainty(1e-5, 5e-6),
}


def read_instruments(path: Path) -> Instruments:
    # Only a comment can hold text, such as a degree sign in another code page.
    tables, _ = read_toml(path, _MOST_BYTES, "64 KiB", errors="replace")
    try:
        return _instruments(tables)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _instruments(tables: dict[str, object]) -> Instruments:
    coverage = _amount("coverage", tables.pop("coverage", None))
    if not 1 <= coverage <= 4:
        raise ValueError("coverage must be from 1 to 4")
    instruments = {}
    for name, table in tables.items():
        if name not in INPUTS or not isinstance(table, dict):
            raise ValueError(f"'{name}' is not one of the tables {', '.join(INPUTS)}")
        if unknown := set(table) - {"gain_pct", "offset"}:
            raise ValueError(f"[{name}]: '{min(unknown)}' is neither gain_pct nor offset")
        gain, offset = (_amount(f"[{name}] {k}", table.get(k, 0)) for k in ("gain_pct", "offset"))
        if gain > 20 * coverage:
            raise ValueError(f"[{name}] gain_pct is too large to mean anything")
        instruments[name] = Uncertainty(gain / 100 / coverage, offset / coverage)
    if lacking := [name for name in _MEASURED if name not in instruments]:
        raise ValueError(f"there is no table [{lacking[0]}]")
    return instruments


def _amount(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 100:
        raise ValueError(f"{name} must be given as a number from 0 to 100")
    return float(value)
