"""The typical loss of any number of curves, in bounded memory."""

import random
from collections import Counter
from statistics import fmean
from typing import Any

from ivwatch.diagnosis.loss import PARTS

_KEPT = 1001
_FIGURES = ("power_loss_pct", "loss_uncertainty_pct")


class TypicalLoss:
    def __init__(self) -> None:
        self.curves = 0
        self._kept: list[dict[str, Any]] = []
        self._random = random.Random(0)

    def add(self, verdict: dict[str, Any]) -> None:
        if verdict["loss_parts_pct"] is None:
            return
        self.curves += 1
        loss = {key: verdict[key] for key in (*_FIGURES, "loss_parts_pct", "loss_basis")}
        if len(self._kept) < _KEPT:
            self._kept.append(loss)
        elif (place := self._random.randrange(self.curves)) < _KEPT:
            self._kept[place] = loss

    def value(self) -> dict[str, Any] | None:
        """The mean of the middle half, keyed as a verdict. The parts' medians would not add up."""
        if not self._kept:
            return None
        ranked = sorted(self._kept, key=lambda loss: loss["power_loss_pct"])
        quarter = (len(ranked) + 1) // 4
        middle = ranked[quarter : len(ranked) - quarter]
        bases = Counter(tuple(loss["loss_basis"].items()) for loss in middle)
        return {key: fmean(loss[key] for loss in middle) for key in _FIGURES} | {
            "loss_parts_pct": {k: fmean(x["loss_parts_pct"][k] for x in middle) for k in PARTS},
            "loss_basis": dict(bases.most_common(1)[0][0]),
        }
