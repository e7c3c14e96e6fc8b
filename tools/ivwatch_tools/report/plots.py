"""The plots' shared look, and curves as pictures that a page can embed."""

import base64
import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

DPI = 150
WIDE_INCHES, NARROW_INCHES = 11.0, 4.2  # of a plot that fills a page, and a phone
SMALL_INCHES = 3.6, 3.7  # of one that stands beside others
INK = "#1d2733"
GREY, GREEN, BLUE = "#8a94a0", "#2e8b57", "#0072b2"
COLOURS = {
    "shading": "#0072b2",
    "series_resistance": "#d55e00",
    "pid": "#9b4f96",
    "missing_substring": "#b8860b",
    "open_string": "#b22222",
    "degradation": "#00a0a0",
    "unexplained_loss": "#6b4f2a",
}

Points = tuple[Sequence[float] | Any, Sequence[float] | Any]


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def tidy(axes: Axes, x_label: str, y_label: str) -> None:
    axes.set_xlabel(x_label)
    axes.set_ylabel(y_label)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e8ebee")
    axes.set_axisbelow(True)


def png_of(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=DPI)
    return buffer.getvalue()


def png_uri(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()


def data_uri(figure: Figure) -> str:
    return png_uri(png_of(figure))


def draw_dark(axes: Axes, curves: Mapping[str, Points]) -> None:
    """The last curve stands out against those before it."""
    for place, (name, (volts, amps)) in enumerate(curves.items(), 1):
        last = place == len(curves)
        axes.semilogy(volts, amps, "-" if last else "--", color=BLUE if last else GREY, label=name)
    tidy(axes, "Voltage (V)", "Dark current (A)")
    axes.legend(frameon=False)


def curve_picture(
    curve: Points, fault: str | None, sound: Points | None, name: str = "sound"
) -> str:
    figure = new_figure(*SMALL_INCHES)
    draw_curve(figure, curve, fault, sound, name)
    return data_uri(figure)


def draw_curve(
    figure: Figure, curve: Points, fault: str | None, sound: Points | None, name: str
) -> None:
    """I-V above P-V, with a sound curve behind for comparison where there is one."""
    current, power = figure.subplots(2, 1, sharex=True)
    lines = [(sound, GREY, name, "--")] if sound else []
    lines.append((curve, COLOURS.get(fault, INK) if fault else GREEN, "measured", "-"))
    for (volts, amps), colour, label, style in lines:
        v, i = np.asarray(volts), np.asarray(amps)
        order = np.argsort(v / v.max() - i / i.max())
        current.plot(v[order], i[order], style, color=colour, label=label)
        power.plot(v[order], (v * i)[order], style, color=colour)
    tidy(current, "", "Current (A)")
    tidy(power, "Voltage (V)", "Power (W)")
    current.set_ylim(bottom=0)
    power.set(xlim=(0, None), ylim=(0, None))
    if sound:
        current.legend(frameon=False, loc="lower left")
