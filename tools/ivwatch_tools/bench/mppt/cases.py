"""The benchmark's cases. Each is a list of runs, and each run a function that builds its frames."""

import csv
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from ivwatch_sim.design import BoardOptions, board_design, noise_table
from ivwatch_sim.frames import Frame, scenario_frames
from ivwatch_sim.physics.array import Array, IVTable
from ivwatch_sim.physics.modules import module_type
from ivwatch_sim.physics.weather import warm_slowly
from ivwatch_sim.real_boards import REAL_BOARDS
from ivwatch_sim.scenario import SHIPPED, Scenario, load
from ivwatch_sim.simulation import design_for
from ivwatch_tools.bench.data import data_path, measured_curves
from ivwatch_tools.bench.diagnosis.simulated import module_names
from ivwatch_tools.replay import prepare_replay

RANDOM_SHADE = "random shade"
PICO, MODULE_CONVERTER = "pico2_boost", "esp32s3_module"
MODULES = {PICO: 10, MODULE_CONVERTER: 1}  # of 300 W, on each board
REPLAY_HOLD_S = 30
# share of rated light: weight
_EUROPEAN = {0.05: 0.03, 0.1: 0.06, 0.2: 0.13, 0.3: 0.1, 0.5: 0.48, 1.0: 0.2}
_STATIC_S = 600
_SETTLE_S = 120
_KNOT_W_M2 = 25
# The rated Voc of arrays that suit each board.
_RATED_VOLTS = {PICO: (230, 400), MODULE_CONVERTER: (28, 52)}


@dataclass(frozen=True)
class Run:
    design: dict[str, Any]
    frames: list[Frame]
    scored_from_ms: int = 0  # a frame stands here
    weight: float = 1.0

    def with_noise(self, seed: int) -> "Run":
        return replace(self, design=self.design | {"noise": noise_table(seed)})


Builder = Callable[[], Run]


def cases(board: str, random_runs: int = 40, first_seed: int = 0) -> dict[str, list[Builder]]:
    return {
        "moving shade": [partial(shipped_day, board, "moving-shade")],
        "constant shade": [partial(shipped_day, board, "constant-shade")],
        RANDOM_SHADE: [partial(random_shade, board, first_seed + n) for n in range(random_runs)],
        **{
            f"EN 50530 {name} %": [partial(ramp, board, row) for row in ramp_rows(name)]
            for name in ("10-50", "30-100")
        },
        "static, European": [partial(static, board, share) for share in _EUROPEAN],
        "broken cloud": [partial(broken_cloud, board)],
        "cwru-outdoor replay": [partial(replayed, board)],
    }


def ramp_rows(sequence: str) -> list[dict[str, str]]:
    with data_path("en50530/dynamic_profile.csv").open(newline="") as file:
        return [row for row in csv.DictReader(file) if row["sequence"] == sequence]


def shipped_day(board: str, name: str) -> Run:
    """A module converter has one module, whose substrings take the place of the shaded modules."""
    day = load(SHIPPED / f"{name}.toml").model_dump(exclude_unset=True)
    day["frame_s"] = 30.0
    if MODULES[board] == 1:
        day["array"]["modules"] = 1
        for fault in day.get("fault", []):
            fault["modules"] = [1]
            fault |= {"substrings": [1]} if fault["kind"] == "cover" else {"width": 1.5}
    return _scenario_run(board, day)


