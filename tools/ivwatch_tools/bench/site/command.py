"""Runs the benchmark of a first visit and prints its figures."""

from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from ivwatch_tools.bench.diagnosis.trials import TUNING_TYPES
from ivwatch_tools.bench.site.scaling import SIZES, processor_seconds
from ivwatch_tools.bench.site.scoring import FLEETS, fleet_figures, site_rates
from ivwatch_tools.bench.site.sites import KINDS, LOSS, SOUND, simulated_site
from ivwatch_tools.terminal import print_json, print_table

_TYPES, _QUICK_TYPES, _SITES_OF_A_TYPE = 30, 6, 3


def run(arguments: Namespace) -> None:
    types = range(TUNING_TYPES, TUNING_TYPES + (_QUICK_TYPES if arguments.quick else _TYPES))
    jobs = [
        (each, seed) for each in types for seed in range(1 if arguments.quick else _SITES_OF_A_TYPE)
    ]
    with ProcessPoolExecutor() as pool:
        sites = list(pool.map(simulated_site, *zip(*jobs, strict=True)))
    figures: dict[str, Any] = {
        "fleets": {cohort: fleet_figures(cohort) for cohort in FLEETS},
        "sites": site_rates(sites),
    }
    if not arguments.quick:
        figures["seconds"] = processor_seconds(sites[0])
    if arguments.json:
        print_json(figures)
    else:
        _print(figures)


def _print(figures: dict[str, Any]) -> None:
    for cohort, fleet in figures["fleets"].items():
        shared = len({*fleet["worst_by_data_sheet"]} & {*fleet["worst_by_peers"]})
        print(
            f"{cohort}, {fleet['curves']} curves of {fleet['modules']} modules: the error is "
            f"{fleet['worst_error_points']:.2f} points at most; {fleet['under_90_with_a_finding']} "
            f"of {fleet['under_90']} under 90 % have a finding; peers give {shared} of the 5 worst"
        )
    strings = figures["sites"][0]["strings"]
    print(f"\nStrings with a finding, % (with the right one); faults cost {LOSS:.0%}")
    rows = [["", "sensors", *(f"{kind} ({strings[kind]})" for kind in (SOUND, *KINDS))]]
    for each in figures["sites"]:
        flagged, named = each["flagged"], each["named"]
        cells = [f"{100 * flagged[kind]:.1f} ({100 * named[kind]:.0f})" for kind in KINDS]
        sensors = "yes" if each["sensors"] else "no"
        rows.append([each["reference"], sensors, f"{100 * flagged[SOUND]:.1f}", *cells])
    print_table(rows)
    for name, (few, many) in figures.get("seconds", {}).items():
        growth = f"{many / few:.1f} times as long as {SIZES[0]:,}"
        print(f"By {name}, {SIZES[1]:,} strings take {many:.0f} s: {growth}.")
