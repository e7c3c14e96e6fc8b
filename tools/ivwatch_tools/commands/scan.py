"""ivwatch scan"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ivwatch_sim.errors import InputError
from ivwatch_tools.device.bus import Bus, DeviceRefused, Garbled, Line, PortUnavailable
from ivwatch_tools.device.bus_errors import SettingsRefused
from ivwatch_tools.device.client import Device, NotIvwatch, Values
from ivwatch_tools.device.readout import Readout
from ivwatch_tools.options.connection import add_line, line_for, unit_list
from ivwatch_tools.terminal import NoAnswer, print_json, print_table, progress_bar, say

_BAUDS = (19_200, 9_600, 38_400, 115_200, 57_600, 4_800, 2_400, 1_200)  # the likeliest first


@dataclass
class _Survey:
    """What one setting of the line has shown."""

    boards: list[Values] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    troubles: list[NoAnswer] = field(default_factory=list)
    silence: NoAnswer | None = None


def add_options(parser: ArgumentParser) -> None:
    add_line(parser, timeout_s=0.3)
    parser.add_argument(
        "--units", type=unit_list, default="1-32", help="such as 1-5,9 (default: 1-32)"
    )
    parser.add_argument(
        "--search", action="store_true", help="try the usual baud rates and each parity too"
    )


def run(arguments: Namespace) -> int:
    line, units = line_for(arguments, retries=0), arguments.units
    survey = _search(line, units) if arguments.search else _survey(line, units)
    answered = survey.boards or survey.others
    for note in (*survey.others, *survey.troubles[0 if answered else 1 :]):
        say(str(note))
    if not answered:
        raise survey.troubles[0] if survey.troubles else _with_hint(str(survey.silence), units)
    if arguments.json:
        for board in survey.boards:
            print_json(board)
    else:
        keys = ["unit", "name", "serial", "model", "version", "inputs"]
        keys += ["baud", "parity"] * arguments.search
        print_table([keys, *([str(board[key]) for key in keys] for board in survey.boards)])
    return 0


def _survey(line: Line, units: list[int]) -> _Survey:
    survey = _Survey()
    label = "scanning" if line.gateway() else f"{line.baud} baud, parity {line.parity}"
    with Bus(line) as bus, progress_bar(len(units), label) as bar:
        missed = []
        for unit in units:
            if not _identify(bus, unit, survey, last_try=False):
                missed.append(unit)
            bar.update(1)
        survey.silence = bus.last_failure(_named(units))
        for unit in filter(bus.has_answered, missed):  # while the next units were being asked
            _identify(bus, unit, survey, last_try=True)
    survey.boards.sort(key=lambda board: board["unit"])
    return survey


def _identify(bus: Bus, unit: int, survey: _Survey, last_try: bool) -> bool:
    """Returns whether the unit is accounted for."""
    try:
        device = Device(bus, unit)
        board = Readout(device).identity() | {"inputs": device.inputs}
        if not bus.line.gateway():
            board |= {"baud": bus.line.baud, "parity": bus.line.parity}
        survey.boards.append(board)
    except (NotIvwatch, DeviceRefused) as other:
        survey.others.append(str(other))
    except PortUnavailable:
        raise
    except NoAnswer as trouble:
        if not (last_try or isinstance(trouble, Garbled)):
            return False
        survey.troubles.append(trouble)
    return True


def _search(given: Line, units: list[int]) -> _Survey:
    """Ends at the first setting at which a board answers."""
    if given.gateway():
        raise InputError(
            "--search needs a serial port; a gateway sets its own baud rate and parity"
        )
    rest, refused = _Survey(), set()
    # One unit at every setting takes seconds, and a new board is unit 1.
    for some in filter(None, (units[:1], units[1:])):
        for line in _settings(given):
            try:
                survey = _survey(line, some)
            except SettingsRefused:
                refused.add(line)
                continue
            if survey.boards:
                say(f"Give every command --baud {line.baud} --parity {line.parity}.")
                return _survey(line, units) if len(some) < len(units) else survey
            rest.others += [f"{other} (at {line.settings()})" for other in survey.others]
            rest.troubles += survey.troubles[:1]
    untried = f" (the adapter refuses {len(refused)} of the settings)" if refused else ""
    rest.silence = NoAnswer(
        f"no answer from {given.port} {_named(units)} at any parity from {min(_BAUDS)} to "
        f"{max(_BAUDS)} baud{untried}: check the boards' power and the wiring (A and B swapped?)"
    )
    return rest


def _settings(given: Line) -> Iterator[Line]:
    for parity in dict.fromkeys((given.parity, *"NEO")):
        for baud in dict.fromkeys((given.baud, *_BAUDS)):
            yield replace(given, baud=baud, parity=parity)


def _named(units: list[int]) -> str:
    return f"unit {units[0]}" if len(units) == 1 else f"units {units[0]} to {units[-1]}"


def _with_hint(silence: str, units: list[int]) -> NoAnswer:
    return NoAnswer(silence + "; --units 1-247 tries every unit" * (len(units) < 247))
