"""ivwatch lab assess"""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ivwatch.diagnosis.advice import ADVICE
from ivwatch_tools.lab.assess.assessment import TESTS, Assessment, assess
from ivwatch_tools.lab.assess.cells import HotSpot, Shunts
from ivwatch_tools.lab.assess.conditions import Coefficient, Efficiency
from ivwatch_tools.lab.assess.folder import Folder
from ivwatch_tools.lab.assess.trends import Trends
from ivwatch_tools.lab.two_diode import TwoDiode
from ivwatch_tools.lab.two_diode.command import TITLES, fit_cells
from ivwatch_tools.options.common import add_cells
from ivwatch_tools.options.reading import add_series_reading, read_options
from ivwatch_tools.options.values import real
from ivwatch_tools.report.lab.panels import COLOURS, Plot, Series
from ivwatch_tools.report.lab.result import LabResult, shown

_MODES = {mode: advice[0] for mode, advice in ADVICE.items()} | {
    "none": "No degradation found",
    "shunts": "Shunted cells",
    "undefined": "The data name no mode of degradation",
}
_PARAMETERS = {"isc": "Isc", "voc": "Voc", "pmp": "Pmax", "ff": "FF"}
_COEFFICIENTS = {"isc": ("alpha", "A"), "voc": ("beta", "V"), "pmp": ("gamma", "W")}


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FOLDER")
    add_cells(parser, required=False)
    parser.add_argument("--area", type=real(1e-4, 1e3), metavar="M2", help="for the efficiency")
    parser.add_argument(
        "--test-voltage", type=real(0, 2000), metavar="V", help="for hot spots (default: 0.8 Voc)"
    )
    parser.add_argument("--module", metavar="NAME", help="where a table of results has several")
    add_series_reading(parser)


def run(arguments: Namespace) -> LabResult:
    measurements = Folder(read_options(arguments), arguments.module, arguments.date_order).read(
        arguments.files
    )
    found = assess(measurements, arguments.cells, arguments.area, arguments.test_voltage)
    result = LabResult(_MODES[found.mode], [_fields(found)], warnings=found.warnings)
    result.lines += [f"Evidence: {'; '.join(found.evidence)}."] * bool(found.evidence)
    if found.steps:
        result.lines.append(
            f"Curves with a step: {found.steps.stepped:,} of {found.steps.curves:,}."
        )
    for test, show in (
        ("trends", _trends),
        ("dark_fits", _dark_fits),
        ("temperature", _temperature),
        ("efficiency", _efficiency),
        ("shunts", _shunts),
        ("hot_spot", _hot_spot),
    ):
        if test not in found.no_data:
            show(getattr(found, test), result)
    if found.no_data:
        rows = [[test.replace("_", " "), TESTS[test]] for test in found.no_data]
        result.tables["Tests without data"] = [["test", "needs"], *rows]
    return result


def _fields(found: Assessment) -> dict[str, Any]:
    """Without the points that only the plots need."""
    fields = asdict(found)
    fields["temperature"] = found.temperature and {
        _COEFFICIENTS[name][0]: {k: x for k, x in vars(each).items() if not isinstance(x, list)}
        for name, each in found.temperature.items()
    }
    fields["dark_fits"] = found.dark_fits and [
        {"curve": name, **fit.values, "uncertainties": fit.uncertainties}
        for name, fit in found.dark_fits.items()
    ]
    return fields


def _trends(found: Trends, result: LabResult) -> None:
    rows = [
        [shown(t), *(shown(x[k]) for x in found.values.values())] for k, t in enumerate(found.hours)
    ]
    change = ["change", *(f"{x:+.1f} %" for x in found.change_pct.values())]
    result.tables["At STC, over time"] = [
        ["hours", "Isc A", "Voc V", "Pmax W", "FF"],
        *rows,
        change,
    ]
    series = [
        Series(_PARAMETERS[name], found.hours, 100 * np.array(x) / x[0], "o-")
        for name, x in found.values.items()
    ]
    result.panels.append(Plot("Hours", "Of the first value (%)", series, "Trends"))


