"""The benchmark's cases. Each is a list of runs, and each run a function that builds its frames."""

import csv
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ivwatch_sim.design import board_design
from ivwatch_sim.frames import Frame, scenario_frames
from ivwatch_sim.physics.array import Array
from ivwatch_sim.physics.modules import module_type
from ivwatch_sim.physics.weather import warm_slowly
from ivwatch_sim.scenario import SHIPPED, Scenario, load
from ivwatch_sim.simulation import design_for
from ivwatch_tools.bench.data import data_path, measured_curves
from ivwatch_tools.bench.diagnosis.simulated import module_names
from ivwatch_tools.replay import prepare_replay

RANDOM_SHADE = "random shade"
REPLAY_HOLD_S = 30
# share of rated light: weight
_EUROPEAN = {0.05: 0.03, 0.1: 0.06, 0.2: 0.13, 0.3: 0.1, 0.5: 0.48, 1.0: 0.2}
_STATIC_S = 600
_SETTLE_S = 120
_KNOT_W_M2 = 25


@dataclass(frozen=True)
class Run:
    design: dict[str, Any]
    frames: list[Frame]
    scored_from_ms: int = 0  # a frame stands here
    weight: float = 1.0


Builder = Callable[[], Run]


def cases(random_runs: int = 100, first_seed: int = 0) -> dict[str, list[Builder]]:
    with data_path("en50530/dynamic_profile.csv").open(newline="") as file:
        ramps = list(csv.DictReader(file))
    return {
        "moving shade": [partial(shipped_day, "moving-shade")],
        "constant shade": [partial(shipped_day, "constant-shade")],
        RANDOM_SHADE: [partial(random_shade, first_seed + n) for n in range(random_runs)],
        **{
            f"EN 50530 {name} %": [partial(ramp, row) for row in ramps if row["sequence"] == name]
            for name in ("10-50", "30-100")
        },
        "static, European": [partial(static, share) for share in _EUROPEAN],
        "broken cloud": [broken_cloud],
        "cwru-outdoor replay": [replayed],
    }


def shipped_day(name: str) -> Run:
    scenario = load(SHIPPED / f"{name}.toml").model_copy(update={"frame_s": 30.0})
    return Run(design_for(scenario), list(scenario_frames(scenario)))


def random_shade(seed: int) -> Run:
    """Half an hour with one to three shadows that come, go or cross; odd seeds add cloud."""
    random = np.random.default_rng([seed, 4])
    modules = int(random.integers(6, 17))
    start_h = random.uniform(9, 14.5)
    faults = []
    for _ in range(random.integers(1, 4)):
        count = int(random.integers(1, modules // 2 + 1))
        first = int(random.integers(1, modules - count + 2))
        begins = start_h + random.uniform(-0.1, 0.35)
        ends = begins + random.uniform(0.05, 0.45)
        fault = {"modules": list(range(first, first + count)), "opacity": random.uniform(0.2, 0.9)}
        if random.random() < 0.4:
            fault |= {"kind": "moving_shadow", "from_hour": begins, "to_hour": ends}
            fault |= {"width": random.uniform(1, 3 * count)}
        else:
            fault |= {"kind": "cover", "start_h": begins, "end_h": ends}
            fault |= {"cells": int(random.choice([1, 6, 24]))}
            fault |= {"ramp_h": float(random.choice([0.0, 0.01, 0.1]))}
        faults.append(fault)
    scenario = Scenario.model_validate(
        {
            "seed": seed,
            "start_h": start_h,
            "end_h": start_h + 0.5,
            "frame_s": 3.0,
            "weather": {"clouds": 0.4 * (seed % 2)},
            "array": {"module": str(random.choice(module_names())), "modules": modules},
            "fault": faults,
        }
    )
    return Run(design_for(scenario), list(scenario_frames(scenario)))


def ramp(row: dict[str, str]) -> Run:
    """One row of EN 50530's dynamic test, at 25 C; the wait before it is not scored."""
    low, high = float(row["g_low_wm2"]), float(row["g_high_wm2"])
    wait, slope_s, dwell = (float(row[key]) for key in ("initial_wait_s", "ramp_s", "dwell_s"))
    levels = np.linspace(low, high, round((high - low) / _KNOT_W_M2) + 1)
    knots = [(0.0, low), (wait, low)]
    for _ in range(int(row["repetitions"])):
        for leg in (levels, levels[::-1]):
            times = knots[-1][0] + np.linspace(0, slope_s, len(leg))
            knots += [*zip(times[1:], leg[1:], strict=True), (times[-1] + dwell, leg[-1])]
    return _on_plain_string(((s, g, 25.0) for s, g in knots), round(1000 * wait))


def static(share: float) -> Run:
    knots = [(s, 1000 * share, 25.0) for s in (0, _SETTLE_S, _SETTLE_S + _STATIC_S)]
    return _on_plain_string(knots, 1000 * _SETTLE_S, _EUROPEAN[share])


def broken_cloud() -> Run:
    with data_path("melpitz-irradiance/ghi_1s.csv").open(newline="") as file:
        light = np.array([float(row["s2"]) for row in csv.DictReader(file)])
    warmth = warm_slowly(18 + 0.028 * light, 1.0)
    return _on_plain_string(zip(range(len(light)), light, warmth, strict=True))


def replayed() -> Run:
    replay = prepare_replay(partial(measured_curves, "cwru-outdoor"), REPLAY_HOLD_S, "cwru-outdoor")
    return Run(replay.design, list(replay.frames))


def _on_plain_string(
    knots: Iterable[tuple[float, float, float]], scored_from_ms: int = 0, weight: float = 1.0
) -> Run:
    """Ten 300 W modules under (second, W/m2, deg C)."""
    module = module_type(Scenario().array.module)
    array = Array(module, 10, spread=0.005)
    frames = [
        Frame(round(1000 * second), float(g), float(t), (array.table(float(g), float(t)),))
        for second, g, t in knots
    ]
    return Run(board_design(10 * module.voc, module.isc), frames, scored_from_ms, weight)
