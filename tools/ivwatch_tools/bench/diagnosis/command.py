"""Runs the diagnosis benchmark and prints its figures."""

from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from ivwatch_tools.bench.diagnosis import false_alarms, scaling, score
from ivwatch_tools.bench.diagnosis.cracks import flagged_cracks
from ivwatch_tools.bench.diagnosis.degraded import degraded_figures, print_degraded
from ivwatch_tools.bench.diagnosis.fault_injection import TARGETS
from ivwatch_tools.bench.diagnosis.measured import DATA_SETS, bright_later_curves
from ivwatch_tools.bench.diagnosis.trials import LOSSES, plan, run_trials
from ivwatch_tools.terminal import print_json, print_table, progress_bar, say

# sensors, first month, module type (None for the default)
_YEARS = (
    *((sensors, month, None) for month in (1, 7) for sensors in (True, False)),
    (True, 1, "topcon"),
    (True, 7, "heterojunction"),
    (True, 7, "thin-film"),
)


def run(arguments: Namespace) -> None:
    growth = None if arguments.quick else scaling.growth()  # first, while the heap is small
    screened = {name: bright_later_curves(name) for name in DATA_SETS}
    jobs = plan(arguments.quick)
    with progress_bar(len(jobs), "arrays") as bar:
        trials = run_trials(jobs, bar.update)
    sensed = trials[trials["sensors"]]
    figures: dict[str, Any] = {
        **degraded_figures(arguments.quick),
        "screened_out": {name: [out, len(kept) + out] for name, (kept, out) in screened.items()},
        "rates": score.rates(trials),
        "pooled": score.rates(trials.assign(group="all")),
        "confusion": score.confusion(sensed),
        "against_size": score.against_size(sensed),
        "cracks": {"commissioned": flagged_cracks(True), "no baseline": flagged_cracks(False)},
        "quiet": _sound_runs(arguments.quick),
    }
    if not arguments.quick:
        tuning = sensed[~sensed["held_out"]]
        figures["thresholds"] = {fault: score.threshold_window(tuning, fault) for fault in TARGETS}
        figures["growth"] = growth
    score.draw_roc(trials, arguments.plot)
    say(f"wrote {arguments.plot}")
    if arguments.json:
        print_json(figures)
    else:
        print_degraded(figures)
        _print_rates(figures)
        _print_the_rest(figures)


def _sound_runs(quick: bool) -> list[dict[str, Any]]:
    runs = [("cwru-outdoor in order", on, false_alarms.replayed_month(on)) for on in (True, False)]
    if not quick:
        with ProcessPoolExecutor() as pool:
            years = pool.map(false_alarms.sound_year, *zip(*_YEARS, strict=True))
            for (sensors, month, module), year in zip(_YEARS, years, strict=True):
                runs.append(
                    (f"a simulated {module or 'standard'} year from month {month}", sensors, year)
                )
    return [
        {"run": name, "sensors": sensors, "alarms": sorted(alarms), "sweeps": sweeps}
        for name, sensors, (alarms, sweeps) in runs
    ]


def _percent(share: float) -> str:
    return f"{100 * share:.1f}"


def _print_rates(figures: dict[str, Any]) -> None:
    print("Detection / false alarms, %, per sweep above 550 W/m2")
    rows = [
        ["arrays", "sensors", "curves each", *(f"{f} {s:.0%}" for f, (s, _) in TARGETS.items())]
    ]
    rates = figures["rates"] + figures["pooled"]
    for start in range(0, len(rates), len(TARGETS)):
        first, *_ = three = rates[start : start + len(TARGETS)]
        cells = [f"{_percent(r['detection'])} / {_percent(r['false_alarms'])}" for r in three]
        rows.append(
            [first["group"], "yes" if first["sensors"] else "no", str(first["curves"]), *cells]
        )
    rows.append(
        ["target", "yes", "", *(f"{100 * wanted:.0f} / 1" for _, wanted in TARGETS.values())]
    )
    print_table(rows)

    print("\nConfusion, %, with sensors: the truth down, what was named across")
    confusion = figures["confusion"]
    print_table(
        [
            ["", *confusion["sound"]],
            *([truth, *map(_percent, shares.values())] for truth, shares in confusion.items()),
        ]
    )

    print("\nDetection, %, against what the fault costs ('both': with PID that costs 5 %)")
    print_table(
        [
            ["", *(f"{loss:.0%}" for loss in LOSSES)],
            *(
                [truth, *(_percent(found[loss]) if loss in found else "" for loss in LOSSES)]
                for truth, found in figures["against_size"].items()
            ),
        ]
    )


def _print_the_rest(figures: dict[str, Any]) -> None:
    print()
    for name, (out, of) in figures["screened_out"].items():
        print(f"{name}: {out} of {of} bright curves left out as visibly shaded or bent")
    for fault, window in figures.get("thresholds", {}).items():
        span = f"{window[0]:.2f} to {window[1]:.2f}" if window else "none"
        used = score.CHOSEN[fault]
        print(f"{fault}: threshold {used}; those that meet the targets in tuning: {span}")
    for how, n in figures["cracks"].items():
        print(
            f"ucf-cracks, {how}: flagged {n['damaged_flagged']} of {n['damaged']} that lost 5 % "
            f"and {n['undamaged_flagged']} of {n['undamaged']} that lost under 1 %"
        )
    for sound_run in figures["quiet"]:
        alarms = ", ".join(sound_run["alarms"]) or "none"
        print(
            f"{sound_run['run']}, {'with' if sound_run['sensors'] else 'no'} sensors: "
            f"{sound_run['sweeps']} sweeps compared; alarms: {alarms}"
        )
    if growth := figures.get("growth"):
        print(
            f"ten times the curves: {growth['time']:.1f} times the time, "
            f"{growth['memory']:.2f} times the memory"
        )
