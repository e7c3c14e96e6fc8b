"""Runs the tracking benchmark and prints its figures."""

import time
from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from ivwatch_sim.scenario import SHIPPED, load
from ivwatch_sim.simulation import simulate
from ivwatch_tools.bench.mppt.baselines import BASELINES
from ivwatch_tools.bench.mppt.cases import MODULES, PICO, RANDOM_SHADE, Builder, cases, shipped_day
from ivwatch_tools.bench.mppt.comparison import OURS, STEPS_PERMILLE, compare_trackers, run_tracker
from ivwatch_tools.bench.mppt.losses import PLACES, SWEEPS, loss_shares
from ivwatch_tools.bench.mppt.situations import SITUATIONS, run_situations
from ivwatch_tools.report import plots
from ivwatch_tools.terminal import print_json, print_table, progress_bar, say

_PLOTTED = "moving shade"
_PROFILED = (_PLOTTED, RANDOM_SHADE, "broken cloud")
_SEEDS = 3
_AS_PERCENT = ("efficiency", "best_po", "lead", "of_the_limit")


def run(arguments: Namespace) -> None:
    boards = {
        board: _board_figures(board, arguments.quick)
        for board in ([PICO] if arguments.quick else MODULES)
    }
    figures: dict[str, Any] = boards[PICO] | {"boards": boards}
    if not arguments.quick:
        with progress_bar(len(SITUATIONS), "situations") as bar:
            figures["situations"] = run_situations(_SEEDS, bar.update)
        started = time.process_time()
        simulate(load(SHIPPED / "moving-shade.toml"))
        figures["seconds_per_day"] = time.process_time() - started
        _draw(figures["cases"][_PLOTTED], arguments.plot)
        say(f"wrote {arguments.plot}")
    if arguments.json:
        print_json(figures)
    else:
        _print(figures)


def sweep_loss(board: str = PICO) -> float:
    """The share of a clear day's energy that the 10-minute sweeps cost."""
    # A sweep's cost does not depend on the tracker's pace, and a slow one is quicker to simulate.
    return loss_shares(shipped_day(board, "clear-day"), control_period_ms=2000)[SWEEPS]


def _board_figures(board: str, quick: bool) -> dict[str, Any]:
    chosen = cases(board, 4 if quick else 40)
    if quick:
        chosen = {name: chosen[name] for name in (RANDOM_SHADE, "broken cloud")}
    with progress_bar(sum(map(len, chosen.values())), board) as bar:
        steps, seeds = ((4,), 1) if quick else (STEPS_PERMILLE, _SEEDS)
        table = compare_trackers(chosen, steps, seeds, bar.update)
    shade = table[RANDOM_SHADE]
    ratios = {name: shade[OURS]["lost_wh"] / shade[name]["lost_wh"] for name in BASELINES}
    figures = {
        "cases": table,
        "loss_over_best_baseline": max(ratios.values()),
        "loss_over_baselines": ratios,
    }
    if quick:
        return figures
    with ProcessPoolExecutor() as pool:
        clear_day = pool.submit(sweep_loss, board)
        losses = {case: list(pool.map(_profile, chosen[case])) for case in _PROFILED}
    mean = {
        case: {place: float(np.mean([each[place] for each in runs])) for place in PLACES}
        for case, runs in losses.items()
    }
    return figures | {"sweep_loss": clear_day.result(), "losses": mean}


def _profile(build: Builder) -> dict[str, float]:
    return loss_shares(build())


def _print(figures: dict[str, Any]) -> None:
    for board, each in figures["boards"].items():
        print(f"{board}: tracking efficiency, %; in brackets, the best step in % of Voc")
        _print_cases(each["cases"])
        ratio = each["loss_over_best_baseline"]
        print(f"\nIn random shade, our loss is {ratio:.2f} of the best baseline's.")
        if "losses" in each:
            print(f"Sweeps cost {100 * each['sweep_loss']:.3f} % of a clear day.\n")
            rows = [
                [case, *(f"{100 * shares[place]:.3f}" for place in PLACES)]
                for case, shares in each["losses"].items()
            ]
            print_table([["Lost, %", *PLACES], *rows])
            print()
    if "situations" in figures:
        print(f"Hard stages; the range over {_SEEDS} seeds")
        print_table(
            [name, "; ".join(_range(key, *ends) for key, ends in found.items())]
            for name, found in figures["situations"].items()
        )
        print(f"\nA day of moving shade takes {figures['seconds_per_day']:.0f} s to simulate.")


def _print_cases(table: dict[str, dict[str, dict[str, float]]]) -> None:
    def cell(scored: dict[str, float], key: str) -> str:
        step = f" ({scored['step_permille'] / 10:g})" if scored["step_permille"] else ""
        return f"{100 * scored[key]:.2f}{step}"

    rows = [["", OURS, "scans/h", *BASELINES]]
    for case, scores in table.items():
        for key in ("efficiency", "worst") if case == RANDOM_SHADE else ("efficiency",):
            ours, *others = (cell(scores[name], key) for name in (OURS, *BASELINES))
            rate = "" if key == "worst" else f"{scores[OURS]['scans_per_hour']:.0f}"
            rows.append([f"{case}, worst" if key == "worst" else case, ours, rate, *others])
    print_table(rows)


def _range(key: str, low: float, high: float) -> str:
    scale, unit = (100, " %") if key in _AS_PERCENT else (1, "")
    ends = dict.fromkeys(f"{round(scale * end, 2):g}" for end in (low, high))
    return f"{key.replace('_', ' ')} {' to '.join(ends)}{unit}"


def _draw(scores: dict[str, dict[str, float]], path: Path) -> None:
    day = shipped_day(PICO, "moving-shade")
    figure = plots.new_figure(13, 5.6)
    grid = figure.subplots(2, 4, sharex=True, sharey=True)
    for axes, (name, scored) in zip(grid.flat, scores.items(), strict=False):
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
    grid[-1, -1].axis("off")
    grid[-1, -1].legend(*handles, loc="center", frameon=False, markerscale=4)
    figure.savefig(path, dpi=110)
