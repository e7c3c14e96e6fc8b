"""What a user may change, with its default and its range."""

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
    "step_permille": (1, 50),
}


class Settings:
    def __init__(self, values: "Mapping[str, object] | None" = None) -> None:
        self.tracker = "impp"
        self.control_period_ms = 100
        self.sweep_interval_s = 600
        self.commissioning_sweeps = 96
        self.learning_days = 14  # of the power model
        self.step_permille = 4  # P&O's step, in thousandths of Voc
        self.update(values or {})

    def update(self, values: "Mapping[str, object]") -> None:
        """Change all of `values`, or none if one is wrong."""
        for name, value in values.items():
            _check(name, value)
        for name, value in values.items():
            setattr(self, name, value)


def _check(name: str, value: object) -> None:
    if name == "tracker":
        if value not in TRACKERS:
            raise ValueError(f"tracker must be one of {', '.join(TRACKERS)}")
    elif name not in RANGES:
        raise ValueError(f"unknown setting '{name}'; there are tracker, {', '.join(RANGES)}")
    else:
        lowest, highest = RANGES[name]
        off = value == 0 and name == "sweep_interval_s"
        if type(value) is not int or not (off or lowest <= value <= highest):
            raise ValueError(f"{name} must be a whole number from {lowest} to {highest}")
