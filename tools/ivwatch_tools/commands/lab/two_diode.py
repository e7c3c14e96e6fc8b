"""ivwatch lab two-diode"""

from argparse import Namespace

import numpy as np

from ivwatch_tools.commands.lab.files import all_curves
from ivwatch_tools.lab.two_diode import NAMES, TwoDiode, two_diode
from ivwatch_tools.report.lab.outcome import Outcome, shown
from ivwatch_tools.report.lab.panels import GREY, Plot, Series

TITLES = ("I01 (A)", "I02 (A)", "Rsh (ohm)", "Rs (ohm)", "n1", "n2")
_MOST_PLOTS = 6


def outcome(arguments: Namespace) -> Outcome:
    result = Outcome("Two-diode fit", [], ["Each value has its standard uncertainty."])
    rows = result.tables["For the whole module"] = [["curve", *TITLES, "misfit"]]
    records = all_curves(arguments.files, arguments)
    for record in records:
        if record.temperature is None:
            record.temperature = arguments.celsius
        fit = two_diode(record, arguments.cells, arguments.n1, arguments.n2)
        rest = ("uncertainties", "celsius", "misfit_pct", "warnings")
        result.json.append({"curve": record.name} | fit.values | {k: getattr(fit, k) for k in rest})
        rows.append([record.name, *fit_cells(fit), f"{fit.misfit_pct:.2f} %"])
        result.warnings += [f"{record.name}: " * (len(records) > 1) + w for w in fit.warnings]
        if len(result.panels) < _MOST_PLOTS:
            result.panels.append(fit_plot(fit, record.name))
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
