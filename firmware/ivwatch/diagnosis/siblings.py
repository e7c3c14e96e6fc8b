"""What the other inputs say of one. Inputs are compared only if they kept step when new."""

import math

from ivwatch.const import const
from ivwatch.diagnosis.alarms import LAGGING
from ivwatch.diagnosis.references import SIBLINGS, UNKNOWN, Deficit
from ivwatch.diagnosis.verdict import SHADING, YES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ivwatch.diagnosis.monitor import Monitor
    from ivwatch.diagnosis.verdict import Verdict

    Ends = tuple[float, float]  # a sweep's Isc and Voc

_LEARNING_ROUNDS = const(48)
_MOST_SCATTER = const(0.04)  # inputs that face different ways scatter far more
_LEAST_LAG = const(0.05)
_CAUGHT_UP = const(0.02)
_LEAST_SIGMAS_OF = (0.008, 0.003)  # current and Voc: the seasons move what three days saw
_MOST_SCATTER_OF = (0.02, 0.01)
_LEAST_SIGMAS = const(4.0)


class _Ratio:
    """Mean and scatter of the logarithm of two inputs' power ratio (Welford)."""

    def __init__(self, rounds: int = 0, mean: float = 0.0, squares: float = 0.0) -> None:
        self.rounds, self.mean, self._squares = rounds, mean, squares

    def as_list(self) -> "list[Any]":
        return [self.rounds, self.mean, self._squares]

    def learn(self, value: float) -> None:
        self.rounds += 1
        change = value - self.mean
        self.mean += change / self.rounds
        self._squares += change * (value - self.mean)

    def scatter(self) -> float:
        return math.sqrt(max(self._squares, 0.0) / self.rounds)

    def lag(self, value: float) -> "float | None":
        """The share by which the first input is behind: 0 within scatter, None if unlike."""
        scatter = self.scatter()
        if scatter > _MOST_SCATTER:
            return None
        behind = self.mean - value
        return 1 - math.exp(-behind) if behind > _LEAST_SIGMAS * scatter else 0.0


class Siblings:
    STATE = ("stored", "stored_ends")

    def __init__(self, monitors: "Sequence[Monitor]") -> None:
        self._monitors = monitors
        self._ratios: dict[tuple[int, int], _Ratio] = {}  # of power
        self._ends: dict[tuple[int, ...], _Ratio] = {}  # of Isc and Voc: (lower, higher, which)

    @property
    def stored(self) -> "list[list[Any]]":
        return [list(pair) + ratio.as_list() for pair, ratio in self._ratios.items()]

    @stored.setter
    def stored(self, rows: "list[list[Any]]") -> None:
        self._ratios = {(row[0], row[1]): _Ratio(*row[2:]) for row in rows}

    @property
    def stored_ends(self) -> "list[list[Any]]":
        return [list(key) + ratio.as_list() for key, ratio in self._ends.items()]

    @stored_ends.setter
    def stored_ends(self, rows: "list[list[Any]]") -> None:
        self._ends = {tuple(row[:3]): _Ratio(*row[3:]) for row in rows}

    def deficits(self, index: int, ends: "Sequence[Ends | None]") -> "tuple[Deficit, Deficit]":
        """What an input lacks of Isc and of Voc, by the `ends` of one round's sweeps."""
        return self._deficit(index, ends, 0), self._deficit(index, ends, 1)

    def learn_ends(
        self, ends: "Sequence[Ends | None]", verdicts: "Sequence[Verdict | None]"
    ) -> None:
        sound = [
            (index, own)
            for index, (own, verdict) in enumerate(zip(ends, verdicts))
            if own and verdict and _sound(verdict) and not self._monitors[index].alarms.any_news()
        ]
        for place, (lower, first) in enumerate(sound):
            for higher, second in sound[place + 1 :]:
                for which in (0, 1):
                    ratio = self._ends.get((lower, higher, which)) or _Ratio()
                    if ratio.rounds < _LEARNING_ROUNDS:
                        ratio.learn(math.log(first[which] / second[which]))
                        self._ends[lower, higher, which] = ratio

    def _deficit(self, index: int, ends: "Sequence[Ends | None]", which: int) -> Deficit:
        """By the sibling that says least, of those that have no alarm."""
        least, own = UNKNOWN, ends[index]
        for other, theirs in enumerate(ends):
            ratio = self._ends.get((min(index, other), max(index, other), which))
            if not (own and theirs and ratio) or ratio.rounds < _LEARNING_ROUNDS:
                continue
            if self._monitors[other].alarms.any_news() or ratio.scatter() > _MOST_SCATTER_OF[which]:
                continue
            usual = ratio.mean if index < other else -ratio.mean
            share = 1 - own[which] / theirs[which] * math.exp(-usual)
            if least is UNKNOWN or share < least.share:
                least = Deficit(share, max(ratio.scatter(), _LEAST_SIGMAS_OF[which]), SIBLINGS)
        return least

    def compare(self, verdicts: "Sequence[Verdict | None]") -> None:
        """Take one round of sweeps, made within seconds of each other."""
        for index, verdict in enumerate(verdicts):
            watts = _watts(verdict)
            if not (verdict and watts):
                continue
            lags = []
            for other, sibling in enumerate(verdicts):
                reference = _watts(sibling)
                if other == index or not (sibling and reference and _sound(sibling)):
                    continue
                if (index, other) not in self._ratios:
                    self._ratios[index, other] = _Ratio()
                ratio, value = self._ratios[index, other], math.log(watts / reference)
                if ratio.rounds < _LEARNING_ROUNDS:
                    if _sound(verdict):
                        ratio.learn(value)
                    continue
                lag = ratio.lag(value)
                if lag is not None:
                    lags.append(lag)
            # Shade is already named, and it passes.
            if lags and not verdict.stepped:
                lag, alarms = min(lags), self._monitors[index].alarms
                # A resistor's lag shrinks with the light, which must not clear the alarm.
                least = _CAUGHT_UP if LAGGING in alarms.active else _LEAST_LAG
                alarms.vote(LAGGING, lag > least, {"power_loss_pct": 100 * lag})

    def forget(self, index: int) -> None:
        self._ratios = {pair: ratio for pair, ratio in self._ratios.items() if index not in pair}
        self._ends = {key: ratio for key, ratio in self._ends.items() if index not in key[:2]}


def _watts(verdict: "Verdict | None") -> "float | None":
    return verdict.parameters.pmp if verdict and verdict.parameters and not verdict.retry else None


def _sound(verdict: "Verdict") -> bool:
    return verdict.enabled and not verdict.steep and verdict.state(SHADING) != YES
