"""Runs each test that has data, and names the likely mode of degradation."""

from dataclasses import dataclass, field

import numpy as np

from ivwatch_sim.errors import InputError
from ivwatch_sim.runtimes import launch
from ivwatch_tools.diagnose import Diagnoser
from ivwatch_tools.lab.assess import cells as cell_tests
from ivwatch_tools.lab.assess import conditions
from ivwatch_tools.lab.assess.measurements import Measurements, Point
from ivwatch_tools.lab.assess.trends import Trends, stages, trends
from ivwatch_tools.lab.light_dark import light_dark
from ivwatch_tools.lab.two_diode import TwoDiode, two_diode
from ivwatch_tools.readers import Record

# test: what it needs
TESTS = {
    "trends": "light curves from two or more times",
    "dark_fits": "dark curves, and --cells or a light curve",
    "temperature": "light curves over 10 K or more",
    "efficiency": "light curves at three irradiances or more",
    "steps": "a light curve",
    "shunts": "a table of cells' shunt readings, and its calibration",
    "hot_spot": "curves with one cell darkened",
}
_MODE_OF_FAULT = {
    "degradation": "degradation",
    "pid": "pid",
    "series_resistance": "circuit",
    "shading": "cracks",
}
_REAL_LOSS_PCT = 2.0
_MOST_ALPHA_PCT = 0.2
_MOST_DARK_FITS = 24
_CELL_VOC = 0.62


@dataclass(frozen=True)
class Steps:
    curves: int
    stepped: int
    lasting: bool  # in most of the latest curves, so no passing shadow
    lost_current_pct: float | None  # by the weakest cell


@dataclass
class Assessment:
    """A test without data is None, and is named in `no_data`."""

    trends: Trends | None = None
    dark_fits: dict[str, TwoDiode] | None = None
    temperature: dict[str, conditions.Coefficient] | None = None
    efficiency: conditions.Efficiency | None = None
    steps: Steps | None = None
    shunts: cell_tests.Shunts | None = None
    hot_spot: cell_tests.HotSpot | None = None
    mode: str = "undefined"  # or none, optical, circuit, cracks, pid, shunts
    evidence: list[str] = field(default_factory=list)
    no_data: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def assess(
    found: Measurements,
    cells: int | None = None,
    area_m2: float | None = None,
    test_volts: float | None = None,
) -> Assessment:
    result = Assessment(warnings=list(found.warnings))
    result.temperature = conditions.temperature_coefficients(
        found.against_temperature or found.points
    )
    per_kelvin = conditions.TYPICAL_PCT
    if result.temperature and abs(result.temperature["isc"].pct_per_kelvin) > _MOST_ALPHA_PCT:
        result.warnings.append(
            "no module has such an alpha: the light that it got is not the irradiance given, so "
            "only beta holds"
        )
    elif result.temperature:
        per_kelvin = {name: each.pct_per_kelvin for name, each in result.temperature.items()}
    lit = found.against_irradiance or found.points
    result.efficiency = conditions.efficiency(lit, per_kelvin["pmp"], area_m2)
    groups = stages(found.general)
    if len(groups) > 1:
        result.trends = trends(groups, per_kelvin)
    result.steps = _steps(found.points, groups[-1] if groups else found.points)
    if cells is None and found.darks and found.points:
        cells = round(float(np.median([point.voc for point in found.points])) / _CELL_VOC)
        result.warnings.append(f"{cells} cells in series are assumed, from Voc; see --cells")
    darks = sorted(found.darks, key=lambda dark: dark[0] or 0.0)
    if darks and cells:
        result.dark_fits = _dark_fits(darks, cells, result.warnings) or None
    ohms = dict(found.shunt_ohms)
    if found.shunt_readings and found.calibration:
        ohms |= cell_tests.calibrated(found.shunt_readings, found.calibration, result.warnings)
    elif found.shunt_readings:
        result.warnings.append("the shunt readings need a calibration: a table of ohm and reading")
    result.shunts = cell_tests.shunts(ohms) if ohms else None
    if found.darkened:
        result.hot_spot = cell_tests.hot_spot(found.darkened, test_volts, result.warnings)
    result.no_data = [test for test in TESTS if getattr(result, test) is None]
    if len(result.no_data) == len(TESTS):
        raise InputError("; ".join(["there is data for none of the tests", *result.warnings[:1]]))
    _name_mode(result, groups, darks, cells)
    return result


