"""The curves that the site report draws. Their number is bounded, whatever the site's size."""

import random
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ivwatch_tools.readers import Record
from ivwatch_tools.report.lowest import Lowest
from ivwatch_tools.report.standing import NEEDS_A_VISIT, Standing, standing_of, worst_first

MOST_BAD, MOST_OTHERS = 36, 200
_MOST_POINTS = 400


@dataclass(frozen=True)
class Drawn:
    verdict: dict[str, Any]
    v: NDArray[np.float64]
    i: NDArray[np.float64]


class SiteCurves:
    def __init__(self) -> None:
        self.bad: Lowest[Drawn] = Lowest(MOST_BAD)
        self.others: Lowest[Drawn] = Lowest(MOST_OTHERS)  # a fair sample, by random keys
        self._random = random.Random(0)

    def add(self, record: Record, verdict: dict[str, Any]) -> None:
        standing = standing_of(verdict)
        if standing is Standing.NOT_JUDGED:
            return
        along = np.argsort(record.v / record.v.max() - record.i / record.i.max())
        along = along[np.linspace(0, len(along) - 1, min(len(along), _MOST_POINTS)).astype(int)]
        drawn = Drawn(verdict, record.v[along], record.i[along])
        if standing in NEEDS_A_VISIT:
            self.bad.offer(worst_first(verdict), drawn)
        else:
            self.others.offer(self._random.random(), drawn)
