"""What a user may change, with its default and its range."""

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

TRACKERS = ("impp", "po")

# name: (lowest, highest)
RANGES = {
    "control_period_ms": (20, 10_000),
    "sweep_interval_s": (10, 86_400),  # or 0, for no sweeps
    "commissioning_sweeps": (10, 2_000),
    "learning_days": (1, 366),
    "cells": (12, 144),  # or 0, to judge by Voc
    "step_permille": (1, 50),
    "unit": (1, 247),
    "remote_control": (0, 1),
    "utc_offset_min": (-720, 840),
    "power_limit_w": (0, 10_000_000),  # or None
    "fallback_limit_w": (0, 10_000_000),  # or None
}
# name: the most bytes of UTF-8
_TEXTS = {"name": 32, "input_name1": 16, "input_name2": 16, "input_name3": 16, "input_name4": 16}
# Of each input: modules in series, and strings in parallel. They are inferred where 0.
COUNTS = tuple([name + number for number in "1234" for name in ("modules", "strings")])
_MOST_COUNT = const(100)


class Settings:
    STATE = ("tracker", "datasheet") + tuple(sorted(RANGES)) + tuple(sorted(_TEXTS)) + COUNTS

    def __init__(self, values: "Mapping[str, object] | None" = None) -> None:
        self.tracker = "impp"
        self.control_period_ms = 100
        self.sweep_interval_s = 600
        self.commissioning_sweeps = 96
        self.learning_days = 14  # of the power model
        self.cells = 0  # in series in the module, for dark I-V
        self.step_permille = 4  # P&O's step, in thousandths of Voc
        self.unit: int | None = None  # the board's own address, until one is set
        self.remote_control = 0
        self.utc_offset_min = 0
        self.power_limit_w: int | None = None
        self.fallback_limit_w: int | None = None  # once a plant controller has fallen silent
        self.name = self.input_name1 = self.input_name2 = self.input_name3 = self.input_name4 = ""
        self.datasheet: list[float] | None = None  # one module's Isc, Voc, Imp and Vmp at STC
        for name in COUNTS:
            setattr(self, name, 0)
        self.update(values or {})

    def update(self, values: "Mapping[str, object]") -> None:
        """Change all of `values`, or none if one is wrong."""
        for name, value in values.items():
            check(name, value)
        for name, value in values.items():
            setattr(self, name, value)


def check(name: str, value: object) -> None:
    if name == "tracker":
        if value not in TRACKERS:
            raise ValueError(f"tracker must be one of {', '.join(TRACKERS)}")
    elif name in _TEXTS:
        if not isinstance(value, str) or len(value.encode()) > _TEXTS[name]:
            raise ValueError(f"{name} is text of at most {_TEXTS[name]} bytes")
        if any(c < " " or "\x7e" < c < "\xa0" for c in value):
            raise ValueError(f"{name} may hold no control character")
    elif name == "datasheet":
        if value is not None:
            from ivwatch.store.data_sheet import check_figures

            check_figures(value)
    elif name not in RANGES and name not in COUNTS:
        raise ValueError(f"unknown setting '{name}'; there are {', '.join(Settings.STATE)}")
    elif not (value is None and name.endswith("limit_w")):
        lowest, highest = RANGES.get(name, (0, _MOST_COUNT))
        off = value == 0 and name in ("sweep_interval_s", "cells")
        if type(value) is not int or not (off or lowest <= value <= highest):
            raise ValueError(f"{name} must be a whole number from {lowest} to {highest}")
