"""Power through a day. A gap in the readings stays a gap."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.figure import Figure

from ivwatch_tools.report import plots

Readings = Sequence[tuple[str, float | None]]  # times and watts

_COLOURS = (plots.BLUE, "#e69f00", plots.GREEN, "#9b4f96")
_LEAST_GAP_S, _GAP_IN_INTERVALS = 900, 2.5
_DAY_S = 86_400


def draw_power(
    figure: Figure, inputs: Mapping[int, Readings], start: datetime, end: datetime
) -> None:
    axes = figure.subplots()
    peak = max((watts or 0 for readings in inputs.values() for _, watts in readings), default=0)
    scale, unit = (1000, "kW") if peak >= 1000 else (1, "W")
    for number, readings in inputs.items():
        seconds, watts = with_gaps(readings)
        days, power, colour = seconds / _DAY_S, watts / scale, _COLOURS[(number - 1) % 4]
        axes.plot(days, power, color=colour, linewidth=1.6, label=f"Input {number}")
        shade = (colour, 0.15) if len(inputs) == 1 else (plots.BLUE, 0.05)  # or they mix to mud
        axes.fill_between(days, power, color=shade, linewidth=0)
        # The dot at a line's end also shows a reading that stands alone.
        ends = np.isnan(np.append(power, np.nan)[1:])
        axes.plot(days[ends], power[ends], "o", color=colour, markersize=4, clip_on=False)
    hours = range(0, 24, 2 if figure.get_figwidth() > plots.NARROW_INCHES else 6)
    axes.xaxis.set_major_locator(dates.HourLocator(hours, tz=start.tzinfo))  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_formatter(dates.DateFormatter("%H:%M", tz=start.tzinfo))  # type: ignore[no-untyped-call]
    axes.set_xlim(start.timestamp() / _DAY_S, end.timestamp() / _DAY_S)
    axes.set_ylim(0, max(1.08 * peak, 10) / scale)
    plots.tidy(axes, "", f"Power ({unit})")
    if len(inputs) > 1:
        figure.legend(frameon=False, ncols=4, loc="outside upper right", fontsize=9, handlelength=1)


def with_gaps(readings: Readings) -> tuple[Any, Any]:
    """Unix seconds and watts, with NaN wherever readings are missing."""
    seconds = np.array([datetime.fromisoformat(time).timestamp() for time, _ in readings])
    watts = np.array([value for _, value in readings], dtype=float)
    steps = np.diff(seconds)
    # Against the steps on either side, because the collector's interval may have changed.
    beside = np.pad(steps, 1)
    usual = np.maximum(beside[:-2], beside[2:])
    gaps = 1 + np.flatnonzero(steps > np.maximum(_GAP_IN_INTERVALS * usual, _LEAST_GAP_S))
    return np.insert(seconds, gaps, seconds[gaps]), np.insert(watts, gaps, np.nan)
