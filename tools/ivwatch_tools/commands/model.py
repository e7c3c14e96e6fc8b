"""ivwatch model"""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ivwatch.store.settings import RANGES
from ivwatch_sim.errors import InputError
from ivwatch_tools.options.common import add_report, add_runtime
from ivwatch_tools.options.reading import add_spelling, read_options
from ivwatch_tools.options.values import real, whole
from ivwatch_tools.power_model import ModelRun, run_model
from ivwatch_tools.readers.log_headings import AIR, IRRADIANCE, MODULE, POWER, TIME
from ivwatch_tools.readers.log_layout import LogOptions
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
    sky = parser.add_argument_group("to judge clear days without an irradiance sensor")
    sky.add_argument("--latitude", type=real(-90, 90), metavar="DEGREES", help="north")
    sky.add_argument("--longitude", type=real(-180, 180), metavar="DEGREES", help="east")
    sky.add_argument("--tilt", type=real(0, 90), metavar="DEGREES")
    sky.add_argument(
        "--azimuth", type=real(0, 360), metavar="DEGREES", help="180 is south; default: the equator"
    )
    group = parser.add_argument_group("where a file leaves something open")
    for name in ("time", "power", "irradiance", "temperature", "air"):
        group.add_argument(f"--{name}", metavar="HEADING", help=f"the {name} column")
    group.add_argument("--power-unit", choices=("W", "kW", "MW"))
    group.add_argument("--temperature-unit", choices=("C", "F", "K"))
    group.add_argument("--plant-column", metavar="HEADING", help="says which plant a row is of")
    group.add_argument("--date-order", choices=("dmy", "mdy", "ymd"))
    add_spelling(group)


def run(arguments: Namespace) -> int:
    check_destination(arguments.report, [arguments.log])
    named = {name: getattr(arguments, name) for name in (TIME, POWER, IRRADIANCE, MODULE, AIR)}
    options = LogOptions(
        {quantity: heading for quantity, heading in named.items() if heading},
        arguments.power_unit,
        arguments.date_order,
        arguments.temperature_unit,
        arguments.plant_column,
    )
    notes: list[str] = []
    plants, sensed = _read(arguments, options, notes)
    reports = _report_paths(arguments.report, len(plants))
    for report in reports:
        check_destination(report, [arguments.log])
    for note in notes:
        say(f"{arguments.log}: {note}")
    for (plant, log), report in zip(plants.items(), reports, strict=True):
        if sensed:
            result = run_model(log, arguments.learn_days, arguments.runtime)
        else:
            result = _without_sensors(log, [x for x in plants.values() if x is not log], arguments)
        for remark in _how_learning_went(result, arguments.learn_days):
            say(f"{plant}: " * bool(plant) + remark)
        if arguments.json:
            for day in result.judged():
                print_json(day | {"plant": plant} if plant else day)
        elif result.judged():
            _print(result, plant)
        if report:
            write_model(report, result, f"{arguments.log}" + f", {plant}" * bool(plant))
            say(f"wrote {report}" + f" for {plant}" * bool(plant))
    return 0


def _read(
    arguments: Namespace, options: LogOptions, notes: list[str]
) -> tuple[dict[str, Any], bool]:
    """The plants, and whether sensors are to judge them."""
    from ivwatch_tools.readers.power_log import read_plants

    def read(needs_sensors: bool) -> dict[str, Any]:
        wanted = replace(options, needs_sensors=needs_sensors)
        return read_plants(arguments.log, read_options(arguments), wanted, notes)

    given = [x is not None for x in (arguments.latitude, arguments.longitude, arguments.tilt)]
    if any(given) or arguments.azimuth is not None:
        if not all(given):
            raise InputError("the clear sky needs all of --latitude, --longitude and --tilt")
        return read(False), False
    try:
        return read(True), True
    except InputError as error:
        if not re.search("no (irradiance|temperature) column", str(error)):
            raise
        plants = {}
        with suppress(InputError):
            plants = read(False)
        if len(plants) < 2:
            hint = "or, if there is no sensor, give --latitude, --longitude and --tilt"
            raise InputError(f"{error}; {hint}") from None
    notes.append("no irradiance and temperature are found, so the plants judge each other")
    return plants, False


def _without_sensors(log: Any, others: list[Any], arguments: Namespace) -> ModelRun:
    from ivwatch_tools.unsensed import clear_sky, peers
    from ivwatch_tools.unsensed.watch import watch

    days, latitude = arguments.learn_days, arguments.latitude
    if latitude is None:
        return watch(peers.against_peers(log, others, days), days, peers.WAY)
    azimuth = 180.0 * (latitude >= 0) if arguments.azimuth is None else arguments.azimuth
    plane = clear_sky.Plane(latitude, arguments.longitude, arguments.tilt, azimuth)
    return watch(clear_sky.against_clear_sky(log, plane), days, clear_sky.WAY)


def _report_paths(report: Path | None, plants: int) -> list[Path | None]:
    if report is None or plants == 1:
        return [report] * plants
    return [report.with_stem(f"{report.stem}-{number}") for number in range(1, plants + 1)]


def _how_learning_went(result: ModelRun, learn_days: int) -> Iterator[str]:
    learning = result.days[: len(result.days) - len(result.judged())]
    for fault in dict.fromkeys(day["sensor_fault"] for day in learning if day["sensor_fault"]):
        dates = [day["date"] for day in learning if day["sensor_fault"] == fault]
        yield f"sensor fault: {fault}; {len(dates)} days from {dates[0]} were not learned"
    if not result.judged():
        yield headline(result)[0].lower() + headline(result)[1:-1]
    elif len(learning) > learn_days:
        yield f"{learn_days} days were too few or too alike; learning took {len(learning)}"


def _print(result: ModelRun, plant: str) -> None:
    if plant:
        print(f"\n{plant}\n")
    rows = [["date", "measured kWh", "expected kWh", "loss %", ""]]
    for day in result.judged():
        energies = [f"{day[key] / 1000:.2f}" for key in ("measured_wh", "expected_wh")]
        loss = "" if day["loss_pct"] is None else f"{day['loss_pct']:+.1f}"
        rows.append([day["date"], *energies, loss, day_note(day)])
    print_table(rows)
    print("", headline(result), *model_facts(result.status), sep="\n")
