"""ivwatch lab two-diode"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from ivwatch_sim.errors import InputError
from ivwatch_tools.lab.curve_files import all_curves
from ivwatch_tools.lab.two_diode.method import NAMES, TwoDiode, two_diode
from ivwatch_tools.options.common import add_cells
from ivwatch_tools.options.reading import add_reading
from ivwatch_tools.options.values import real
from ivwatch_tools.report.lab.panels import GREY, Plot, Series
from ivwatch_tools.report.lab.result import LabResult, shown

TITLES = ("I01 (A)", "I02 (A)", "Rsh (ohm)", "Rs (ohm)", "n1", "n2")
_MOST_PLOTS = 6


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="DARK")
    add_cells(parser, required=True)
    parser.add_argument("--n1", type=real(0.5, 3), metavar="N", help="hold the first ideality")
    parser.add_argument("--n2", type=real(1, 20), metavar="N", help="hold the second")
    parser.add_argument("--celsius", type=real(-60, 150), help="if the file gives none, or 0")
    add_reading(parser)


def run(arguments: Namespace) -> LabResult:
    result = LabResult("Two-diode fit", [], ["Each value has its standard uncertainty."])
    rows = result.tables["For the whole module"] = [["curve", *TITLES, "misfit"]]
    records = all_curves(arguments.files, arguments)
    refused = []
    for record in records:
        try:
            fit = two_diode(record, arguments.cells, arguments.n1, arguments.n2, arguments.celsius)
        except InputError as error:
            refused.append(error)
            continue
        rest = ("uncertainties", "celsius", "misfit_pct", "warnings")
        result.json.append({"curve": record.name} | fit.values | {k: getattr(fit, k) for k in rest})
        rows.append([record.name, *fit_cells(fit), f"{fit.misfit_pct:.2f} %"])
        result.warnings += [f"{record.name}: " * (len(records) > 1) + w for w in fit.warnings]
        if len(result.panels) < _MOST_PLOTS:
            result.panels.append(fit_plot(fit, record.name))
    if not result.json:
        raise refused[0]
    result.warnings += [f"left out: {error}" for error in refused]
    return result


def fit_cells(fit: TwoDiode) -> list[str]:
    return [
        shown(fit.values[name], 3)
        + {None: " (loose)", 0.0: " (held)"}.get(spread, f" ± {shown(spread, 2)}")
        for name in NAMES
        for spread in [fit.uncertainties[name]]
    ]


def fit_plot(fit: TwoDiode, title: str) -> Plot:
    series = [
        Series("measured", fit.v, fit.i, "o", GREY),
        Series("fit", fit.v, np.sum(list(fit.parts.values()), axis=0), "-", "#1d2733"),
        *(Series(name, fit.v, amps, "--") for name, amps in fit.parts.items()),
    ]
    limits = {"yscale": "log", "ylim": (min(fit.i) / 3, max(fit.i) * 2)}
    return Plot("Voltage (V)", "Dark current (A)", series, title, limits)