def random_shade(board: str, seed: int) -> Run:
    """Half an hour with one to three shadows that come, go or cross; odd seeds add cloud."""
    random = np.random.default_rng([seed, 4])
    name, modules = _random_array(board, random)
    start_h = random.uniform(9, 14.5)
    faults = []
    for _ in range(random.integers(1, 4)):
        count = int(random.integers(1, max(modules // 2, 1) + 1))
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
            if modules == 1:
                fault |= {"substrings": [int(random.integers(module_type(name).substrings)) + 1]}
        faults.append(fault)
    return _scenario_run(
        board,
        {
            "seed": seed,
            "start_h": start_h,
            "end_h": start_h + 0.5,
            "frame_s": 3.0,
            "weather": {"clouds": 0.4 * (seed % 2)},
            "array": {"module": name, "modules": modules},
            "fault": faults,
        },
    )


def ramp(board: str, row: dict[str, str], **options: Any) -> Run:
    """One row of EN 50530's dynamic test, at 25 C; the wait before it is not scored."""
    low, high = float(row["g_low_wm2"]), float(row["g_high_wm2"])
    wait, slope_s, dwell = (float(row[key]) for key in ("initial_wait_s", "ramp_s", "dwell_s"))
    levels = np.linspace(low, high, round((high - low) / _KNOT_W_M2) + 1)
    knots = [(0.0, low), (wait, low)]
    for _ in range(int(row["repetitions"])):
        for leg in (levels, levels[::-1]):
            times = knots[-1][0] + np.linspace(0, slope_s, len(leg))
            knots += [*zip(times[1:], leg[1:], strict=True), (times[-1] + dwell, leg[-1])]
    frames = plain_frames(board, ((s, g, 25.0) for s, g in knots))
    return Run(plain_design(board, **options), frames, round(1000 * wait))


def static(board: str, share: float) -> Run:
    run = steady(board, plain_array(board).table(1000 * share, 25.0))
    return replace(run, weight=_EUROPEAN[share])


def steady(board: str, table: IVTable, **options: Any) -> Run:
    """Ten minutes of one curve, after two that are not scored."""
    seconds = (0, _SETTLE_S, _SETTLE_S + _STATIC_S)
    frames = [Frame(1000 * second, 0.0, 25.0, (table,)) for second in seconds]
    return Run(plain_design(board, **options), frames, 1000 * _SETTLE_S)


def broken_cloud(board: str) -> Run:
    with data_path("melpitz-irradiance/ghi_1s.csv").open(newline="") as file:
        light = np.array([float(row["s2"]) for row in csv.DictReader(file)])
    warmth = warm_slowly(18 + 0.028 * light, 1.0)
    knots = zip(range(len(light)), light, warmth, strict=True)
    return Run(plain_design(board), plain_frames(board, knots))


def replayed(board: str) -> Run:
    """The curves are a module's; a string is taken to be of modules that are all alike."""
    replay = prepare_replay(partial(measured_curves, "cwru-outdoor"), REPLAY_HOLD_S, "cwru-outdoor")
    frames = [
        Frame(
            frame.ms,
            frame.irradiance,
            frame.temperature,
            (IVTable(MODULES[board] * frame.tables[0].voc, frame.tables[0].current),),
        )
        for frame in replay.frames
    ]
    return Run(plain_design(board), frames)


def plain_array(board: str) -> Array:
    return Array(module_type(Scenario().array.module), MODULES[board], spread=0.005)


def plain_design(board: str, **options: Any) -> dict[str, Any]:
    module = module_type(Scenario().array.module)
    chosen = BoardOptions.model_validate({"like": board} | options)
    return board_design(MODULES[board] * module.voc, module.isc, chosen)


def plain_frames(board: str, knots: Iterable[tuple[float, float, float]]) -> list[Frame]:
    """300 W modules under (second, W/m2, deg C)."""
    table = cache(plain_array(board).table)
    return [
        Frame(round(1000 * second), float(g), float(t), (table(float(g), float(t)),))
        for second, g, t in knots
    ]


def _random_array(board: str, random: np.random.Generator) -> tuple[str, int]:
    least, most = _RATED_VOLTS[board]
    while True:
        name = str(random.choice(module_names()))
        modules = int(random.integers(6, 17)) if MODULES[board] > 1 else 1
        module = module_type(name)
        fits = 1.25 * module.isc < REAL_BOARDS[board]["limits"]["max_amps"]
        if fits and least < modules * module.voc < most:
            return name, modules


def _scenario_run(board: str, fields: dict[str, Any]) -> Run:
    scenario = Scenario.model_validate(fields | {"board": {"like": board}})
    return Run(design_for(scenario), list(scenario_frames(scenario)))
