"""An input that falls behind the others. Inputs are compared only if they kept step when new."""

import math

from ivwatch.diagnosis.alarms import LAGGING
from ivwatch.diagnosis.verdict import SHADING, YES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ivwatch.diagnosis.monitor import Monitor
    from ivwatch.diagnosis.verdict import Verdict

_LEARNING_ROUNDS = 48
_MOST_SCATTER = 0.04  # inputs that face different ways scatter far more
_LEAST_LAG = 0.05
_LEAST_SIGMAS = 4.0


class _Ratio:
    """Mean and scatter of the logarithm of two inputs' power ratio (Welford)."""

    def __init__(self, rounds: int = 0, mean: float = 0.0, squares: float = 0.0) -> None:
        self.rounds, self._mean, self._squares = rounds, mean, squares

    def as_list(self) -> "list[Any]":
        return [self.rounds, self._mean, self._squares]

    def learn(self, value: float) -> None:
        self.rounds += 1
        change = value - self._mean
        self._mean += change / self.rounds
        self._squares += change * (value - self._mean)

    def lag(self, value: float) -> "float | None":
        """The share by which the first input is behind: 0 within scatter, None if unlike."""
        scatter = math.sqrt(max(self._squares, 0.0) / self.rounds)
        if scatter > _MOST_SCATTER:
            return None
        behind = self._mean - value
        return 1 - math.exp(-behind) if behind > _LEAST_SIGMAS * scatter else 0.0


class Siblings:
    STATE = ("stored",)

    def __init__(self, monitors: "Sequence[Monitor]") -> None:
        self._monitors = monitors
        self._ratios: dict[tuple[int, int], _Ratio] = {}

    @property
    def stored(self) -> "list[list[Any]]":
        return [list(pair) + ratio.as_list() for pair, ratio in self._ratios.items()]

    @stored.setter
    def stored(self, rows: "list[list[Any]]") -> None:
        self._ratios = {(row[0], row[1]): _Ratio(*row[2:]) for row in rows}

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
                lag = min(lags)
                size = {"power_loss_pct": 100 * lag}
                self._monitors[index].alarms.vote(LAGGING, lag > _LEAST_LAG, size)

    def forget(self, index: int) -> None:
        self._ratios = {pair: ratio for pair, ratio in self._ratios.items() if index not in pair}


def _watts(verdict: "Verdict | None") -> "float | None":
    return verdict.parameters.pmp if verdict and verdict.parameters and not verdict.retry else None


def _sound(verdict: "Verdict") -> bool:
    return verdict.enabled and verdict.state(SHADING) != YES
