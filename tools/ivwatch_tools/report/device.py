"""The customer's page for one board, and the page that ranks a fleet."""

from pathlib import Path
from typing import Any

import numpy as np

from ivwatch.comms.table import FAULT_POINTS
from ivwatch.diagnosis.advice import ADVICE
from ivwatch_tools.device.client import Values
from ivwatch_tools.device.readout import event_text, input_label, label
from ivwatch_tools.report.page import write_page


def conclusions(source: Values) -> list[dict[str, Any]]:
    """What to tell the owner about one input, the most pressing first. None of it is a guess:
    an input that has not been judged is said to be so.
    """
    found = [alarm | {"level": "alarm"} for alarm in source["alarms"]]
    if source["state"] == "fault":
        action = "The converter tries again by itself. If this lasts, have it checked."
        found.insert(
            0, {"summary": f"Stopped: {source['note']}", "action": action, "level": "alarm"}
        )
    standing = {alarm["fault"] for alarm in source["alarms"]}
    for fault in FAULT_POINTS:
        if source[fault] == "yes" and not {fault, "damage"} & standing:
            summary = f"{ADVICE[fault][0]} in the last sweep, not yet confirmed"
            found.append({"summary": summary, "action": ADVICE[fault][1], "level": "open"})
    mode = (source.get("dark") or {}).get("mode")
    if mode in ADVICE and "damage" not in standing:
        summary = f"{ADVICE[mode][0]} in the last dark sweep, not yet confirmed"
        found.append({"summary": summary, "action": ADVICE["damage"][1], "level": "open"})
    if found:
        # These two are symptoms: where a cause is known, its action is the one to take.
        symptoms = [each for each in found if each.get("fault") in ("power_loss", "lagging")]
        causes = [each for each in found if each not in symptoms]
        known = any(each["level"] == "alarm" for each in causes)
        return (
            causes + [each | {"action": None} for each in symptoms] if known else symptoms + causes
        )
    if source["judged_at"] is None:
        summary, action = "Not judged yet", "Look again in sunshine, above 500 W/m2."
    elif source["commissioning_pct"] < 100:
        summary = f"No shading; still learning the array ({source['commissioning_pct']} %)"
        action = "Other faults are judged after two or three clear days."
    else:
        return [{"summary": "No fault found", "action": "Nothing to do.", "level": "sound"}]
    return [{"summary": summary, "action": action, "level": "open"}]


def short_time(moment: str | None) -> str:
    return moment[:16].replace("T", " ") + " UTC" if moment else "clock not set"


def write_device(
    path: Path,
    status: Values,
    curves: list[Values | None],
    histories: list[list[Values]],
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
            "dark": _dark_picture(dark) if dark else None,
        }
        for source, curve, history, dark in zip(
            status["inputs"], curves, histories, darks, strict=True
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
        events=[(event, event_text(event)) for event in reversed(events)],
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
        short_time=short_time,
    )


def _curve_picture(curve: Values, source: Values) -> str:
    from ivwatch_tools.report.plots import curve_picture

    fault = next((fault for fault in FAULT_POINTS if source[fault] == "yes"), None)
    expected = (curve["expected_v"], curve["expected_i"]) if curve["expected_v"] else None
    return curve_picture(
        (curve["v"], curve["i"]), fault, expected and _smoothed(*expected), "expected"
    )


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