def _dark_fits(
    darks: list[tuple[float | None, Record]], cells: int, warnings: list[str]
) -> dict[str, TwoDiode]:
    fits = {}
    for place in np.unique(np.linspace(0, len(darks) - 1, _MOST_DARK_FITS).astype(int)):
        hours, record = darks[place]
        label = record.name if hours is None else f"{record.name}, {hours:,.0f} h"
        try:
            fits[label] = two_diode(record, cells)
            warnings += [f"{label}: {warning}" for warning in fits[label].warnings]
        except InputError as error:
            warnings.append(f"left out {error}")
    return fits


def _steps(every: list[Point], latest: list[Point]) -> Steps | None:
    def depths(points: list[Point]) -> list[float]:
        return [point.curve[1].step_pct or 0.0 for point in points if point.curve]

    found = depths(every)
    if not found:
        return None
    typical = float(np.median(depths(latest) or [0.0]))
    return Steps(len(found), sum(map(bool, found)), typical > 0, typical or None)


def _name_mode(
    result: Assessment,
    groups: list[list[Point]],
    darks: list[tuple[float | None, Record]],
    cells: int | None,
) -> None:
    """The strongest evidence decides: both kinds of curve, then light curves, then single signs."""
    signs = []
    if result.steps and result.steps.lasting:
        lost = f"{result.steps.lost_current_pct:.0f} %"
        signs.append(
            ("cracks", f"the curve has a step, where a cell lacks {lost} of its current or more")
        )
    if result.shunts and result.shunts.weak_cells:
        signs.append(("shunts", f"a low shunt in cell {', '.join(result.shunts.weak_cells)}"))
    if result.efficiency and result.efficiency.low_shunt_sign:
        signs.append(("shunts", "the efficiency only falls as the light does, and steeply"))
    result.evidence = [sentence for _, sentence in signs]
    result.mode = signs[0][0] if signs else "undefined"
    if result.trends is None:
        return
    first, last = ([p.curve[0] for p in group if p.curve] for group in (groups[0], groups[-1]))
    change = result.trends.change_pct
    if first and last and cells and len({hours for hours, _ in darks} - {None}) > 1:
        timed = [record for hours, record in darks if hours is not None]
        try:
            paired = light_dark(last[-1], timed[-1], cells, (first[0], timed[0]))
        except InputError as error:
            result.warnings.append(f"the mode rests on the light curves alone: {error}")
        else:
            result.evidence = paired.evidence + result.evidence
            if paired.mode != "none" or not signs:
                result.mode = paired.mode or result.mode
            return
    result.evidence.insert(
        0,
        "Pmax changed by {pmp:+.1f} %, Isc by {isc:+.1f} % and FF by {ff:+.1f} %".format(**change),
    )
    if _REAL_LOSS_PCT <= -change["pmp"] < 2 * result.trends.scatter_pct:
        result.evidence.insert(1, "that is within the scatter from one time to the next")
    elif change["pmp"] > -_REAL_LOSS_PCT:
        result.mode = result.mode if signs else "none"
    elif result.mode != "cracks":
        by_light = change["isc"] < 0.7 * change["pmp"]
        result.mode = "optical" if by_light else _by_shape(first, last) or result.mode


def _by_shape(first: list[Record], last: list[Record]) -> str | None:
    """What the firmware's daytime diagnosis makes of the last curves, given the first."""
    with launch("cpython") as runtime:
        diagnoser = Diagnoser(runtime)
        diagnoser.commission(first)
        verdicts = [verdict for _, verdict in diagnoser.examine(last)]
    for fault, mode in _MODE_OF_FAULT.items():
        if 2 * sum(verdict[fault] == "yes" for verdict in verdicts) > len(verdicts):
            return mode
    return None
