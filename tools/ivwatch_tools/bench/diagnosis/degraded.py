"""The benchmark's figures on real degradation, early warning and limits, and their text."""

from typing import Any

from ivwatch_tools.bench.diagnosis.aged import aged_figures
from ivwatch_tools.bench.diagnosis.limited import limited_figures
from ivwatch_tools.bench.diagnosis.polarised import polarised_figures
from ivwatch_tools.bench.diagnosis.small_faults import small_fault_figures
from ivwatch_tools.terminal import print_table


def degraded_figures(quick: bool) -> dict[str, Any]:
    return {
        "aged": aged_figures(),
        "polarised": polarised_figures(quick),
        "small_faults": small_fault_figures(quick),
        "limited": limited_figures(quick),
    }


def print_degraded(figures: dict[str, Any]) -> None:
    print("ucf-aged, each module against its own first day")
    rows = [["modules", "error, median; worst", "no finding", "unchanged, flagged", "polarised"]]
    rows += [
        [
            f"{name} ({n['modules']})",
            f"{n['median_error_points']:.2f}; {n['worst_error_points']:.2f} points",
            f"{n['without_a_finding']} of {n['degraded']}",
            f"{n['unchanged_with_a_finding']} of {n['unchanged']}",
            f"{n['polarised_named']} of {n['polarised']}",
        ]
        for name, n in figures["aged"].items()
    ]
    print_table(rows)
    polarised = figures["polarised"]
    print(f"\nSimulated polarisation: {polarised['named']:.1%} of {polarised['curves']} named")
    for kind in ("even", "graded"):
        print(f"  {kind}:", ", ".join(f"{s:.1%} at {k:.0%}" for k, s in polarised[kind].items()))
    _print_small_faults(figures["small_faults"])
    print("\nHeld to a third of the power, a joint that costs 5 % from midnight on")
    rows = [["module", "sensors", "limit from", "alarm after", "other alarms"]]
    rows += [
        [
            run["module"],
            "yes" if run["sensors"] else "no",
            f"{run['limited_from_h']:.0f} h",
            "never" if run["hours_to_alarm"] is None else f"{run['hours_to_alarm']:.1f} h",
            ", ".join(run["other_alarms"]) or "none",
        ]
        for run in figures["limited"]
    ]
    print_table(rows)
    print()


def _print_small_faults(runs: list[dict[str, Any]]) -> None:
    print("\nMeasured curves in order, with a fault that costs 1 %")
    rows = [["data", "fault", "runs", "alarmed", "clear days, at most", "other alarms"]]
    for name, fault in dict.fromkeys((run["data_set"], run["fault"]) for run in runs):
        own = [run for run in runs if (run["data_set"], run["fault"]) == (name, fault)]
        days = [run["clear_days"] for run in own if run["clear_days"] is not None]
        others = sorted({alarm for run in own for alarm in run["other_alarms"]})
        cells = [len(own), len(days), max(days, default="-"), ", ".join(others) or "none"]
        rows.append([name, fault or "none", *map(str, cells)])
    print_table(rows)
