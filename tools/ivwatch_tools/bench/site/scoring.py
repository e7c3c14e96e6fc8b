"""What each reference finds on simulated sites and on two measured fleets."""

import csv
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from ivwatch_sim.runtimes import launch
from ivwatch_tools.bench.data import data_path
from ivwatch_tools.bench.site.sites import KINDS, SOUND, Site
from ivwatch_tools.diagnose import Diagnoser, Judged
from ivwatch_tools.first_visit.by_sheet import judge_by_sheet
from ivwatch_tools.first_visit.peers import Peers
from ivwatch_tools.first_visit.setting import Allowances
from ivwatch_tools.first_visit.sheet import Figures, from_figures
from ivwatch_tools.readers import Record, read_curves

FLEETS: dict[str, Figures] = {
    "fleet-poly": (9.12, 37.5, 8.56, 30.4),
    "fleet-hjt": (3.83, 68.7, 3.59, 55.8),
}
_WORST = 5
_WEAK_PCT = 90


def by_data_sheet(records: list[Record], rated: Figures) -> Iterator[Judged]:
    """From the four figures alone: the length, the cable and the coefficients are not given."""
    sheet = from_figures(rated)
    return judge_by_sheet(Diagnoser(launch("cpython")), records, lambda _: sheet, Allowances())


def by_peers(records: list[Record], _rated: Figures) -> Iterator[Judged]:
    return Peers(Diagnoser(launch("cpython")), records).judge()


REFERENCES: dict[str, Callable[[list[Record], Figures], Iterator[Judged]]] = {
    "data sheet": by_data_sheet,
    "peers": by_peers,
}


def site_rates(sites: Iterable[Site]) -> list[dict[str, Any]]:
    """For each reference, with and without sensors: the share of each kind that has a finding,
    and the share that has the right one.
    """
    counts: dict[tuple[str, bool], Counter[tuple[str, str]]] = {
        (name, sensors): Counter() for name in REFERENCES for sensors in (True, False)
    }
    for site in sites:
        bare = [replace(each, irradiance=None, temperature=None) for each in site.records]
        for (name, sensors), count in counts.items():
            judged = REFERENCES[name](site.records if sensors else bare, site.rated)
            for truth, (_, verdict) in zip(site.truths, judged, strict=True):
                count[truth, "strings"] += 1
                count[truth, "flagged"] += bool(verdict["findings"])
                count[truth, "named"] += verdict.get(truth) == "yes"
    return [
        {
            "reference": name,
            "sensors": sensors,
            "strings": {kind: count[kind, "strings"] for kind in (SOUND, *KINDS)},
            "flagged": {k: count[k, "flagged"] / count[k, "strings"] for k in (SOUND, *KINDS)},
            "named": {kind: count[kind, "named"] / count[kind, "strings"] for kind in KINDS},
        }
        for (name, sensors), count in counts.items()
    ]


def fleet_figures(cohort: str) -> dict[str, Any]:
    """The truth is the flasher's highest point over the rated power."""
    path, rated = data_path("ucf-aged/light.csv"), FLEETS[cohort]
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    pairs = [
        (row["serial"], record)
        for row, record in zip(rows, read_curves(path), strict=True)
        if row["cohort"] == cohort
    ]
    serials, records = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    truths = [100 * float((each.v * each.i).max()) / (rated[2] * rated[3]) for each in records]
    sheet, peers = (
        [verdict for _, verdict in judge(records, rated)] for judge in REFERENCES.values()
    )

    def worst(performances: list[float]) -> list[str]:
        ranked = [serial for _, serial in sorted(zip(performances, serials, strict=True))]
        return list(dict.fromkeys(ranked))[:_WORST]

    performances = [verdict["performance_pct"] for verdict in sheet]
    weak = [verdict for verdict, truth in zip(sheet, truths, strict=True) if truth < _WEAK_PCT]
    return {
        "modules": len(set(serials)),
        "curves": len(records),
        "worst_error_points": max(abs(a - b) for a, b in zip(performances, truths, strict=True)),
        "under_90": len(weak),
        "under_90_with_a_finding": sum(bool(verdict["findings"]) for verdict in weak),
        "worst_by_data_sheet": worst(performances),
        "worst_by_peers": worst([verdict["performance_pct"] for verdict in peers]),
    }
