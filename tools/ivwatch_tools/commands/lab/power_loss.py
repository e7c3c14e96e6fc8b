"""ivwatch lab power-loss"""

from argparse import Namespace
from dataclasses import asdict

from ivwatch_sim.errors import InputError
from ivwatch_tools.commands.lab.files import all_curves, one_curve
from ivwatch_tools.lab.curves import light_of
from ivwatch_tools.lab.power_loss import power_loss
from ivwatch_tools.readers.elapsed import hours_of
from ivwatch_tools.report.lab.outcome import Outcome
from ivwatch_tools.report.lab.panels import Plot, Series
from ivwatch_tools.report.table_file import write_table

_METHODS = {
    "superposition": "superposition",
    "corrected": "corrected to 25 C",
    "with_resistance": "step 2, with resistance",
    "matched": "step 3, matched to the flash test",
    "shunt_only": "shunt only",
}


def outcome(arguments: Namespace) -> Outcome:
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
    return Outcome(
        f"{100 * (1 - found.remaining[-1]):.1f} % of the power is lost ({_METHODS[found.method]})",
        [asdict(found)],
        tables={f"Power that remains, in %, from dark curves at {found.celsius:g} C": table},
        panels=[Plot(time.capitalize(), "Power that remains (%)", lines)],
        warnings=found.warnings,
    )
