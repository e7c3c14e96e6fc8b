"""ivwatch lab lifetime"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

import numpy as np

from ivwatch_sim.errors import InputError
from ivwatch_tools.lab.curves import Floats
from ivwatch_tools.lab.lifetime.method import lifetime
from ivwatch_tools.options.reading import add_spelling, read_options
from ivwatch_tools.options.values import real
from ivwatch_tools.readers import expand
from ivwatch_tools.readers.fields import ELAPSED, MODULE, POWER, TEMPERATURE
from ivwatch_tools.readers.table import read_table
from ivwatch_tools.report.lab.panels import COLOURS, Plot, Series
from ivwatch_tools.report.lab.result import LabResult, shown, shown_range
from ivwatch_tools.report.table_file import as_text, write_table


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument(
        "--loss", type=real(0.01, 99), default=5.0, metavar="PCT", help="default: 5"
    )
    parser.add_argument("--out", type=Path, metavar="OUT.csv", help="the lives, for 'arrhenius'")
    add_spelling(parser.add_argument_group("where a file leaves something open"))


def run(arguments: Namespace) -> LabResult:
    result = LabResult(f"Time to {arguments.loss:g} % loss", [])
    rows = result.tables["Power fitted to time squared"] = [
        ["module", "deg C", "hours", "95 % interval", "r2", "tested hours"]
    ]
    lives: list[tuple[object, ...]] = [("hours", "event", "count", "temp_c", "module")]
    series = []
    for place, (name, celsius, hours, power) in enumerate(_modules(arguments)):
        try:
            fit = lifetime(hours.tolist(), power.tolist(), arguments.loss / 100)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        result.json.append(
            {"module": name, "temp_c": celsius, "loss_pct": arguments.loss} | asdict(fit)
        )
        result.warnings += [f"{name}: {warning}" for warning in fit.warnings]
        found = [shown(fit.hours_to_loss), shown_range(fit.interval_h), f"{fit.r2:.3f}"]
        rows.append([name, "" if celsius is None else shown(celsius), *found, shown(fit.tested_h)])
        ended = (fit.hours_to_loss, "Failed") if fit.failed else (fit.tested_h, "Censored")
        lives.append((*ended, 1, celsius, as_text(name)))
        t, colour = np.linspace(0, max(fit.tested_h, ended[0] or 0)), COLOURS[place % len(COLOURS)]
        series.append(Series(name, hours, 100 * power / fit.initial, "o", colour))
        series.append(Series("", t, 100 * (1 - fit.rate_per_h2 * t**2), "-", colour))
    longest = max(float(each.x.max()) for each in series)
    series.append(Series("", [0, longest], [100 - arguments.loss] * 2, ":", "#1d2733"))
    result.panels.append(Plot("Hours", "Power that remains (%)", series))
    if arguments.out:
        write_table(arguments.out, lives)
    return result


def _modules(arguments: Namespace) -> Iterator[tuple[str, float | None, Floats, Floats]]:
    fields = (ELAPSED, POWER, MODULE, TEMPERATURE.optional())
    for path in expand(arguments.files):
        table = read_table(path, fields, read_options(arguments))
        hours, power = table.numbers("hours", 0, 1e7), table.numbers("power", 0, 1e9)
        has_celsius = any(table.texts("temp_c"))
        celsius = table.numbers("temp_c", -100, 400) if has_celsius else np.zeros(len(table))
        names = np.array(table.texts("module", path.stem))
        for name in dict.fromkeys(names.tolist()):
            own = names == name
            if np.ptp(celsius[own]) > 5:
                raise InputError(f"{path}: {name} has several temperatures; add a 'module' column")
            yield (
                name,
                float(np.median(celsius[own])) if has_celsius else None,
                hours[own],
                power[own],
            )
