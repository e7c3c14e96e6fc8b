"""The site report's plots. No name from a user's file is drawn in them."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ivwatch_tools.report import plots
from ivwatch_tools.report.site.curves import Drawn
from ivwatch_tools.report.site.ranking import StringRow
from ivwatch_tools.report.standing import NEEDS_A_VISIT, Standing

_BAD, _PALE = "#d55e00", "#aab4bf"
_MOST_LARGE_DOTS = 100


def overlay(bad: list[Drawn], others: list[Drawn], at_stc: bool) -> str:
    """`at_stc` stretches each curve to its Isc and Voc at STC, so that the light does not show."""
    figure = plots.new_figure(4.2, 3.3)
    axes = figure.subplots()
    for curves, colour, label in ((others, _PALE, "no finding"), (bad, _BAD, "needs attention")):
        for place, curve in enumerate(curves):
            verdict = curve.verdict
            volts, amps = (verdict["stc"][k] / verdict[k] if at_stc else 1 for k in ("voc", "isc"))
            name = None if place else label
            axes.plot(curve.v * volts, curve.i * amps, color=colour, linewidth=0.9, label=name)
    axes.set(xlim=(0, None), ylim=(0, None))
    plots.tidy(axes, "Voltage (V)", "Current (A)")
    axes.legend(frameon=False, loc="lower left", fontsize=9)
    return plots.data_uri(figure)


def performances(rows: list[StringRow]) -> str:
    """Of rows that have a rank."""
    figure = plots.new_figure(4.2, 3.3)
    axes = figure.subplots()
    axes.axhline(100, color=plots.GREY, linestyle="--", linewidth=1)
    for standings, colour, marker, label in (
        ((Standing.SOUND, Standing.IN_PART), plots.GREY, "o", "no finding"),
        (NEEDS_A_VISIT, _BAD, "v", "needs attention"),
    ):
        points = [(row.rank, row.performance_pct) for row in rows if row.standing in standings]
        if points:
            size = 5 if len(rows) <= _MOST_LARGE_DOTS else 2
            axes.plot(*np.array(points).T, marker, color=colour, markersize=size, label=label)
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, 88), max(high, 104))  # or a sound site's scatter would fill the plot
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    plots.tidy(axes, "Rank, worst first", "Performance (%)")
    axes.legend(frameon=False, loc="lower right", fontsize=9)
    return plots.data_uri(figure)


def against_expected(curve: Drawn) -> str:
    """Laid out by hand, which is twice as quick, because a page may hold dozens."""
    verdict = curve.verdict
    figure = Figure(figsize=(3.6, 2.5))
    axes = figure.add_axes((0.17, 0.19, 0.8, 0.78))
    if expected := verdict["expected_curve"]:
        axes.plot(expected["v"], expected["i"], "--", color=plots.GREY, label="expected")
    elif ends := verdict["expected"]:
        volts, amps = [0, ends["voc"]], [ends["isc"], 0]
        label = "expected Isc and Voc"
        axes.plot(volts, amps, "o", color=plots.GREY, clip_on=False, label=label)
    axes.plot(curve.v, curve.i, color=_colour(verdict), label="measured")
    axes.set(xlim=(0, None), ylim=(0, 1.03 * axes.get_ylim()[1]))
    plots.tidy(axes, "Voltage (V)", "Current (A)")
    axes.legend(frameon=False, loc="lower left", fontsize=9)
    return plots.data_uri(figure)


def _colour(verdict: dict[str, Any]) -> str:
    faults = [finding["fault"] for finding in verdict["findings"]]
    return plots.COLOURS.get(faults[0], plots.INK) if faults else plots.INK
