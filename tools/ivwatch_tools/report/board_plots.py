"""What a board has measured, drawn alike for the customer's page and the dashboard."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ivwatch_tools.device.client import Values
from ivwatch_tools.report import plots


def draw_sweep(figure: Figure, curve: Values, fault: str | None) -> None:
    expected = _smoothed(curve["expected_v"], curve["expected_i"]) if curve["expected_v"] else None
    plots.draw_curve(figure, (curve["v"], curve["i"]), fault, expected, "expected")


def draw_dark_curves(figure: Figure, curves: Mapping[str, plots.Points]) -> None:
    plots.draw_dark(figure.subplots(), curves)


def draw_energy(figure: Figure, days: Sequence[Values]) -> None:
    drawn, lost = (np.array([day[key] for day in days]) / 1000 for key in ("energy_wh", "lost_wh"))
    dates = [day["date"][5:] for day in days]
    axes = figure.subplots()
    axes.bar(range(len(dates)), drawn, color="#8fa3b8", label="produced")
    axes.bar(range(len(dates)), lost, bottom=drawn, color="#d55e00", label="lost to faults")
    places = MaxNLocator(4, integer=True, min_n_ticks=1).tick_values(0, len(dates))
    ticks = [int(k) for k in places if 0 <= k < len(dates)]
    axes.set_xticks(ticks, [dates[k] for k in ticks])
    axes.legend(frameon=False, ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1), fontsize=9)
    plots.tidy(axes, "Month and day", "Energy (kWh)")


def _smoothed(v: list[float], i: list[float]) -> plots.Points:
    """The board sends 16 points; the power curve through straight lines would have corners."""
    from scipy.interpolate import PchipInterpolator

    volts, first = np.unique(v, return_index=True)
    fine = np.linspace(volts[0], volts[-1], 200)
    return (fine, PchipInterpolator(volts, np.array(i)[first])(fine)) if len(volts) > 1 else (v, i)
