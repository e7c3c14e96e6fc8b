"""Runs the dark I-V benchmark and prints its figures."""

from argparse import Namespace
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from ivwatch_tools.bench.dark.damage import MODES, growth, library_module, strength_for
from ivwatch_tools.bench.dark.laboratory import named_mode, pid_errors, step_errors
from ivwatch_tools.bench.dark.measured import measured_figures
from ivwatch_tools.bench.dark.outdoors import Outdoors
from ivwatch_tools.bench.diagnosis.simulated import MODULE_TYPES
from ivwatch_tools.terminal import print_json, print_table, progress_bar

HELD_OUT = range(32, MODULE_TYPES)  # the rules were chosen on the types before these
LABORATORY = "laboratory"
# setting: sensors, and the ammeter's noise in mA
BOARDS = {"outdoors": (True, 0.2), "no sensors": (False, 0.2), "coarse ammeter": (True, 10.0)}


def run(arguments: Namespace) -> None:
    modules = HELD_OUT[:4] if arguments.quick else HELD_OUT
    right = modes_right(modules, [LABORATORY, *BOARDS])
    generators = [(library_module(k), np.random.default_rng([k, 2])) for k in modules]
    pid = [pid_errors(*each) for each in generators]
    steps = np.array([step_errors(*each) for each in generators])
    errors = {name: [each[name] for each in pid] for name in pid[0]}
    errors |= {f"step {k + 1} RMSE": steps[:, k].tolist() for k in range(3)}
    spread = {name: np.percentile(x, [50, 90, 100]).tolist() for name, x in errors.items()}
    in_order = int((np.diff(steps) < 0).all(axis=1).sum())
    measured = measured_figures()
    if arguments.json:
        simulated = {"right_pct": right, "errors": spread, "steps_in_order": in_order}
        print_json(simulated | {"measured": measured})
        return
    _print_measured(measured)
    rows = [[name, *(f"{x:.1f}" for x in shares.values())] for name, shares in right.items()]
    print_table([["named right, %", *MODES], *rows])
    print()
    rows = [[name, *(f"{x:.2f}" for x in values)] for name, values in spread.items()]
    print_table([["error, points", "median", "9 in 10", "worst"], *rows])
    print(f"The three steps improve in order on {in_order} of {len(modules)} modules.")


def _print_measured(figures: dict[str, Any]) -> None:
    print(
        "ucf-aged: {redrawn} of {fitted} dark curves redrawn within 10 % rms, by a median of "
        "{median_rms_pct:.1f} %; {refused} refused\n".format(**figures["two_diode"])
    )
    rows = [["module", "date", "flashed loss", "Isc's", "superposed", "mode", "by day"]]
    rows += [
        [
            f"{pair['model']} {pair['serial']}",
            pair["date"],
            *(f"{pair[key]:.1f}" for key in ("flashed_loss", "isc_loss", "superposed_loss")),
            pair["mode"],
            ", ".join(pair["by_day"]),
        ]
        for pair in figures["pairs"]
    ]
    print_table(rows)
    print()
    rows = [
        [name, str(each["pairs"]), *(f"{each[key]:.1f}" for key in ("median", "worst"))]
        for name, each in figures["superposition"].items()
    ]
    print_table([["superposition's error, points", "pairs", "median", "worst"], *rows])
    print()


def modes_right(modules: Sequence[int], settings: Sequence[str]) -> dict[str, dict[str, float]]:
    """Each module takes each mode at 3 % loss, and once more at 3 to 15 %."""
    hits: dict[tuple[str, str], list[bool]] = defaultdict(list)
    with progress_bar(len(modules), "Modules") as bar:
        for index in modules:
            array, random = library_module(index), np.random.default_rng([index, 1])
            boards = {s: Outdoors(array, *BOARDS[s], index) for s in settings if s in BOARDS}
            for board in boards.values():
                board.commission()
            for mode in MODES:
                for loss in (0.03, random.uniform(0.03, 0.15)):
                    grown = growth(array, mode, random)
                    state = grown(0 if mode == "none" else strength_for(array, grown, loss))
                    if LABORATORY in settings:
                        hits[LABORATORY, mode].append(named_mode(array, state, random) == mode)
                    for name, board in boards.items():
                        board.day_and_night(state)
                        hits[name, mode].append(board.night.mode == mode and not board.night.note)
            bar.update(1)
    return {s: {mode: 100 * float(np.mean(hits[s, mode])) for mode in MODES} for s in settings}
