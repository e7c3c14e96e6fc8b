"""Runs the tracking benchmark and prints its figures."""

import time
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from ivwatch_sim.scenario import SHIPPED, load
from ivwatch_sim.simulation import simulate
from ivwatch_tools.bench.mppt.baselines import BASELINES
from ivwatch_tools.bench.mppt.cases import RANDOM_SHADE, cases, shipped_day
from ivwatch_tools.bench.mppt.comparison import OURS, STEPS_PERMILLE, compare_trackers, run_tracker
from ivwatch_tools.report import plots
from ivwatch_tools.terminal import print_json, print_table, progress_bar, say

_PLOTTED = "moving shade"


def run(arguments: Namespace) -> None:
    chosen = cases(6 if arguments.quick else 100)
    if arguments.quick:
        chosen = {name: chosen[name] for name in (RANDOM_SHADE, "broken cloud")}
    with progress_bar(sum(map(len, chosen.values())), "runs") as bar:
        table = compare_trackers(chosen, (4,) if arguments.quick else STEPS_PERMILLE, bar.update)
    shade = table[RANDOM_SHADE]
    figures: dict[str, Any] = {
        "cases": table,
        "loss_over_best_baseline": shade[OURS]["lost_wh"]
        / min(shade[name]["lost_wh"] for name in BASELINES),
    }
    if not arguments.quick:
        figures["sweep_loss"] = sweep_loss()
        started = time.process_time()
        simulate(load(SHIPPED / "moving-shade.toml"))
        figures["seconds_per_day"] = time.process_time() - started
        _draw(table[_PLOTTED], arguments.plot)
        say(f"wrote {arguments.plot}")
    if arguments.json:
        print_json(figures)
    else:
        _print(figures)


def sweep_loss() -> float:
    """The share of a clear day's energy that the 10-minute sweeps cost.

    Ten times as many are run and the extra cost is divided by nine. Turning sweeps off would
    understate it, because the tracker then scans in their place.
    """
    day = shipped_day("clear-day")
    return (
        run_tracker(day).tracking_efficiency
        - run_tracker(day, sweep_interval_s=60).tracking_efficiency
    ) / 9


def _print(figures: dict[str, Any]) -> None:
    def cell(scored: dict[str, float], key: str) -> str:
        step = f" ({scored['step_permille'] / 10:g})" if scored["step_permille"] else ""
        return f"{100 * scored[key]:.2f}{step}"

    rows = [["", OURS, "scans/h", *BASELINES]]
    for case, scores in figures["cases"].items():
        for key in ("efficiency", "worst") if case == RANDOM_SHADE else ("efficiency",):
            ours, *others = (cell(scores[name], key) for name in (OURS, *BASELINES))
            rate = "" if key == "worst" else f"{scores[OURS]['scans_per_hour']:.0f}"
            rows.append([f"{case}, worst" if key == "worst" else case, ours, rate, *others])
    print("Tracking efficiency, %; in brackets, the best step in % of Voc")
    print_table(rows)
    ratio = figures["loss_over_best_baseline"]
    print(f"\nIn random shade, our loss is {ratio:.2f} of the best baseline's.")
    if "sweep_loss" in figures:
        print(f"Sweeps cost {100 * figures['sweep_loss']:.3f} % of a clear day.")
        print(f"A day of moving shade takes {figures['seconds_per_day']:.0f} s to simulate.")


def _draw(scores: dict[str, dict[str, float]], path: Path) -> None:
    day = shipped_day("moving-shade")
    figure = plots.new_figure(11, 5.6)
    grid = figure.subplots(2, 3, sharex=True, sharey=True)
    for axes, (name, scored) in zip(grid.flat, scores.items(), strict=True):
        samples = run_tracker(day, (name, int(scored["step_permille"]))).samples
        hours, volts, peak = np.array([(s.hours, s.volts, s.peak_volts) for s in samples]).T
        shown = (hours > 8) & (hours < 17)
        axes.plot(hours[shown], peak[shown], color="#c5ccd4", linewidth=5, label="global peak")
        axes.plot(hours[shown], volts[shown], ".", color="#0072b2", markersize=2, label="operating")
        axes.set_title(f"{name}: {100 * scored['efficiency']:.2f} %", fontsize=11)
        plots.tidy(axes, "Hour", "Voltage (V)")
        axes.set_ylim(0.85 * peak[shown].min(), 1.25 * peak[shown].max())
        axes.label_outer()
    handles = grid[0, 0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=2, frameon=False, markerscale=4)
    figure.savefig(path, dpi=110)
