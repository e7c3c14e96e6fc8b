"""The ten modules of `ucf-cracks`, each against its own first, best measurement."""

import csv
from dataclasses import dataclass
from functools import cache

from ivwatch_sim.runtimes import launch
from ivwatch_tools.bench.data import data_path, measured_curves
from ivwatch_tools.diagnose import Diagnoser
from ivwatch_tools.readers import Record

DAMAGED, UNDAMAGED = 0.05, 0.01  # of the power
_POWER_PER_KELVIN = -0.004


@dataclass(frozen=True)
class StressedModule:
    cells: int
    reference: list[Record]  # one for each intensity
    later: list[tuple[Record, float]]  # each with the share of power that it has lost


@cache
def stressed_modules() -> list[StressedModule]:
    with data_path("ucf-cracks/curves.csv").open(newline="") as file:
        rows = list(zip(csv.DictReader(file), measured_curves("ucf-cracks"), strict=True))
    modules = []
    for serial in sorted({row["serial"] for row, _ in rows}):
        own = [(row, record) for row, record in rows if row["serial"] == serial]
        best = max(own, key=lambda pair: _watts_at_25(pair[1]))[0]
        reference = [r for row, r in own if all(row[k] == best[k] for k in ("stage", "seq"))]
        watts = {record.irradiance: _watts_at_25(record) for record in reference}
        later = [
            (record, 1 - _watts_at_25(record) / watts[record.irradiance])
            for _, record in own
            if not any(record is first for first in reference)
        ]
        modules.append(StressedModule(int(best["cells"]), reference, later))
    return modules


def flagged_cracks(commission: bool) -> dict[str, int]:
    counts = dict.fromkeys(("damaged", "damaged_flagged", "undamaged", "undamaged_flagged"), 0)
    for module in stressed_modules():
        diagnoser = Diagnoser(launch("cpython"))
        if commission:
            diagnoser.commission(module.reference)
        verdicts = diagnoser.examine(record for record, _ in module.later)
        for (_, loss), (_, verdict) in zip(module.later, verdicts, strict=True):
            if loss >= DAMAGED or loss < UNDAMAGED:
                kind = "damaged" if loss >= DAMAGED else "undamaged"
                counts[kind] += 1
                counts[f"{kind}_flagged"] += bool(verdict["findings"])
    return counts


def _watts_at_25(record: Record) -> float:
    warmer = (record.temperature or 25.0) - 25
    return float((record.v * record.i).max()) / (1 + _POWER_PER_KELVIN * warmer)
