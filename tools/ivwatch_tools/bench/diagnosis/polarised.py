"""Simulated polarisation on the library's module types, judged sweep by sweep with sensors."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from ivwatch.diagnosis.judge import judge
from ivwatch.diagnosis.verdict import DEGRADATION
from ivwatch_sim.target.slices import finish
from ivwatch_tools.bench.circuit import size_for_loss
from ivwatch_tools.bench.diagnosis.aged import names_polarisation
from ivwatch_tools.bench.diagnosis.fault_injection import LARGEST_SIZE, InjectedFault
from ivwatch_tools.bench.diagnosis.simulated import MODULE_TYPES, SimulatedArray
from ivwatch_tools.bench.diagnosis.trials import TUNING_TYPES, commissioned

LOSSES = (0.05, 0.08, 0.12, 0.2)
_CURVES = 5


def polarised_figures(quick: bool) -> dict[str, Any]:
    """The share that is named right, on the types that chose no rule."""
    types = range(TUNING_TYPES, TUNING_TYPES + 4 if quick else MODULE_TYPES)
    with ProcessPoolExecutor() as pool:
        rows = [row for some in pool.map(_try_array, types) for row in some]

    def named(kind: str, loss: float) -> float:
        return float(np.mean([right for *case, right in rows if case == [kind, loss]]))

    return {
        "curves": len(rows),
        "named": float(np.mean([right for *_, right in rows])),
        **{kind: {loss: named(kind, loss) for loss in LOSSES} for kind in ("even", "graded")},
    }


def _try_array(index: int) -> list[tuple[str, float, bool]]:
    array, random = SimulatedArray(index), np.random.default_rng([index, 13])
    baseline = commissioned(array.early_curves()).baseline
    rows = []
    for kind in ("even", "graded"):
        for loss in LOSSES:
            fault = InjectedFault(DEGRADATION, reach=random.uniform(0.4, 1.0), even=kind == "even")

            def watts(size: float, fault: InjectedFault = fault) -> float:
                return array.watts_at_one_sun([replace(fault, size=size)])

            size = size_for_loss(watts, loss, LARGEST_SIZE[DEGRADATION])
            for _ in range(_CURVES if size else 0):
                curve = array.later_curve([replace(fault, size=size or 0.0)], random)
                verdict = finish(judge(curve, baseline)).as_dict()
                rows.append((kind, loss, names_polarisation(verdict)))
    return rows
