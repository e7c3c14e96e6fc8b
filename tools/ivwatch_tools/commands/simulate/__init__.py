"""ivwatch simulate"""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ivwatch.store.settings import TRACKERS
from ivwatch_sim.errors import InputError
from ivwatch_sim.runtimes import RUNTIMES, launch
from ivwatch_tools.commands.simulate.serve import add_serving, serve_scenario
from ivwatch_tools.options.common import add_report
from ivwatch_tools.options.reading import add_reading, read_options
from ivwatch_tools.options.values import real
from ivwatch_tools.readers import expand, read_curves
from ivwatch_tools.report.page import check_destination
from ivwatch_tools.report.wording import also_seen
from ivwatch_tools.terminal import print_json, print_table, progress_bar, say

if TYPE_CHECKING:
    from ivwatch_sim.simulation import Result

_HOLD_S = 60.0


def add_options(parser: ArgumentParser) -> None:
    array = parser.add_mutually_exclusive_group()
    array.add_argument(
        "scenario", nargs="?", metavar="SCENARIO", help="a TOML file, or a shipped name"
    )
    array.add_argument("--curves", type=Path, metavar="FILE", help="replay these as the array")
    parser.add_argument(
        "--hold",
        type=real(0.1, 86_400),
        metavar="SECONDS",
        help="how long each curve stands (default: 60)",
    )
    parser.add_argument("--tracker", choices=TRACKERS, help="overrides the scenario's")
    parser.add_argument(
        "--runtime", choices=RUNTIMES, help="default: cpython, or micropython with --serve"
    )
    add_serving(parser)
    add_report(parser, None)
    add_reading(parser)


def run(arguments: Namespace) -> int:
    from ivwatch_sim.scenario import shipped
    from ivwatch_tools.report.periods import clock, describe_event

    settings = {"tracker": arguments.tracker} if arguments.tracker else {}
    if arguments.serve:
        if arguments.curves or arguments.hold or arguments.report:
            raise InputError("--serve does not go with --curves, --hold or --report")
        return serve_scenario(arguments, settings)
    for option in ("tcp", "units", "at", "state"):
        if getattr(arguments, option) is not None:
            raise InputError(f"--{option} goes with --serve")
    if not (arguments.scenario or arguments.curves):
        raise InputError(
            f"give a scenario, --curves or --serve; shipped are {', '.join(shipped())}"
        )
    arguments.runtime = arguments.runtime or "cpython"
    result = (_replay if arguments.curves else _scenario)(arguments, settings)
    if arguments.json:
        print_json(as_json(result, arguments.runtime))
        return 0
    print_energy(result)
    for number, source in enumerate(result.inputs, 1):
        model = source["model"]
        needs = f"; it needs {model['missing']}" if model["missing"] else ""
        print(f"Input {number}: the power model is {model['phase']}{needs}.")
        for message in source["messages"]:
            print(f"  ALARM {message['summary']}.")
            if message["evidence"]:
                print(f"    {also_seen(message)}")
            print(f"    Next: {message['action']}")
        for sentence in source["cannot_judge"]:
            print(f"  {sentence}")
    if result.events:
        print()
        print_table(
            (clock(event.hours), f"input {event.input}", describe_event(event))
            for event in result.events
        )
    return 0


def _scenario(arguments: Namespace, settings: dict[str, Any]) -> "Result":
    from ivwatch_sim.scenario import load
    from ivwatch_sim.simulation import simulate

    if arguments.hold:
        raise InputError("--hold goes with --curves")
    scenario = load(arguments.scenario)
    check_destination(arguments.report, [Path(arguments.scenario)])
    scenario = scenario.model_copy(update={"firmware": scenario.firmware | settings})
    with progress_bar(scenario.end_h - scenario.start_h, "simulating") as bar:
        result = simulate(scenario, arguments.runtime, bar.update, bool(arguments.report))
    if arguments.report:
        from ivwatch_tools.report.run import write_run

        write_run(arguments.report, scenario, result, arguments.runtime)
        say(f"wrote {arguments.report}")
    return result


def _replay(arguments: Namespace, settings: dict[str, Any]) -> "Result":
    from ivwatch_sim.simulation import run_frames
    from ivwatch_tools.replay import prepare_replay

    if arguments.report:
        raise InputError("--report needs a scenario; for curves, use 'ivwatch diagnose --report'")
    files, options = expand([arguments.curves]), read_options(arguments)
    hold_s = arguments.hold or _HOLD_S
    replay = prepare_replay(
        lambda: (record for path in files for record in read_curves(path, options)),
        hold_s,
        str(arguments.curves),
    )
    if replay.left_out:
        say(f"left out {replay.left_out} unusable curves; 'ivwatch diagnose' says why")
    with (
        launch(arguments.runtime) as runtime,
        progress_bar(replay.curves * hold_s / 3600, "replaying") as bar,
    ):
        return run_frames(runtime, replay.frames, replay.design, settings, bar.update)


def as_json(result: "Result", runtime: str) -> dict[str, Any]:
    return {
        "tracking_efficiency": result.tracking_efficiency,
        "energy_wh": result.energy_wh,
        "available_wh": result.available_wh,
        "sweeps": result.sweeps,
        "scans": result.scans,
        "runtime": runtime,
        "events": [asdict(event) for event in result.events],
        "inputs": result.inputs,
    }


def print_energy(result: "Result") -> None:
    print(
        f"Drew {result.energy_wh:,.1f} Wh of the {result.available_wh:,.1f} Wh available "
        f"({100 * result.tracking_efficiency:.2f} %), "
        f"with {result.sweeps} sweeps and {result.scans} scans."
    )
