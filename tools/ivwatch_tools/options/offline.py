"""The commands that need no board."""

import argparse
import codecs
from pathlib import Path

from ivwatch.store.settings import RANGES, TRACKERS
from ivwatch_sim.runtimes import RUNTIMES
from ivwatch_tools.options.values import AddCommand, real, whole


def add_offline_commands(command: AddCommand) -> None:
    demo = command("demo", "run the firmware through commissioning and three faults")
    _add_runtime(demo, None)
    add_report(demo, Path("ivwatch-demo.html"))

    diagnose = command("diagnose", "judge the I-V curves in files or folders")
    diagnose.add_argument("files", nargs="+", type=Path, metavar="FILE")
    diagnose.add_argument(
        "--commission", type=Path, metavar="FILE", help="curves of the same array when sound"
    )
    _add_runtime(diagnose, "cpython")
    add_report(diagnose, None)
    add_reading(diagnose)

    simulate = command("simulate", "run the firmware on a simulated array")
    array = simulate.add_mutually_exclusive_group()
    array.add_argument(
        "scenario", nargs="?", metavar="SCENARIO", help="a TOML file, or a shipped name"
    )
    array.add_argument("--curves", type=Path, metavar="FILE", help="replay these as the array")
    simulate.add_argument(
        "--hold",
        type=real(0.1, 86_400),
        metavar="SECONDS",
        help="how long each curve stands (default: 60)",
    )
    simulate.add_argument("--tracker", choices=TRACKERS, help="overrides the scenario's")
    simulate.add_argument(
        "--runtime", choices=RUNTIMES, help="default: cpython, or micropython with --serve"
    )
    _add_serving(simulate)
    add_report(simulate, None)
    add_reading(simulate)

    model = command("model", "learn the power model from a logger's file, and report losses")
    model.add_argument("log", type=Path, metavar="POWER_LOG")
    model.add_argument(
        "--learn-days",
        type=whole(*RANGES["learning_days"]),
        default=14,
        metavar="N",
        help="default: 14",
    )
    _add_runtime(model, "cpython")
    add_report(model, None)
    _add_log_reading(model)

    bench = command("bench", "measure the published figures; takes some minutes")
    bench.add_argument("benchmark", choices=("diagnosis", "mppt", "model", "speed", "dark"))
    bench.add_argument("--quick", action="store_true", help="a small, seeded part")
    bench.add_argument(
        "--plot", type=Path, metavar="OUT.png", help="where the plot goes, if there is one"
    )


def _add_runtime(command: argparse.ArgumentParser, default: str | None) -> None:
    purpose = f"the firmware's interpreter (default: {default or 'micropython, if installed'})"
    command.add_argument("--runtime", choices=RUNTIMES, default=default, help=purpose)


def _add_serving(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("a board to try the installer's commands on")
    group.add_argument("--serve", action="store_true", help="run in real time on a pseudo-terminal")
    group.add_argument(
        "--tcp", nargs="?", const=0, type=whole(0, 65_535), metavar="PORT", help="on loopback too"
    )
    group.add_argument("--units", type=whole(1, 64), metavar="N", help="boards on the bus")
    group.add_argument(
        "--at", type=real(0, 1e6), metavar="HOURS", help="simulate up to this hour first"
    )
    group.add_argument("--state", type=Path, metavar="DIR", help="keep the boards' flash here")


def add_report(command: argparse.ArgumentParser, default: Path | None) -> None:
    command.add_argument(
        "--report", type=Path, default=default, metavar="OUT.html", help="write an HTML page"
    )


def add_reading(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("where a file leaves something open")
    group.add_argument(
        "--columns", type=_columns, metavar="V,I", help="headings, or numbers counted from 1"
    )
    group.add_argument("--current-unit", choices=("A", "mA", "uA"))
    add_spelling(group)


def _add_log_reading(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("where a file leaves something open")
    for name in ("time", "power", "irradiance", "temperature", "air"):
        group.add_argument(f"--{name}", metavar="HEADING", help=f"the {name} column")
    group.add_argument("--power-unit", choices=("W", "kW", "MW"))
    group.add_argument("--date-order", choices=("dmy", "mdy", "ymd"))
    add_spelling(group)


def add_spelling(group: "argparse._ArgumentGroup") -> None:
    group.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark")
    group.add_argument("--encoding", type=_encoding, help="such as cp1250 or shift_jis")


def _columns(text: str) -> tuple[str, str]:
    names = [name.strip() for name in text.split(",")]
    if len(names) != 2 or names[0] == names[1] or not all(name.strip("0") for name in names):
        raise argparse.ArgumentTypeError("needs two headings or two numbers from 1, as in 2,1")
    return names[0], names[1]


def _encoding(name: str) -> str:
    try:
        "".encode(codecs.lookup(name).name)
        return name
    except LookupError:
        raise argparse.ArgumentTypeError(f"unknown encoding '{name}'") from None
