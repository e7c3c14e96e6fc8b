"""ivwatch lab arrhenius"""

import re
from argparse import ArgumentParser, Namespace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ivwatch_sim.errors import InputError
from ivwatch_tools.lab.arrhenius.method import Arrhenius, Unit, arrhenius
from ivwatch_tools.options.reading import add_spelling, read_options
from ivwatch_tools.options.values import real, reals
from ivwatch_tools.readers.fields import COUNT, ELAPSED, EVENT, TEMPERATURE
from ivwatch_tools.readers.spelling import squeezed
from ivwatch_tools.readers.table import read_table
from ivwatch_tools.report.lab.panels import COLOURS, GREY, Plot, Series
from ivwatch_tools.report.lab.result import LabResult, shown, shown_range

_FAILED = dict.fromkeys(("failed", "failure", "fail", "f", "1", "true", "yes"), True)
_FAILED |= dict.fromkeys(("censored", "rightcensored", "suspended", "survived", "c", "s"), False)
_FAILED |= dict.fromkeys(("0", "false", "no"), False)
_SHARES = (0.01, 0.1, 0.5)
_MOST_CHAMBERS = 12


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument(
        "--use-temp", type=real(-60, 200), default=25.0, metavar="C", help="default: 25"
    )
    parser.add_argument(
        "--at-hours", type=reals(1e-3, 1e9), default=[], metavar="H,H", help="for the share failed"
    )
    parser.add_argument("--ea", type=real(0.01, 5), metavar="EV", help="hold the activation energy")
    field = parser.add_mutually_exclusive_group()
    field.add_argument("--field", type=Path, metavar="FILE", help="lives in the field")
    field.add_argument("--field-hours", type=real(1e-3, 1e9), metavar="H", help="or their median")
    add_spelling(parser.add_argument_group("where a file leaves something open"))


def run(arguments: Namespace) -> LabResult:
    units, use = _units(arguments.file, arguments, True), arguments.use_temp
    try:
        fit = arrhenius(units, arguments.ea)
    except InputError as error:
        raise InputError(f"{arguments.file}: {error}") from None
    field_hours = arguments.field_hours
    if arguments.field:
        field_hours = fit.field_median(_units(arguments.field, arguments, False))
    chambers = sorted({unit.celsius for unit in units}, reverse=True)
    chambers = chambers[:: (len(chambers) - 1) // _MOST_CHAMBERS + 1]
    pairs = dict.fromkeys([*pairwise(chambers), *((hot, use) for hot in chambers if hot > use)])
    lives = {share: fit.life(use, share) for share in _SHARES}
    failing = {hours: fit.failure_probability(use, hours) for hours in arguments.at_hours}
    factors = {pair: fit.acceleration(*pair) for pair in pairs}
    in_field = {t: field_hours / fit.life(t)[0] for t in chambers} if field_hours else {}
    fields: dict[str, Any] = {
        name: getattr(fit, name)
        for name in (
            "ea_ev",
            "sigma",
            "intercept",
            "ea_interval",
            "sigma_interval",
            "log_likelihood",
        )
    }
    fields |= {
        "use_temp_c": use,
        "life": [{"failed": k, "hours": x, "interval": i} for k, (x, i) in lives.items()],
        "failure_probability": [
            {"hours": k, "probability": x, "interval": i} for k, (x, i) in failing.items()
        ],
        "acceleration": [
            {"hot_c": k[0], "cool_c": k[1], "factor": x, "interval": i}
            for k, (x, i) in factors.items()
        ],
        "field_median_hours": field_hours,
        "field_acceleration": [{"hot_c": t, "factor": x} for t, x in in_field.items()],
        "warnings": fit.warnings,
    }
    estimates = {
        "Activation energy (eV)": (fit.ea_ev, fit.ea_interval),
        "Sigma": (fit.sigma, fit.sigma_interval),
        **{f"Hours until {100 * k:g} % fail at {use:g} C": x for k, x in lives.items()},
        **{f"Share failed after {shown(k)} h at {use:g} C": x for k, x in failing.items()},
        **{f"Acceleration, {hot:g} C over {cool:g} C": x for (hot, cool), x in factors.items()},
    }
    rows = [["", "estimate", "95 % interval"]]
    rows += [[title, shown(x), shown_range(interval)] for title, (x, interval) in estimates.items()]
    rows += [[f"Acceleration, {t:g} C over the field", shown(x), ""] for t, x in in_field.items()]
    headline = (
        f"The median life at {use:g} C is {shown(lives[0.5][0], 3)} h, "
        f"with an activation energy of {fit.ea_ev:.3f} eV"
    )
    tables = {"Arrhenius-lognormal fit": rows}
    return LabResult(headline, [fields], [], tables, [_plot(fit, units, use)], fit.warnings)


def _units(path: Path, arguments: Namespace, in_chamber: bool) -> list[Unit]:
    fields = (ELAPSED, EVENT, COUNT, *[TEMPERATURE] * in_chamber)
    table = read_table(path, fields, read_options(arguments))
    hours = table.numbers("hours", 1e-6, 1e9)
    celsius = table.numbers("temp_c", -100, 400) if in_chamber else np.zeros(len(table))
    counts = table.numbers("count", 0, 1e9) if "count" in table else np.ones(len(table))
    units = []
    for row, event in enumerate(table.texts("event")):
        word = squeezed(re.sub(r"[.,]0+$", "", event))
        if word not in _FAILED:
            raise table.refusal(row, f"the event is {event[:20]!r}; it must be Failed or Censored")
        if counts[row] % 1:
            raise table.refusal(row, "the count must be a whole number")
        units.append(Unit(float(hours[row]), _FAILED[word], float(celsius[row]), int(counts[row])))
    return [unit for unit in units if unit.count]


def _plot(fit: Arrhenius, units: list[Unit], use: float) -> Plot:
    ends = [use, *(unit.celsius for unit in units)]
    celsius = np.linspace(min(ends) - 3, max(ends) + 3)
    medians = [fit.life(t) for t in celsius]
    series = [
        Series("median", celsius, [hours for hours, _ in medians], "-", COLOURS[0]),
        Series(
            "its 95 % interval", celsius, [interval[0] for _, interval in medians], ":", COLOURS[0]
        ),
        Series("", celsius, [interval[1] for _, interval in medians], ":", COLOURS[0]),
        Series("10 % failed", celsius, [fit.life(t, 0.1)[0] for t in celsius], "--", COLOURS[2]),
    ]
    for name, failed, style, colour in (
        ("failed", True, "o", COLOURS[1]),
        ("censored", False, "^", GREY),
    ):
        if own := [unit for unit in units if unit.failed == failed]:
            series.append(
                Series(name, [u.celsius for u in own], [u.hours for u in own], style, colour)
            )
    return Plot("Temperature (°C)", "Hours", series, settings={"yscale": "log"}, marks=[use])