def _dark_fits(found: dict[str, TwoDiode], result: LabResult) -> None:
    rows = [[name, *fit_cells(fit)] for name, fit in found.items()]
    result.tables["Two-diode fits of the dark curves"] = [["curve", *TITLES], *rows]
    series = [Series(name, fit.v, fit.i) for name, fit in found.items()]
    result.panels.append(
        Plot("Voltage (V)", "Current (A)", series, "Dark curves", {"yscale": "log"})
    )


def _temperature(found: dict[str, Coefficient], result: LabResult) -> None:
    rows, series = [["", "per kelvin", "% per kelvin", "value at STC"]], []
    for (name, each), colour in zip(found.items(), COLOURS, strict=False):
        symbol, unit = _COEFFICIENTS[name]
        slope = f"{shown(each.per_kelvin, 3)} ± {shown(each.uncertainty, 2)} {unit}"
        title = f"{symbol}, of {_PARAMETERS[name]}"
        rows.append([title, slope, f"{each.pct_per_kelvin:+.3f}", f"{shown(each.at_stc)} {unit}"])
        ends = np.array([min(25, *each.celsius), max(each.celsius)])
        shares = 100 * np.array(each.values) / each.at_stc
        series.append(Series(_PARAMETERS[name], each.celsius, shares, "o", colour))
        series.append(Series("", ends, 100 + each.pct_per_kelvin * (ends - 25), "-", colour))
    result.tables["Temperature coefficients"] = rows
    result.panels.append(
        Plot("Temperature (°C)", "Of the value at 25 °C (%)", series, "At 1000 W/m2")
    )


def _efficiency(found: Efficiency, result: LabResult) -> None:
    columns = {"W/m2": found.irradiance, "relative %": found.relative_pct}
    columns |= {"efficiency %": found.efficiency_pct} if found.efficiency_pct else {}
    rows = [[f"{x:.1f}" for x in row] for row in zip(*columns.values(), strict=True)]
    sign = "the" if found.low_shunt_sign else "no"
    result.tables[f"Efficiency at 25 C: {sign} sign of a low shunt"] = [list(columns), *rows]
    series = [Series("", found.irradiance, found.relative_pct, "o-")]
    result.panels.append(Plot("Irradiance (W/m2)", "Relative efficiency (%)", series, "At 25 °C"))


def _shunts(found: Shunts, result: LabResult) -> None:
    rows = [[f"{cell} (weak)", shown(found.ohms[cell], 3)] for cell in found.weak_cells]
    rows += [
        ["the median cell", shown(found.median_ohm, 3)],
        ["all in series", shown(found.module_ohm)],
    ]
    result.tables["Shunt resistance"] = [["cell", "ohm"], *rows]
    result.panels.append(
        _by_cell(found.ohms, found.weak_cells, "Shunt resistance (ohm)", "Weak cells")
    )


def _hot_spot(found: HotSpot, result: LabResult) -> None:
    volts = f"{found.test_volts:.3g} V"
    result.lines.append(
        f"The worst hot-spot cell is {found.worst_cell}: darkened, it takes about "
        f"{shown(found.worst_watts, 2)} W at {volts}."
    )
    worst = sorted(found.amps.items(), key=lambda item: -item[1])[:5]
    rows = [[cell, shown(amps, 3)] for cell, amps in worst]
    result.tables[f"The highest currents at {volts} with one cell darkened"] = [
        ["cell", "A"],
        *rows,
    ]
    result.panels.append(
        _by_cell(found.amps, [found.worst_cell], f"Current at {volts} (A)", "Hot spots")
    )


def _by_cell(values: dict[str, float], marked: list[str], label: str, title: str) -> Plot:
    numbered = all(cell.isdecimal() and len(cell) < 6 for cell in values)
    places = {cell: int(cell) if numbered else k for k, cell in enumerate(values, 1)}
    series = [
        Series("", [places[cell] for cell in cells], [values[cell] for cell in cells], "o")
        for cells in (list(values), marked)
    ]
    return Plot(
        "Cell" if numbered else "Cell, in the order given",
        label,
        series,
        title,
        {"ylim": (0, None)},
    )
