"""What can go wrong on a bus, each with the cause that the evidence points to."""

from dataclasses import dataclass

from ivwatch_sim.errors import InputError
from ivwatch_tools.device.line import Gateway, Line
from ivwatch_tools.terminal import NoAnswer

NO_PATH, NO_RESPONSE = 0x0A, 0x0B  # the exceptions that a gateway raises itself
_EXCEPTIONS = {
    1: "it is locked, or lacks the function",
    2: "it has no such register",
    3: "it does not take that value",
    4: "it failed while carrying it out",
    6: "it is busy",
}


class PortUnavailable(NoAnswer):
    """The port itself cannot be used, whichever unit is wanted."""


class SettingsRefused(PortUnavailable):
    """The adapter cannot run at this baud rate or parity."""


class Garbled(NoAnswer):
    """Something answers, but not so that it can be trusted."""


class DeviceRefused(InputError):
    def __init__(self, place: str, code: int) -> None:
        why = f": {_EXCEPTIONS[code]}" if code in _EXCEPTIONS else ""
        super().__init__(f"{place}: the device refused the request (Modbus exception {code}){why}")
        self.code = code


@dataclass
class Evidence:
    """What was heard in place of a reply."""

    garbled: bool = False
    hung_up: bool = False
    gateway_code: int | None = None
    echo: bool = False
    unit_has_answered: bool = False
    line_has_answered: bool = False


def answered_twice(place: str) -> Garbled:
    return Garbled(
        f"{place}: there are more replies than requests, so two boards share this unit, or "
        "another master is on the bus; connect one board at a time to give it its own unit"
    )


def failure(line: Line, units: str, heard: Evidence) -> NoAnswer:
    place = f"{line.port} {units}"
    if heard.garbled:
        return Garbled(f"garbled replies from {place}: {_why_garbled(line, heard)}")
    return NoAnswer(f"no answer from {place}: {_why_silent(line, heard)}")


def _why_garbled(line: Line, heard: Evidence) -> str:
    if heard.line_has_answered:
        return "two boards may share this unit, or the line is noisy or has another master"
    if gateway := line.gateway():
        return (
            "two boards may share this unit, or the gateway's baud rate or parity is wrong; "
            + _other_framing(gateway)
        )
    return (
        f"the baud rate or parity may be wrong ({line.settings()}; 'ivwatch scan --search' finds "
        "them), or two boards share this unit"
    )


def _why_silent(line: Line, heard: Evidence) -> str:
    gateway = line.gateway()
    if heard.gateway_code == NO_PATH:
        return "the gateway has no path to it (Modbus exception 10); check the gateway's routing"
    if heard.gateway_code == NO_RESPONSE:
        return (
            "the gateway works, but hears no reply (Modbus exception 11); check the unit, the "
            "board's power, and the gateway's baud rate, parity, time-out and wiring"
        )
    if gateway and heard.hung_up:
        hint = "" if heard.line_has_answered else f"; {_other_framing(gateway)}"
        return f"the gateway closed the connection, as some do while another client is on{hint}"
    if heard.unit_has_answered:
        return (
            f"it has answered before, so it is restarting, slower than --timeout "
            f"({line.timeout_s:g} s), or has a loose contact"
        )
    if heard.line_has_answered:
        return "other units answer on this line, so check this one's unit, power and terminals"
    if gateway:
        return (
            f"the gateway takes the connection, but sends no reply; {_other_framing(gateway)}; "
            "otherwise check the unit, and the gateway's baud rate, parity and wiring"
        )
    echo = "only the adapter's own echo comes back; " if heard.echo else ""
    return (
        f"{echo}check the unit, the baud rate and parity ({line.settings()}), the board's power "
        "and the wiring (A and B swapped?); 'ivwatch scan --search' tries other settings"
    )


def _other_framing(gateway: Gateway) -> str:
    kind = "speaks Modbus TCP" if gateway.passes_rtu else "passes RTU frames as they are"
    return f"if it {kind}, use {gateway.address(not gateway.passes_rtu)}"
