"""ivwatch simulate"""

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ivwatch_sim.scenario import load
from ivwatch_sim.simulation import Result, simulate
from ivwatch_tools.report.page import check_destination
from ivwatch_tools.report.story import clock, describe_event
from ivwatch_tools.terminal import print_json, print_table, progress_bar, say


def run(arguments: Namespace) -> int:
    scenario = load(arguments.scenario)
    check_destination(arguments.report, [Path(arguments.scenario)])
    if arguments.tracker:
        firmware = scenario.firmware | {"tracker": arguments.tracker}
        scenario = scenario.model_copy(update={"firmware": firmware})
    with progress_bar(scenario.end_h - scenario.start_h, "simulating") as bar:
        result = simulate(scenario, arguments.runtime, bar.update, bool(arguments.report))
    if arguments.json:
        print_json(as_json(result, arguments.runtime))
    else:
        print_energy(result)
        if result.events:
            print()
            print_table(
                (clock(event.hours), f"input {event.input}", describe_event(event))
                for event in result.events
            )
    if arguments.report:
        from ivwatch_tools.report.run import write_run

        write_run(arguments.report, scenario, result, arguments.runtime)
        say(f"wrote {arguments.report}")
    return 0


def as_json(result: Result, runtime: str) -> dict[str, Any]:
    return {
        "tracking_efficiency": result.tracking_efficiency,
        "energy_wh": result.energy_wh,
        "available_wh": result.available_wh,
        "sweeps": result.sweeps,
        "runtime": runtime,
        "events": [asdict(event) for event in result.events],
        "inputs": result.inputs,
    }


def print_energy(result: Result) -> None:
    print(
        f"Drew {result.energy_wh:,.1f} Wh of the {result.available_wh:,.1f} Wh available "
        f"({100 * result.tracking_efficiency:.2f} %), with {result.sweeps} sweeps."
    )
