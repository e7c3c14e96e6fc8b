"""Scenario files: what they may hold, and errors that point at the line."""

import datetime
import difflib
import re
from pathlib import Path
from typing import Any, Self, get_args

from pydantic import Field, ValidationError, field_validator, model_validator
from pydantic_core import ErrorDetails

from ivwatch.hardware import MOST_INPUTS
from ivwatch.store.settings import Settings
from ivwatch_sim.design import BoardOptions, Sensors
from ivwatch_sim.errors import InputError
from ivwatch_sim.physics.faults import Fault, ShortedBypass
from ivwatch_sim.physics.modules import module_type
from ivwatch_sim.physics.weather import Site, Weather
from ivwatch_sim.schema import Table
from ivwatch_sim.toml_file import read_toml

SHIPPED = Path(__file__).with_name("scenarios")
_MOST_BYTES = 1 << 20
_MOST_FRAMES = 2_000_000
_FAULT_TABLES = {
    get_args(table.model_fields["kind"].annotation)[0]: table
    for table in get_args(get_args(Fault)[0])
}


class ArrayOptions(Table):
    module: str = "Canadian_Solar_Inc__CS6K_300MS"
    modules: int = Field(default=10, ge=1, le=60)
    strings: int = Field(default=1, ge=1, le=8)
    inputs: int = Field(default=1, ge=1, le=MOST_INPUTS)
    spread: float = Field(default=0.005, ge=0, le=0.1)

    @field_validator("module")
    @classmethod
    def _is_in_the_library(cls, name: str) -> str:
        return module_type(name).name


class PowerLimit(Table):
    """From `start_h` on, the board is told to pass no more than `watts`; left out, it is free."""

    start_h: float = Field(default=0.0, ge=0)
    watts: float | None = Field(default=None, ge=0)


class Scenario(Table):
    name: str = ""
    seed: int = Field(default=1, ge=0)
    date: datetime.date = datetime.date(2025, 6, 15)
    start_h: float = Field(default=0.0, ge=0)
    end_h: float = Field(default=24.0, gt=0, le=24 * 366 * 5)
    frame_s: float | None = Field(default=None, ge=0.1, le=3600)  # between solved curves
    site: Site = Site()
    weather: Weather = Weather()
    array: ArrayOptions = ArrayOptions()
    board: BoardOptions = BoardOptions()
    sensors: Sensors = Sensors()
    firmware: dict[str, Any] = Field(default_factory=dict)
    power_limit: list[PowerLimit] = Field(default_factory=list)
    fault: list[Fault] = Field(default_factory=list)

    @property
    def frame_period_s(self) -> float:
        return self.frame_s or (5.0 if self.weather.clouds else 60.0)

    @field_validator("firmware")
    @classmethod
    def _are_settings(cls, values: dict[str, Any]) -> dict[str, Any]:
        Settings(values)
        return values

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        seconds = (self.end_h - self.start_h) * 3600
        if seconds < 1:
            raise ValueError("end_h must come after start_h")
        if seconds / self.frame_period_s > _MOST_FRAMES:
            raise ValueError(f"over {_MOST_FRAMES:,} frames: raise frame_s or shorten the run")
        if self.board.bidirectional and self.array.modules * self.array.strings > 1:
            raise ValueError("a bidirectional board has one module: set modules = 1 in [array]")
        module = module_type(self.array.module)
        for number, fault in enumerate(self.fault, 1):
            if module.thin_film and isinstance(fault, ShortedBypass):
                raise ValueError(f"fault {number} shorts a bypass diode, but thin film has none")
            for what, named, count in (
                ("input", [fault.input], self.array.inputs),
                ("string", [fault.string], self.array.strings),
                ("module", fault.modules_touched(), self.array.modules),
                ("substring", fault.substrings_touched(), module.substrings),
            ):
                if max(named, default=0) > count:
                    raise ValueError(f"fault {number} names {what} {max(named)} of only {count}")
        return self


def shipped() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.toml"))


def load(source: str | Path) -> Scenario:
    """Read a scenario file, or a shipped scenario by its name."""
    path = Path(source)
    if not path.exists() and str(source) in shipped():
        path = SHIPPED / f"{source}.toml"
    missing = f"no such file; shipped are {', '.join(shipped())}"
    fields, text = read_toml(path, _MOST_BYTES, "1 MiB for a scenario", missing=missing)
    if not fields:
        raise InputError(f"{path}: the scenario is empty")
    try:
        return Scenario.model_validate({"name": path.stem, **fields})
    except ValidationError as error:
        # A misspelt key also makes the right one missing: the misspelling is the cause.
        first = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        raise InputError(f"{path}: {_explain(first, text)}") from None


def _explain(problem: ErrorDetails, text: str) -> str:
    place = list(problem["loc"])
    table: Any = Scenario
    section, occurrence = "", 0
    if len(place) > 1 and place[0] == "fault":
        section, occurrence = "fault", int(place[1])
        table = _FAULT_TABLES.get(place[2]) if len(place) > 2 else None
        place = place[3:] if table else ["kind"]
    elif len(place) > 1 and place[0] == "power_limit":
        section, occurrence, table, place = "power_limit", int(place[1]), PowerLimit, place[2:]
    elif len(place) > 1 or place == ["firmware"]:
        section = str(place.pop(0))
        table = Scenario.model_fields[section].annotation
    key = str(place[0]) if place else ""
    where = f"fault {occurrence + 1}" if section == "fault" else f"[{section}]" if section else ""

    cause = problem["msg"].removeprefix("Value error, ")
    if problem["type"] == "extra_forbidden":
        close = difflib.get_close_matches(key, table.model_fields, n=1)
        hint = f"did you mean '{close[0]}'?" if close else "known: " + ", ".join(table.model_fields)
        cause = f"unknown key '{key}'; {hint}"
    elif problem["type"].startswith("union_tag"):
        cause = f"kind must be one of {', '.join(_FAULT_TABLES)}"
    elif key:
        cause = f"{key}: {cause[0].lower()}{cause[1:]}"
    line = _line_of(text, section, occurrence, key)
    return ": ".join(part for part in (line and f"line {line}", where, cause) if part)


def _line_of(text: str, section: str, occurrence: int, key: str) -> int | None:
    """The line of a key, or failing that of its table's heading."""
    current, seen, heading = "", -1 if section else 0, None
    for number, line in enumerate(text.splitlines(), 1):
        if match := re.match(r"\s*\[+\s*([\w-]+)", line):
            current = match[1]
            if not section and current == key:
                return number
            seen += current == section
            if current == section and seen == occurrence:
                heading = number
        elif key and (current, seen) == (section, occurrence) and line.split("=")[0].strip() == key:
            return number
    return heading
