"""The customer's page for one board, and the page that ranks a fleet."""

from pathlib import Path
from typing import Any

import numpy as np

from ivwatch.comms.table import FAULT_POINTS
from ivwatch_tools.device.client import Values
from ivwatch_tools.device.readout import event_text, input_label, label
from ivwatch_tools.report import wording
from ivwatch_tools.report.conclusions import conclusions
from ivwatch_tools.report.event_wording import reworded
from ivwatch_tools.report.page import write_page


def short_time(moment: str | None) -> str:
    return moment[:16].replace("T", " ") + " UTC" if moment else "clock not set"


def event_in_words(event: Values) -> str:
    return reworded(event["kind"], event["text"]) or event_text(event)


def write_device(
    path: Path,
    status: Values,
    curves: list[Values | None],
    histories: list[list[Values]],
    losses: list[list[Values]],
    darks: list[dict[str, Any]],
    events: list[Values],
) -> None:
    inputs = [
        {
            "label": input_label(source),
            "source": source,
            "conclusions": conclusions(source),
            "curve": curve,
            "picture": curve and _curve_picture(curve, source),
            "history": _history_picture(history) if any(d["energy_wh"] for d in history) else None,
            "losses": _loss_picture(loss, source) if loss else None,
            "dark": _dark_picture(dark) if dark else None,
        }
        for source, curve, history, loss, dark in zip(
            status["inputs"], curves, histories, losses, darks, strict=True
        )
    ]
    needy = [each["label"] for each in inputs if each["conclusions"][0]["level"] == "alarm"]
    sound = all(each["conclusions"][0]["level"] == "sound" for each in inputs)
    headline = "No fault found" if sound else "No alarm stands"
    if needy:
        headline = f"{' and '.join(needy)} need{'s' * (len(needy) == 1)} attention"
    write_page(
        path,
        "device.html",
        name=label(status),
        headline=headline,
        status=status,
        inputs=inputs,
        events=[(event, event_in_words(event)) for event in reversed(events)],
        wording=wording,
        short_time=short_time,
    )


def write_fleet(path: Path, fleet: list[Values]) -> None:
    write_page(
        path,
        "fleet.html",
        fleet=fleet,
        label=label,
        input_label=input_label,
        conclusions=conclusions,
        wording=wording,
        short_time=short_time,
    )


def _curve_picture(curve: Values, source: Values) -> str:
    from ivwatch_tools.report.plots import curve_picture

    fault = next((fault for fault in FAULT_POINTS if source[fault] == "yes"), None)
    expected = (curve["expected_v"], curve["expected_i"]) if curve["expected_v"] else None
    return curve_picture(
        (curve["v"], curve["i"]), fault, expected and _smoothed(*expected), "expected"
    )


def _loss_picture(history: list[Values], source: Values) -> str:
    from ivwatch_tools.report.loss_plot import loss_picture

    return loss_picture(history, source["loss_trend_pct"])


def _dark_picture(curves: dict[str, Any]) -> str:
    from ivwatch_tools.report import plots

    figure = plots.new_figure(3.6, 3.7)
    plots.draw_dark(figure.subplots(), curves)
    return plots.data_uri(figure)


def _smoothed(v: list[float], i: list[float]) -> Any:
    """The board sends 16 points; the power curve through straight lines would have corners."""
    from scipy.interpolate import PchipInterpolator

    volts, first = np.unique(v, return_index=True)
    fine = np.linspace(volts[0], volts[-1], 200)
    return (fine, PchipInterpolator(volts, np.array(i)[first])(fine)) if len(volts) > 1 else (v, i)


def _history_picture(history: list[Values]) -> str:
    from matplotlib.ticker import MaxNLocator

    from ivwatch_tools.report import plots

    drawn, lost = (
        np.array([day[key] for day in history]) / 1000 for key in ("energy_wh", "lost_wh")
    )
    dates = [day["date"][5:] for day in history]
    figure = plots.new_figure(3.6, 3.7)
    axes = figure.subplots()
    axes.bar(range(len(dates)), drawn, color="#8fa3b8", label="produced")
    axes.bar(range(len(dates)), lost, bottom=drawn, color="#d55e00", label="lost to faults")
    ticks = [
        int(k) for k in MaxNLocator(4, integer=True).tick_values(0, len(dates)) if k < len(dates)
    ]
    axes.set_xticks(ticks, [dates[k] for k in ticks])
    axes.legend(frameon=False, ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1), fontsize=9)
    plots.tidy(axes, "Month and day", "Energy (kWh)")
    return plots.data_uri(figure)
