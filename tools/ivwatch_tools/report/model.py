"""A power log's result in words, and its page."""

from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from ivwatch_tools.power_model import ModelRun
from ivwatch_tools.report.page import write_page

_ALARM = "#d55e00"


def day_note(day: dict[str, Any]) -> str:
    notes = ["ALARM"] * day["alarm"] + ["it may be the season"] * day["may_be_season"]
    notes += [day["sensor_fault"]] * bool(day["sensor_fault"])
    return "; ".join(notes) or (
        "" if day["expected_wh"] else day.get("if_unjudged", "too little light")
    )


def headline(run: ModelRun) -> str:
    judged = run.judged()
    if not judged:
        return f"Still learning: the model needs {run.status['missing'] or 'a day to judge'}."
    alarms = sum(day["alarm"] for day in judged)
    if not alarms:
        seen = sum(bool(day["expected_wh"]) for day in judged)
        why = "for want of " + (
            "light to compare by" if "stand_in" in run.status else "light or of sound sensors"
        )
        if not seen:
            return f"No day could be judged, {why}."
        if seen < len(judged):
            return (
                f"No power loss on {seen} of {len(judged)} days; the rest were not judged, {why}."
            )
        return f"No power loss on any of {len(judged)} days."
    lasting = "The alarm still stands." if run.status["alarm"] else "The alarm has cleared."
    lost = run.status["lost_kwh"]
    return f"Power loss on {alarms} of {len(judged)} days: {lost:,.1f} kWh. {lasting}"


def model_facts(status: dict[str, Any]) -> list[str]:
    if "terms" not in status:
        return [status["stand_in"]] if "stand_in" in status else []
    low, high = status["irradiance_range"]
    cold, hot = status["temperature_range"]
    facts = [
        f"The array gives {status['watts_at_stc']:,.0f} W at STC, and "
        f"{status['temperature_coefficient_pct']:+.2f} % for each kelvin.",
        f"The model has seen {low:.0f} to {high:.0f} W/m2 and {cold:.0f} to {hot:.0f} C.",
        f"On samples that it did not learn from, it is typically off by "
        f"{status['error_pct']:.1f} %.",
    ]
    if status["missing"]:
        facts.append(f"It is rough, and finds only large losses. It needs {status['missing']}.")
    if season := status["season"]:
        facts.append(f"{season[0].upper()}{season[1:]}.")
    if ageing := status["ageing_pct"]["energy"]:
        facts.append(f"Ageing: {ageing[0]:+.2f} % a year, give or take {ageing[1]:.2f}.")
    return facts


def episodes(run: ModelRun) -> list[dict[str, Any]]:
    """Runs of days with an alarm, or with one sensor fault."""
    found, lost_before = [], 0.0
    for what, group in groupby(
        run.days, lambda day: "Power loss" if day["alarm"] else day["sensor_fault"]
    ):
        days = list(group)
        lost, lost_before = days[-1]["lost_kwh"] - lost_before, days[-1]["lost_kwh"]
        if what:
            kwh = f"{max(lost, 0):,.1f}" if days[0]["alarm"] else ""
            found.append(
                {"from": days[0]["date"], "to": days[-1]["date"], "what": what, "kwh": kwh}
            )
    return found


def write_model(path: Path, run: ModelRun, source: str) -> None:
    days = [day for day in run.judged() if day["expected_wh"]]
    write_page(
        path,
        "model.html",
        headline=headline(run),
        source=source,
        sensed="stand_in" not in run.status,
        facts=model_facts(run.status),
        episodes=episodes(run),
        pictures=_pictures(days) if days else None,
    )


def _pictures(days: list[dict[str, Any]]) -> list[str]:
    from ivwatch_tools.report.plots import NARROW_INCHES, WIDE_INCHES

    return [_picture(days, inches) for inches in (WIDE_INCHES, NARROW_INCHES)]


def _picture(days: list[dict[str, Any]], inches: float) -> str:
    from matplotlib import dates

    from ivwatch_tools.report import plots

    when = np.array([day["date"] for day in days], dtype="datetime64[D]")
    measured, expected, loss, alarm = (
        np.array([day[key] for day in days])
        for key in ("measured_wh", "expected_wh", "loss_pct", "alarm")
    )
    figure = plots.new_figure(inches, 4.8)
    energy, losses = figure.subplots(2, 1, sharex=True)
    energy.bar(when, expected / 1000, width=1, color="#dfe4ea", label="expected")
    energy.plot(when, measured / 1000, ".", color="#1d2733", markersize=4, label="measured")
    energy.legend(frameon=False, ncols=2, loc="lower right", bbox_to_anchor=(1, 0.97))
    plots.tidy(energy, "", "Energy (kWh)")
    losses.plot(when[~alarm], loss[~alarm], ".", color=plots.GREEN, label="no alarm")
    losses.plot(when[alarm], loss[alarm], ".", color=_ALARM, label="alarm")
    losses.set_yscale("symlog", linthresh=10, linscale=2)
    ticks = [-30, -10, -5, 0, 3, 10, 30, 100]
    losses.set_yticks(ticks, map(str, ticks))
    losses.set_ylim(min(-6, 1.5 * loss.min()), max(11, 1.3 * loss.max()))
    losses.legend(frameon=False, ncols=2, loc="lower right", bbox_to_anchor=(1, 0.97))
    plots.tidy(losses, "", "Loss (%)")
    locator = dates.AutoDateLocator(minticks=3, maxticks=int(inches) + 3)  # type: ignore[no-untyped-call]
    losses.xaxis.set_major_locator(locator)
    losses.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    return plots.data_uri(figure)
