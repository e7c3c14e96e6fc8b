"""ivwatch lab light-dark"""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from ivwatch.curve.dark import REGION_A, REGION_B
from ivwatch.diagnosis.advice import ADVICE
from ivwatch_tools.lab.curve_files import one_curve
from ivwatch_tools.lab.light_dark.method import LightDark, light_dark
from ivwatch_tools.options.common import add_cells
from ivwatch_tools.options.reading import add_reading
from ivwatch_tools.options.values import real
from ivwatch_tools.report.lab.panels import COLOURS, GREY, Plot, Series
from ivwatch_tools.report.lab.result import LabResult, shown

_ROWS = {
    "pmax": "Pmax (W)",
    "isc": "Isc (A)",
    "superposed_w": "Power by superposition (W)",
    "ff_dark": "FFdark",
    "vd_max": "Vd-max (V)",
    "rs_ld_ohm": "Rs-ld (ohm)",
    "jloss_a": "JLoss-A ({})",
    "jloss_b": "JLoss-B ({})",
}


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("light", type=Path, metavar="LIGHT")
    parser.add_argument("dark", type=Path, metavar="DARK")
    add_cells(parser, required=True)
    parser.add_argument(
        "--before", nargs=2, type=Path, metavar=("LIGHT", "DARK"), help="the module when sound"
    )
    parser.add_argument(
        "--area", type=real(0.01, 1e4), metavar="CM2", help="of one cell, for JLoss"
    )
    parser.add_argument(
        "--resolution", type=real(1e-15, 1), metavar="A", help="the ammeter's; default: estimated"
    )
    add_reading(parser)


def run(arguments: Namespace) -> LabResult:
    light, dark = (one_curve(path, arguments) for path in (arguments.light, arguments.dark))
    earlier = [one_curve(path, arguments) for path in arguments.before or ()]
    before = (earlier[0], earlier[1]) if earlier else None
    found = light_dark(light, dark, arguments.cells, before, arguments.area, arguments.resolution)
    states = {"before": found.before, "now": found} if found.before else {"now": found}
    rows = [["", *states, *["change"] * bool(before)]]
    for name, title in _ROWS.items():
        rows.append(
            [title.format(found.jloss_unit), *(shown(getattr(s, name)) for s in states.values())]
        )
        if before:
            change = found.changes_pct[name]
            rows[-1].append("undefined" if change is None else f"{change:+,.1f} %")
    headline, lines = "Light and dark indicators", ["Give --before to have the mode named."]
    if found.mode:
        title, action = ADVICE.get(found.mode, ("No damage found", ""))
        headline = title
        lines = [f"Evidence: {'; '.join(found.evidence)}."] * bool(found.evidence)
        lines += [f"Next: {action}"] * bool(action)
    fields = {
        name: value for name, value in asdict(found).items() if before or value not in ({}, [])
    }
    if not before:
        del fields["mode"], fields["before"]
    return LabResult(
        headline,
        [fields | {"warnings": found.warnings}],
        lines,
        {
            "At 25 C"
            + "; the dark curve's changes are taken at the earlier Isc" * bool(before): rows
        },
        [*_plots(states)],
        found.warnings,
    )


def _plots(states: dict[str, LightDark]) -> tuple[Plot, Plot]:
    looks = {"before": ("--", GREY), "now": ("-", COLOURS[0])}
    darks = [Series(name, *state.dark_curve, *looks[name]) for name, state in states.items()]
    losses = [
        Series(
            name, [v for v, _ in state.jloss_curve], [j for _, j in state.jloss_curve], *looks[name]
        )
        for name, state in states.items()
    ]
    log, unit = {"yscale": "log"}, states["now"].jloss_unit
    return (
        Plot("Voltage (V)", "Dark current (A)", darks, "Dark curve", log),
        Plot(
            "One cell's voltage (V)",
            f"JLoss ({unit})",
            losses,
            "Regions A and B",
            log,
            (*REGION_A, REGION_B[1]),
        ),
    )
