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
STEPS_PERMILLE = (3, 7, 16)

Tracker = tuple[str, int]  # its name and its step; ours has no fixed step, so 0


@dataclass(frozen=True)
class RunScore:
    drawn_wh: float
    available_wh: float
    weight: float
    hours: float
    excursions: int


def run_tracker(run: Run, tracker: Tracker = (OURS, 0), **settings: Any) -> Result:
    """Ours takes its diagnostic sweeps too. A baseline takes only the sweeps that it asks for."""
    name, step = tracker
    runtime = InProcess()
    if name == OURS:
        return run_frames(runtime, run.frames, run.design, settings)

    def fit_baseline() -> None:
        app = runtime.worker.subject.app
        app.inputs[0].control.tracker = BASELINES[name](
            app.inputs[0].control.envelope, app.settings
        )

    settings |= {"step_permille": step, "sweep_interval_s": 0}
    return run_frames(runtime, run.frames, run.design, settings, prepare=fit_baseline)


def score_run(run: Run, tracker: Tracker = (OURS, 0)) -> RunScore:
    return score_result(run, run_tracker(run, tracker))


def score_result(run: Run, result: Result) -> RunScore:
    start = next(s for s in result.samples if s.hours >= run.scored_from_ms / HOUR_MS)
    return RunScore(
        result.energy_wh - start.energy_wh,
        result.available_wh - start.available_wh,
        run.weight,
        result.samples[-1].hours - result.samples[0].hours,
        result.sweeps + result.scans,
    )


def summary(scores: list[RunScore]) -> dict[str, float]:
    efficiencies = [one.drawn_wh / one.available_wh for one in scores]
    return {
        "efficiency": float(np.average(efficiencies, weights=[one.weight for one in scores])),
        "worst": min(efficiencies),
        "lost_wh": sum(one.available_wh - one.drawn_wh for one in scores),
        "scans_per_hour": sum(one.excursions for one in scores) / sum(one.hours for one in scores),
    }


def compare_trackers(
    cases: dict[str, list[Builder]],
    steps: tuple[int, ...],
    seeds: int,
    done: Callable[[int], object],
) -> dict[str, dict[str, dict[str, float]]]:
    """For each case and tracker, its summary: ours as a mean over `seeds` draws of the noise, and
    each baseline at the step that suits that case best.
    """
    rivals = [(name, step) for name in BASELINES for step in steps]
    jobs = [(case, build) for case, builders in cases.items() for build in builders]
    scores: dict[str, list[list[RunScore]]] = {case: [] for case in cases}
    with ProcessPoolExecutor() as pool:
        results = pool.map(partial(_score_trackers, rivals, seeds), [build for _, build in jobs])
        for (case, _), row in zip(jobs, results, strict=True):
            scores[case].append(row)
            done(1)
    table: dict[str, dict[str, dict[str, float]]] = {}
    for case, rows in scores.items():
        columns = [summary(list(column)) for column in zip(*rows, strict=True)]
        table[case] = best = {OURS: _over_seeds(columns[:seeds])}
        for (name, step), scored in zip(rivals, columns[seeds:], strict=True):
            if name not in best or scored["efficiency"] > best[name]["efficiency"]:
                best[name] = scored | {"step_permille": step}
    return table


def _over_seeds(summaries: list[dict[str, float]]) -> dict[str, float]:
    mean = {key: float(np.mean([each[key] for each in summaries])) for key in summaries[0]}
    efficiencies = [each["efficiency"] for each in summaries]
    return mean | {
        "worst": min(each["worst"] for each in summaries),
        "spread": max(efficiencies) - min(efficiencies),
        "step_permille": 0,
    }


def _score_trackers(rivals: list[Tracker], seeds: int, build: Builder) -> list[RunScore]:
    run = build()
    ours = [score_run(run.with_noise(seed) if seed else run) for seed in range(seeds)]
    return ours + [score_run(run, tracker) for tracker in rivals]
