"""Faults too small for one sweep to show, found by pooling sweeps into days and days into votes."""

from ivwatch.clock import DAY_S
from ivwatch.const import const
from ivwatch.diagnosis import daily_rules
from ivwatch.diagnosis.indicators import LOSS_PER_DROP
from ivwatch.diagnosis.loss import CURRENT, LEAKAGE, OHMIC, PARTS, VOLTAGE
from ivwatch.diagnosis.loss_history import LossHistory
from ivwatch.diagnosis.pool import Pool
from ivwatch.diagnosis.verdict import DEGRADATION, PID, SERIES_RESISTANCE, UNEXPLAINED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.diagnosis.verdict import Verdict

    Sizes = dict[str, dict[str, float]]

DAYS_TO_LATCH = 3
_FEWEST_SWEEPS = const(8)  # a day with fewer is pooled with the next
_NIGHT_S = const(5 * 3600)  # without a bright sweep
# A board that its panel feeds has no night: its clock stands still.
_LONGEST_DAY_S = const(14 * 3600)
_LONGEST_GAP_DAYS = const(3650)  # beyond this, the clock has been set
_LOSS_PER_KNEE = const(4.0)  # what each sign costs, as a rule
_LOSS_PER_LEAK = const(0.4)
# A pure shunt leaves the knee as it was, give or take this. Only a sharper one speaks against it.
_KNEE_SLACK = const(0.0005)
_SIGNS = (
    "drop",
    "knee",
    "leak",
    "shape_loss",
    "lasting_sigmas",
    "drop_ohms",
    "voltage_sigmas",
    "unexplained",
    "unexplained_sigmas",
)
_CLASSIFIERS = (
    (SERIES_RESISTANCE, daily_rules.SERIES_RESISTANCE),
    (PID, daily_rules.PID),
    (DEGRADATION, daily_rules.DEGRADATION),
    (UNEXPLAINED, daily_rules.UNEXPLAINED_LOSS),
)
POOLED_FAULTS = tuple([fault for fault, _ in _CLASSIFIERS])


class EarlyWarning:
    STATE = ("votes", "last_second", "last_day", "open_s", "parts", "signs", "history")

    def __init__(self) -> None:
        self.votes: dict[str, int] = {}  # days for each fault, less those against
        self.last_second: int | None = None
        self.last_day: int | None = None
        self.open_s = 0  # how long the pools have been filling
        self.parts = Pool(len(PARTS))
        self.signs = Pool(len(_SIGNS))  # of the sweeps that have no step
        self.history = LossHistory()

    def hear(
        self, verdict: "Verdict", second_of_day: int, day: "int | None"
    ) -> "Generator[None, None, Sizes]":
        """Take a sweep whose loss is known. Returns the faults that the days before it confirm."""
        loss, found = verdict.loss, verdict.indicators
        assert loss
        confirmed: Sizes = {}
        if self.last_second is not None:
            gap_s = (second_of_day - self.last_second) % DAY_S
            days = int(second_of_day < self.last_second)
            if day is not None and self.last_day is not None:
                known = 0 <= day - self.last_day < _LONGEST_GAP_DAYS
                days = day - self.last_day if known else days
            passed_s = days * DAY_S + second_of_day - self.last_second
            self.open_s = min(self.open_s + gap_s, DAY_S)
            ended = max(gap_s, passed_s) >= _NIGHT_S or self.open_s >= _LONGEST_DAY_S
            if ended and self.parts.seen >= _FEWEST_SWEEPS:
                confirmed = yield from self._end_day()
            if ended:
                self.open_s = 0
            self.history.today += days
        self.last_second, self.last_day = second_of_day, day
        self.parts.add(loss.at_one_sun())
        if "drop_ohms" in found:
            self.signs.add([found.get(name, 0.0) for name in _SIGNS])
        return confirmed

    def forget(self, fault: str) -> None:
        """It is gone, and the sweeps that showed it must not raise it again."""
        if self.votes.pop(fault, 0):
            self.signs.clear()

    def _end_day(self) -> "Generator[None, None, Sizes]":
        yield
        parts = self.parts.medians()
        self.history.add(self.history.today, parts)
        yield
        confirmed = self._vote(parts) if self.signs.seen >= _FEWEST_SWEEPS else {}
        self.parts.clear()
        self.signs.clear()
        yield
        return confirmed

    def _vote(self, parts: "list[float]") -> "Sizes":
        found = dict(zip(_SIGNS, self.signs.medians()))
        found["current"], found["voltage"] = parts[CURRENT], parts[VOLTAGE]
        drop = max(found["drop"], 0.001)
        found["knee_per_drop"] = found["knee"] / drop
        knee = max(found["knee"], min(found["knee"] + _KNEE_SLACK, 0.0))
        found["leakage"] = _LOSS_PER_KNEE * knee + _LOSS_PER_LEAK * found["leak"]
        found["drop_per_loss"] = LOSS_PER_DROP * drop / max(found["shape_loss"], 0.001)
        found["voltage_per_current"] = parts[VOLTAGE] / max(parts[CURRENT], 0.001)
        sizes = {
            SERIES_RESISTANCE: {
                "added_ohms": found["drop_ohms"],
                "power_loss_pct": 100 * (parts[OHMIC] + parts[LEAKAGE]),
            },
            PID: {"power_loss_pct": 100 * (parts[OHMIC] + parts[LEAKAGE])},
            DEGRADATION: {"power_loss_pct": 100 * (parts[CURRENT] + parts[VOLTAGE])},
            UNEXPLAINED: {"power_loss_pct": 100 * found["unexplained"]},
        }
        confirmed = {}
        for fault, classifier in _CLASSIFIERS:
            votes = self.votes.get(fault, 0) + (1 if classifier.holds(found) else -1)
            self.votes[fault] = min(max(votes, 0), DAYS_TO_LATCH)
            if votes >= DAYS_TO_LATCH:
                confirmed[fault] = sizes[fault]
        return confirmed
