"""A module's parameters over time (Meyer III-B, G), at standard test conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ivwatch_tools.lab.assess.conditions import DIODE_SHARE
from ivwatch_tools.lab.assess.measurements import Point

_MOST_STAGES = 24
_LEAST_IRRADIANCE = 600.0


@dataclass(frozen=True)
class Trends:
    hours: list[float]
    values: dict[
        str, list[float]
    ]  # isc, voc, pmp and ff; medians, where a stage has several curves
    change_pct: dict[str, float]  # from the first stage to the last
    scatter_pct: float  # of Pmax from stage to stage; 0 where the stages are too few to tell


def stages(points: Sequence[Point]) -> list[list[Point]]:
    """The bright points with a time, in order. Many are grouped, by whole days if they allow."""
    timed = [
        p for p in points if p.hours is not None and (p.irradiance or 1e3) >= _LEAST_IRRADIANCE
    ]
    hours = np.array([p.hours for p in timed], dtype=float)
    if len(np.unique(hours)) > _MOST_STAGES:
        width = np.ptp(hours) / _MOST_STAGES
        hours = hours // (np.ceil(width / 24) * 24 if np.ptp(hours) > 48 else width)
    return [[timed[k] for k in np.flatnonzero(hours == stage)] for stage in np.unique(hours)]


def trends(groups: Sequence[Sequence[Point]], pct_per_kelvin: Mapping[str, float]) -> Trends:
    values = {
        name: [float(np.median([_at_stc(p, name, pct) for p in group])) for group in groups]
        for name, pct in pct_per_kelvin.items()
    }
    values["ff"] = (np.array(values["pmp"]) / values["isc"] / values["voc"]).tolist()
    steps = 100 * np.diff(np.log(values["pmp"]))
    return Trends(
        [float(np.median([p.hours or 0.0 for p in group])) for group in groups],
        values,
        {name: 100 * (series[-1] / series[0] - 1) for name, series in values.items()},
        float(1.48 * np.median(np.abs(steps - np.median(steps)))) if len(steps) >= 5 else 0.0,
    )


def _at_stc(point: Point, name: str, pct_per_kelvin: float) -> float:
    suns = (point.irradiance or 1000.0) / 1000
    warmer = 0.0 if point.celsius is None else point.celsius - 25
    by_light = 1 + DIODE_SHARE * np.log(suns) if name == "voc" else suns
    return float(getattr(point, name) / by_light / (1 + pct_per_kelvin / 100 * warmer))
