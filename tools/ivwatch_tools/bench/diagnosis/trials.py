"""Commission each array on its early curves, then judge later ones with and without faults."""

import copy
import zlib
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ivwatch.curve.buffer import Curve
from ivwatch.diagnosis.judge import judge
from ivwatch.diagnosis.monitor import Monitor
from ivwatch.diagnosis.verdict import FAULTS, PID, SERIES_RESISTANCE, SHADING, YES
from ivwatch_sim.target.slices import finish
from ivwatch_tools.bench.circuit import size_for_loss
from ivwatch_tools.bench.diagnosis.cracks import UNDAMAGED, stressed_modules
from ivwatch_tools.bench.diagnosis.fault_injection import (
    LARGEST_SIZE,
    SHADED_CELLS,
    TARGETS,
    ArrayUnderTest,
    FaultBearer,
    InjectedFault,
    draw_fault,
)
from ivwatch_tools.bench.diagnosis.measured import DATA_SETS, flashed_string, outdoor_string
from ivwatch_tools.bench.diagnosis.simulated import MODULE_TYPES, SimulatedArray

SOUND, BOTH = "sound", "both"
LOSSES = (0.01, 0.02, 0.03, 0.05, 0.1, 0.2)
TUNING_TYPES = 48
_STRING_LENGTHS = (1, 8, 20)
_CURVES_PER_INJURY = 10
_MOST_DRAWS = 30


@dataclass(frozen=True)
class ArrayTrial:
    group: str
    held_out: bool  # played no part in choosing an indicator, a set or a threshold
    build: Callable[[], ArrayUnderTest]
    draws: int  # for each fault and size
    losses: tuple[float, ...]


def plan(quick: bool) -> list[ArrayTrial]:
    """`quick` is a small part, at the target sizes only."""
    losses = () if quick else LOSSES
    jobs = [
        ArrayTrial(
            f"{name} (tuning)",
            False,
            partial(outdoor_string, name, modules),
            5 if quick else 20,
            losses,
        )
        for name in DATA_SETS
        for modules in _STRING_LENGTHS
    ]
    for index, module in enumerate(stressed_modules()):
        if any(loss < UNDAMAGED and record.irradiance == 1000 for record, loss in module.later):
            build = partial(flashed_string, index, _STRING_LENGTHS[index % 3])
            jobs.append(ArrayTrial("ucf-cracks (held out)", True, build, 1 if quick else 6, losses))
    for index in range(TUNING_TYPES, TUNING_TYPES + 8) if quick else range(MODULE_TYPES):
        held_out = index >= TUNING_TYPES
        group = f"simulated ({'held out' if held_out else 'tuning'})"
        jobs.append(
            ArrayTrial(group, held_out, partial(SimulatedArray, index), 1 if quick else 3, losses)
        )
    return jobs


def run_trials(
    jobs: list[ArrayTrial], done: Callable[[int], object], workers: int | None = None
) -> Any:
    """A data frame with a row for each verdict."""
    rows = []
    with ProcessPoolExecutor(workers) as pool:
        for some in pool.map(_try_array, jobs):
            rows += some
            done(1)
    return pd.DataFrame(rows)


def _try_array(job: ArrayTrial) -> list[dict[str, Any]]:
    array = job.build()
    random = np.random.default_rng(zlib.crc32(array.name.encode()))
    early = array.early_curves()
    monitors = {True: commissioned(early), False: commissioned(map(without_sensors, early))}
    cases = [(SOUND, 0.0)] * 2 + [(BOTH, loss) for loss in (0.02, 0.05)]
    cases += [(SHADED_CELLS, loss) for loss in job.losses or (0.03,)]
    for fault, (target, _) in TARGETS.items():
        # The target size gets most of the curves.
        cases += [(fault, target)] * 2 + [(fault, loss) for loss in job.losses if loss != target]

    rows = []
    for truth, loss in cases * job.draws:
        costs = {truth: loss} if loss else {}
        if truth == BOTH:
            costs = {SERIES_RESISTANCE: loss, PID: TARGETS[PID][0]}
        drawn = [sized_fault(fault, cost, array, random) for fault, cost in costs.items()]
        faults = [injected for injected in drawn if injected]
        if len(faults) < len(drawn):
            continue
        for _ in range(_CURVES_PER_INJURY):
            curve = array.later_curve(faults, random)
            for sensors, monitor in monitors.items():
                seen = curve if sensors else without_sensors(curve)
                verdict = finish(judge(seen, monitor.baseline))
                row = {"array": array.name, "group": job.group, "held_out": job.held_out}
                row |= {"sensors": sensors, "truth": truth, "loss": loss}
                for fault in FAULTS:
                    finding = verdict.findings.get(fault)
                    row[fault] = verdict.state(fault)
                    row[f"{fault}_score"] = finding.score if finding else -1.0
                if verdict.stepped and row[SHADING] != YES:  # overruled, whatever the threshold
                    row[f"{SHADING}_score"] = -1.0
                rows.append(row)
    return rows


def sized_fault(
    fault: str, loss: float, array: FaultBearer, random: np.random.Generator
) -> InjectedFault | None:
    """Draws again while the fault is too small ever to cost that much; None if all are."""
    for _ in range(_MOST_DRAWS):
        injected = draw_fault(fault, array, random)

        def watts(size: float, injected: InjectedFault = injected) -> float:
            return array.watts_at_one_sun([replace(injected, size=size)])

        size = size_for_loss(watts, loss, LARGEST_SIZE[injected.fault])
        if size is not None:
            return replace(injected, size=size)
    return None


def commissioned(curves: Iterable[Curve]) -> Monitor:
    monitor = Monitor(lambda kind, detail: None)
    for curve in curves:
        monitor.learn(curve, finish(judge(curve, None)))
    finish(monitor.finish_commissioning())
    return monitor


def without_sensors(curve: Curve) -> Curve:
    bare = copy.copy(curve)
    bare.irradiance = bare.temperature = None
    return bare
