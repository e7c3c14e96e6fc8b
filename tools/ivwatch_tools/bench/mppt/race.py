"""Every tracker over the same runs, with every joule counted."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ivwatch_sim.frames import HOUR_MS
from ivwatch_sim.runtimes.base import InProcess
from ivwatch_sim.simulation import Result, run_frames
from ivwatch_tools.bench.mppt.baselines import BASELINES
from ivwatch_tools.bench.mppt.cases import Builder, Run

OURS = "ivwatch"
STEPS_PERMILLE = (1, 2, 4, 8, 16, 32)

Entrant = tuple[str, int]  # a tracker and its step; ours has no fixed step, so 0


@dataclass(frozen=True)
class Lap:
    drawn_wh: float
    available_wh: float
    weight: float
    hours: float
    excursions: int


def drive(run: Run, entrant: Entrant = (OURS, 0), **settings: Any) -> Result:
    """Ours takes its diagnostic sweeps too. A baseline takes only the sweeps that it asks for."""
    name, step = entrant
    runtime = InProcess()
    if name == OURS:
        return run_frames(runtime, run.frames, run.design, settings)

    def fit_baseline() -> None:
        app = runtime.worker.subject.app
        app.inputs[0].tracker = BASELINES[name](app.inputs[0].envelope, app.settings)

    settings |= {"step_permille": step, "sweep_interval_s": 0}
    return run_frames(runtime, run.frames, run.design, settings, prepare=fit_baseline)


def lap(run: Run, entrant: Entrant = (OURS, 0)) -> Lap:
    result = drive(run, entrant)
    start = next(s for s in result.samples if s.hours >= run.scored_from_ms / HOUR_MS)
    return Lap(
        result.energy_wh - start.energy_wh,
        result.available_wh - start.available_wh,
        run.weight,
        result.samples[-1].hours - result.samples[0].hours,
        result.sweeps + result.scans,
    )


def summary(laps: list[Lap]) -> dict[str, float]:
    efficiencies = [one.drawn_wh / one.available_wh for one in laps]
    return {
        "efficiency": float(np.average(efficiencies, weights=[one.weight for one in laps])),
        "worst": min(efficiencies),
        "lost_wh": sum(one.available_wh - one.drawn_wh for one in laps),
        "scans_per_hour": sum(one.excursions for one in laps) / sum(one.hours for one in laps),
    }


def race(
    cases: dict[str, list[Builder]], steps: tuple[int, ...], done: Callable[[int], object]
) -> dict[str, dict[str, dict[str, float]]]:
    """For each case and tracker, its summary at the step that suits that case best."""
    entrants = [(OURS, 0), *((name, step) for name in BASELINES for step in steps)]
    jobs = [(case, build) for case, builders in cases.items() for build in builders]
    laps: dict[str, list[list[Lap]]] = {case: [] for case in cases}
    with ProcessPoolExecutor() as pool:
        results = pool.map(partial(_laps, entrants), [build for _, build in jobs])
        for (case, _), row in zip(jobs, results, strict=True):
            laps[case].append(row)
            done(1)
    table: dict[str, dict[str, dict[str, float]]] = {case: {} for case in cases}
    for case, rows in laps.items():
        for (name, step), column in zip(entrants, zip(*rows, strict=True), strict=True):
            scored = summary(list(column)) | {"step_permille": step}
            if name not in table[case] or scored["efficiency"] > table[case][name]["efficiency"]:
                table[case][name] = scored
    return table


def _laps(entrants: list[Entrant], build: Builder) -> list[Lap]:
    run = build()
    return [lap(run, entrant) for entrant in entrants]
