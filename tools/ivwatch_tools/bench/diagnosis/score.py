"""From the verdicts of the trials to rates, tables and ROC curves."""

from pathlib import Path
from typing import Any

import numpy as np

from ivwatch.diagnosis import rules
from ivwatch.diagnosis.verdict import FAULTS, PID, SERIES_RESISTANCE, SHADING, UNDEFINED, YES
from ivwatch_sim.physics.cell import Floats
from ivwatch_tools.bench.diagnosis.fault_injection import MOST_FALSE_ALARMS, SHADED_CELLS, TARGETS
from ivwatch_tools.bench.diagnosis.trials import BOTH, SOUND
from ivwatch_tools.report import plots

CHOSEN = {
    SHADING: rules.UNEVEN_LIGHT.threshold,
    SERIES_RESISTANCE: rules.SERIES_RESISTANCE.threshold,
    PID: rules.PID.threshold,
}
_TITLES = {SHADING: "Shading", SERIES_RESISTANCE: "Series resistance", PID: "PID"}
_THRESHOLDS = np.linspace(0, 1, 101)[:-1]


def at_target(trials: Any) -> Any:
    """Sound curves, and those with one fault of the target size."""
    sizes = {SOUND: 0.0} | {fault: size for fault, (size, _) in TARGETS.items()}
    return trials[trials["loss"] == trials["truth"].map(sizes)]


def rates(trials: Any) -> list[dict[str, Any]]:
    """Every curve without the fault is a negative; "undefined" on one with it is a miss."""
    rows = []
    for (group, sensors), part in at_target(trials).groupby(["group", "sensors"], sort=False):
        for fault in TARGETS:
            said, has = part[fault] == YES, part["truth"] == fault
            rows.append(
                {
                    "group": group,
                    "sensors": bool(sensors),
                    "fault": fault,
                    "curves": int(has.sum()),
                    "detection": float(said[has].mean()),
                    "false_alarms": float(said[~has].mean()),
                }
            )
    return rows


def confusion(trials: Any) -> dict[str, dict[str, float]]:
    """For each truth, the share of curves on which each fault was named."""
    table = {}
    for truth, part in at_target(trials).groupby("truth"):
        named = part[list(FAULTS)] == YES
        table[truth] = {fault: float(share) for fault, share in named.mean().items()}
        table[truth]["not_judged"] = float((part[SHADING] == UNDEFINED).mean())
    return table


def against_size(trials: Any) -> dict[str, dict[float, float]]:
    wanted = {fault: [fault] for fault in TARGETS}
    wanted |= {SHADED_CELLS: [SHADING], BOTH: [SERIES_RESISTANCE, PID]}
    table = {}
    for truth, faults in wanted.items():
        part = trials[trials["truth"] == truth]
        found = (part[faults] == YES).all(axis=1).groupby(part["loss"]).mean()
        table[truth] = {float(loss): float(share) for loss, share in found.items()}
    return table


def roc(trials: Any, fault: str) -> tuple[Floats, Floats]:
    """False alarms and detection at each threshold, the other classifiers staying as they are."""
    part = at_target(trials)
    above = part[f"{fault}_score"].to_numpy()[:, None] > _THRESHOLDS
    has = (part["truth"] == fault).to_numpy()
    return above[~has].mean(axis=0), above[has].mean(axis=0)


def threshold_window(trials: Any, fault: str) -> tuple[float, float] | None:
    """The thresholds that meet the detection target and keep false alarms down in every group."""
    meets = roc(trials, fault)[1] >= TARGETS[fault][1]
    for _, part in trials.groupby("group"):
        meets &= roc(part, fault)[0] <= MOST_FALSE_ALARMS
    allowed = _THRESHOLDS[meets]
    return (float(allowed.min()), float(allowed.max())) if len(allowed) else None


def draw_roc(trials: Any, path: Path) -> None:
    figure = plots.new_figure(11, 3.9)
    for axes, (fault, (size, wanted)) in zip(figure.subplots(1, 3), TARGETS.items(), strict=True):
        axes.fill([0, 1, 1, 0], [100 * wanted] * 2 + [100.5] * 2, color="#e3f1e7", label="target")
        chosen = np.argmin(np.abs(_THRESHOLDS - CHOSEN[fault]))
        for group, part in trials[trials["sensors"]].groupby("group", sort=False):
            false_alarms, detection = (100 * rate for rate in roc(part, fault))
            (line,) = axes.plot(false_alarms, detection, label=group)
            axes.plot(false_alarms[chosen], detection[chosen], "o", color=line.get_color())
        axes.set(xlim=(-0.1, 5), ylim=(85, 100.5))
        axes.set_title(f"{_TITLES[fault]} that costs {100 * size:.0f} %", fontsize=11)
        plots.tidy(axes, "False alarms (%)", "Detection (%)" if fault == SHADING else "")
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    figure.savefig(path, dpi=110)
