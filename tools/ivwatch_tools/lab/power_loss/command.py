"""ivwatch lab power-loss"""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_tools.lab.curve_files import all_curves, one_curve
from ivwatch_tools.lab.curves import light_of
from ivwatch_tools.lab.power_loss.method import power_loss
from ivwatch_tools.options.reading import add_series_reading
from ivwatch_tools.options.values import real, reals
from ivwatch_tools.readers.elapsed import hours_of
from ivwatch_tools.report.lab.panels import Plot, Series
from ivwatch_tools.report.lab.result import LabResult
from ivwatch_tools.report.table_file import write_table

_METHODS = {
    "superposition": "superposition",
    "corrected": "corrected to 25 C",
    "with_resistance": "step 2, with resistance",
    "matched": "step 3, matched to the flash test",
    "shunt_only": "shunt only",
}


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="DARK")
    start = parser.add_mutually_exclusive_group(required=True)
    start.add_argument("--isc", type=real(1e-4, 1e3), metavar="A", help="at STC, when new")
    start.add_argument("--flash-before", type=Path, metavar="LIGHT", help="or the first flash test")
    end = parser.add_mutually_exclusive_group()
    end.add_argument("--flash-after", type=Path, metavar="LIGHT", help="the last flash test")
    end.add_argument("--final-loss", type=real(0, 99), metavar="PCT", help="or the loss it showed")
    parser.add_argument("--mechanical", action="store_true", help="the three steps, for cracks")
    parser.add_argument(
        "--irradiance", type=reals(10, 1500), default=[], metavar="G,G", help="these too, in W/m2"
    )
    parser.add_argument("--hours", type=reals(0, 1e6), metavar="H,H", help="if the files lack them")
    parser.add_argument("--out", type=Path, metavar="OUT.csv", help="the curve, for 'lifetime'")
    add_series_reading(parser)


def run(arguments: Namespace) -> LabResult:
    first, last = (
        light_of(one_curve(path, arguments)) if path else None
        for path in (arguments.flash_before, arguments.flash_after)
    )
    if first is None and (last or arguments.mechanical):
        raise InputError("--flash-after and --mechanical need --flash-before in place of --isc")
    final = None if arguments.final_loss is None else 1 - arguments.final_loss / 100
    darks = all_curves(arguments.files, arguments)
    hours = arguments.hours or hours_of(darks, arguments.date_order)
    if hours is None and arguments.out:
        raise InputError("--out needs the curves' times: add an 'hours' column, or give --hours")
    found = power_loss(
        darks,
        hours or range(len(darks)),
        first.isc if first else arguments.isc,
        arguments.irradiance,
        last.pmp / first.pmp if first and last else final,
        first if arguments.mechanical else None,
    )
    if hours is None:
        found.warnings.append("the curves have no times, so they are numbered in the order given")
    if arguments.out:
        rows = [(t, p, found.celsius) for t, p in zip(found.hours, found.remaining, strict=True)]
        write_table(arguments.out, [("hours", "power", "temp_c"), *rows])

    series = {
        title: getattr(found, name) for name, title in _METHODS.items() if getattr(found, name)
    }
    series |= {f"at {g:g} W/m2": values for g, values in found.by_irradiance.items()}
    time = "hours" if hours else "curve"
    table = [[time, *series]] + [
        [f"{t:g}", *(f"{100 * values[k]:.2f}" for values in series.values())]
        for k, t in enumerate(found.hours)
    ]
    lines = [
        Series(
            title,
            found.hours,
            [100 * x for x in values],
            "o-" if values is found.remaining else "--",
        )
        for title, values in series.items()
    ]
    return LabResult(
        f"{100 * (1 - found.remaining[-1]):.1f} % of the power is lost ({_METHODS[found.method]})",
        [asdict(found)],
        tables={f"Power that remains, in %, from dark curves at {found.celsius:g} C": table},
        panels=[Plot(time.capitalize(), "Power that remains (%)", lines)],
        warnings=found.warnings,
    )
