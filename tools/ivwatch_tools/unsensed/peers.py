"""The log's other inverters as the measure of the light."""

from typing import Any

import pandas as pd

from ivwatch_tools.readers.log_headings import POWER
from ivwatch_tools.unsensed.watch import DAY_S, Energies, Way

WAY = Way("the other inverters", 0.025, 0.05, "the others gave too little")
_FAIR_SHARE = 0.3  # of the peers' full power: lower sun is where arrays differ
_LEAST_SUN_HOURS = 3.0  # under cloud, arrays differ by more than a small loss


def against_peers(log: Any, others: list[Any], learn_days: int) -> Energies:
    near_s = int(log["seconds"].median() // 2)
    shares = []
    for other in others:
        power = other[POWER]
        full = power[power.index < power.index[0] + learn_days * DAY_S].quantile(0.99)
        if full > 0:
            shares.append(power.reindex(log.index, method="nearest", tolerance=near_s) / full)
    if not shares:
        return dict.fromkeys(map(int, set(log.index // DAY_S)))
    peers = pd.concat(shares, axis=1)
    # A peer that is down says nothing of the light.
    suns = peers.where(peers.gt(peers.max(axis=1) / 2, axis=0)).median(axis=1)
    hours = log["seconds"].where(suns > _FAIR_SHARE, 0) / 3600
    sums = pd.DataFrame({"wh": log[POWER] * hours, "suns": suns * hours})
    return {
        int(day): (float(wh), float(sun)) if sun >= _LEAST_SUN_HOURS else None
        for day, wh, sun in sums.groupby(log.index // DAY_S).sum().itertuples()
    }
