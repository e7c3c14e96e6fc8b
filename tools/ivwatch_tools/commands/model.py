"""ivwatch model"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ivwatch.store.settings import RANGES
from ivwatch_tools.options.common import add_report, add_runtime
from ivwatch_tools.options.reading import add_spelling, read_options
from ivwatch_tools.options.values import whole
from ivwatch_tools.power_model import ModelRun, run_model
from ivwatch_tools.readers.log_headings import AIR, IRRADIANCE, MODULE, POWER, TIME
from ivwatch_tools.report.model import day_note, headline, model_facts, write_model
from ivwatch_tools.report.page import check_destination
from ivwatch_tools.terminal import print_json, print_table, say


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("log", type=Path, metavar="POWER_LOG")
    parser.add_argument(
        "--learn-days",
        type=whole(*RANGES["learning_days"]),
        default=14,
        metavar="N",
        help="default: 14",
    )
    add_runtime(parser, "cpython")
    add_report(parser, None)
    group = parser.add_argument_group("where a file leaves something open")
    for name in ("time", "power", "irradiance", "temperature", "air"):
        group.add_argument(f"--{name}", metavar="HEADING", help=f"the {name} column")
    group.add_argument("--power-unit", choices=("W", "kW", "MW"))
    group.add_argument("--date-order", choices=("dmy", "mdy", "ymd"))
    add_spelling(group)


def run(arguments: Namespace) -> int:
    from ivwatch_tools.readers.power_log import LogOptions, read_power_log

    check_destination(arguments.report, [arguments.log])
    named = {name: getattr(arguments, name) for name in (TIME, POWER, IRRADIANCE, MODULE, AIR)}
    options = LogOptions(
        {quantity: heading for quantity, heading in named.items() if heading},
        arguments.power_unit,
        arguments.date_order,
    )
    log = read_power_log(arguments.log, read_options(arguments), options)
    result = run_model(log, arguments.learn_days, arguments.runtime)
    _say_how_learning_went(result, arguments.learn_days)
    if arguments.json:
        for day in result.judged():
            print_json(day)
    elif result.judged():
        _print(result)
    if arguments.report:
        write_model(arguments.report, result, str(arguments.log))
        say(f"wrote {arguments.report}")
    return 0


def _say_how_learning_went(result: ModelRun, learn_days: int) -> None:
    learning = result.days[: len(result.days) - len(result.judged())]
    for fault in dict.fromkeys(day["sensor_fault"] for day in learning if day["sensor_fault"]):
        dates = [day["date"] for day in learning if day["sensor_fault"] == fault]
        say(f"sensor fault: {fault}; {len(dates)} days from {dates[0]} were not learned")
    if not result.judged():
        say(headline(result)[0].lower() + headline(result)[1:-1])
    elif len(learning) > learn_days:
        say(f"{learn_days} days were too few or too alike; learning took {len(learning)}")


def _print(result: ModelRun) -> None:
    rows = [["date", "measured kWh", "expected kWh", "loss %", ""]]
    for day in result.judged():
        energies = [f"{day[key] / 1000:.2f}" for key in ("measured_wh", "expected_wh")]
        loss = "" if day["loss_pct"] is None else f"{day['loss_pct']:+.1f}"
        rows.append([day["date"], *energies, loss, day_note(day)])
    print_table(rows)
    print("", headline(result), *model_facts(result.status), sep="\n")
