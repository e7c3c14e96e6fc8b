"""ivwatch demo"""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from ivwatch_sim.runtimes import unix
from ivwatch_tools.commands.simulate import as_json, print_energy
from ivwatch_tools.options.common import add_report, add_runtime
from ivwatch_tools.report.page import check_destination
from ivwatch_tools.terminal import print_json, print_table, progress_bar, say


def add_options(parser: ArgumentParser) -> None:
    add_runtime(parser, None)
    add_report(parser, Path("ivwatch-demo.html"))


def run(arguments: Namespace) -> int:
    from ivwatch_sim.scenario import SHIPPED, load
    from ivwatch_sim.simulation import simulate
    from ivwatch_tools.report.periods import RUNTIME_NAMES, periods_of
    from ivwatch_tools.report.run import write_run

    check_destination(arguments.report, [])
    runtime = arguments.runtime or ("micropython" if unix.command() else "cpython")
    if runtime == "cpython" and not arguments.runtime:
        say("MicroPython has no wheel for this machine, so the firmware runs on CPython")
    scenario = load(SHIPPED / "demo.toml")
    label = f"Five simulated days on {RUNTIME_NAMES[runtime]}"
    with progress_bar(scenario.end_h, label, always=True) as bar:
        result = simulate(scenario, runtime, bar.update, keep_curves=True)
    periods = periods_of(scenario, result)
    write_run(arguments.report, scenario, result, runtime)

    if arguments.json:
        listed = [asdict(period) | {"example": None} for period in periods]
        print_json(as_json(result, runtime) | {"chapters": listed, "report": str(arguments.report)})
        return 0
    print(f"{scenario.name}; firmware on {RUNTIME_NAMES[runtime]}.\n")
    print_table(
        [
            ("When", "Done to the string", "The firmware reported"),
            *((period.when, period.done, period.reported) for period in periods),
        ]
    )
    print()
    print_energy(result)
    print(f"Curves, verdicts and energy: {arguments.report}")
    return 0
