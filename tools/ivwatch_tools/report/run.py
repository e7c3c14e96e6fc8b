"""The page for a simulated run: the demo's, or any scenario's."""

from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np

from ivwatch_sim.frames import arrays_of
from ivwatch_sim.physics.weather import conditions
from ivwatch_sim.scenario import Scenario
from ivwatch_sim.simulation import Result
from ivwatch_tools.report import plots
from ivwatch_tools.report.page import write_page
from ivwatch_tools.report.periods import (
    RUNTIME_NAMES,
    Period,
    clock,
    describe_event,
    for_shading_only,
    judged_in_part,
    periods_of,
)
from ivwatch_tools.report.wording import title_of

_MOST_CARDS = 12


def write_run(path: Path, scenario: Scenario, result: Result, runtime: str) -> None:
    periods = periods_of(scenario, result)
    shown = [period for period in periods if period.fault] or periods[-1:]
    write_page(
        path,
        "run.html",
        scenario=scenario,
        result=result,
        runtime=RUNTIME_NAMES[runtime],
        periods=periods,
        cards=[_card(scenario, period) for period in shown[:_MOST_CARDS] if period.example],
        timelines=[_timeline(result, x) for x in (plots.WIDE_INCHES, plots.NARROW_INCHES)],
        events=[
            (clock(event.hours), event.input, describe_event(event)) for event in result.events
        ],
    )


def _card(scenario: Scenario, period: Period) -> dict[str, Any]:
    sweep = period.example
    assert sweep
    seconds = np.arange(
        scenario.start_h * 3600, sweep["hours"] * 3600 + 60, scenario.frame_period_s
    )
    sky = conditions(scenario.site, scenario.weather, scenario.date, seconds, scenario.seed)
    light, warmth = (
        float(np.interp(sweep["hours"] * 3600, seconds, series))
        for series in (sky.irradiance, sky.temperature)
    )
    sound = arrays_of(scenario)[period.input - 1].table(light, warmth)
    picture = plots.curve_picture(
        (sweep["v"], sweep["i"]), period.fault, (sound.voltage, sound.current)
    )
    return {
        "when": clock(sweep["hours"]),
        "findings": sweep["findings"],
        "doubt": _doubt(sweep),
        "picture": picture,
    }


def _doubt(sweep: dict[str, Any]) -> str | None:
    if judged_in_part(sweep):
        return str(sweep["reason"])
    return "for shading only" if for_shading_only(sweep) else None


def _timeline(result: Result, inches: float) -> str:
    figure = plots.new_figure(inches, 4.2)
    power, verdicts = figure.subplots(2, 1, sharex=True, height_ratios=(3, 2.2))
    hours = np.array([sample.hours for sample in result.samples])
    long_steps = np.diff(hours) > 1e-4  # the frames around a fault's edge are a millisecond apart
    days = hours[-1] - hours[0] > 36
    scale, origin = (24, 1) if days else (1, 0)
    middles = ((hours[1:] + hours[:-1]) / 2)[long_steps] / scale + origin

    def kilowatts(name: str) -> Any:
        energy = [getattr(sample, name) for sample in result.samples]
        return (np.diff(energy) / np.diff(hours))[long_steps] / 1000

    power.fill_between(middles, kilowatts("available_wh"), color="#dfe4ea", label="available")
    power.plot(middles, kilowatts("energy_wh"), color="#1d2733", linewidth=1, label="drawn")
    power.legend(frameon=False, ncols=2, loc="lower right", bbox_to_anchor=(1, 0.97))
    plots.tidy(power, "", "Power (kW)")
    power.set_ylim(bottom=0)

    judged = [verdict for verdict in result.verdicts if verdict["enabled"]]
    unflagged = [verdict for verdict in judged if not verdict["findings"]]
    lanes = {"No fault": ([v for v in unflagged if not _doubt(v)], plots.GREEN)}
    if in_part := list(filter(_doubt, unflagged)):
        lanes["Judged in part"] = (in_part, plots.GREY)
    for fault, colour in plots.COLOURS.items():
        for verdict in judged:
            for finding in verdict["findings"]:
                if finding["fault"] == fault:
                    lanes.setdefault(title_of(finding), ([], colour))[0].append(verdict)
    for lane, (sweeps, colour) in enumerate(lanes.values()):
        times = [sweep["hours"] / scale + origin for sweep in sweeps]
        verdicts.plot(times, [lane] * len(times), "|", color=colour, markersize=9)
    letters = round(4 * inches)
    verdicts.set_yticks(range(len(lanes)), [fill(title, letters) for title in lanes], fontsize=9)
    verdicts.set_ylim(len(lanes) - 0.4, -0.6)
    plots.tidy(verdicts, "Day" if days else "Hour", "")
    return plots.data_uri(figure)
