"""The parts of an input's loss over time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ivwatch_tools.report import plots
from ivwatch_tools.report.wording import is_clear, part_name

_PART_COLOURS = {
    "current": plots.COLOURS["degradation"],
    "voltage": "#e6c200",
    "series_resistance": plots.COLOURS["series_resistance"],
    "leakage": plots.COLOURS["pid"],
    "mismatch": plots.COLOURS["shading"],
}
_TREND_DAYS, _MONTH_DAYS = 120, 30.4  # as in the firmware's `LossHistory`


def draw_loss(
    figure: Figure, history: Sequence[dict[str, Any]], trend: Sequence[float] | None
) -> None:
    """Lines and not a stack, because a part can be below zero."""
    ago = np.array([row["days_ago"] for row in history])
    whole = np.array([sum(row["loss_parts_pct"].values()) for row in history])
    axes = figure.subplots()
    axes.plot(ago, whole, "o-", color="#c5ccd4", linewidth=4, markersize=6, label="whole")
    for part, colour in _PART_COLOURS.items():
        shares = [row["loss_parts_pct"][part] for row in history]
        axes.plot(ago, shares, ".-", color=colour, linewidth=1, markersize=4, label=part_name(part))
    recent = ago <= _TREND_DAYS
    if trend and is_clear(trend) and recent.any():
        line = whole[recent].mean() - trend[0] * (ago[recent] - ago[recent].mean()) / _MONTH_DAYS
        axes.plot(ago[recent], line, "--", color=plots.INK, linewidth=1, label="trend")
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, -0.3), max(high, 2))  # or a sound array's scatter would fill the plot
    axes.set_xlim(1.04 * max(ago.max(), 3), -0.04 * max(ago.max(), 3))
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    figure.legend(frameon=False, ncols=3, loc="outside upper center", fontsize=8, columnspacing=1)
    plots.tidy(axes, "Days ago", "Loss in full sun (%)")
