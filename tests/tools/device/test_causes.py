"""Each error names its real cause."""

import errno
import os
import socket
import struct
from contextlib import ExitStack, closing

import pytest
import serial

from ivwatch_sim.design import UNLOCK_CODE
from ivwatch_tools.device.bus import Bus, Line
from support.adapter import KINDS, Adapter, counting
from support.modbus import Wired, frame
from support.recorded_board import RecordedBoard, gateway


@pytest.fixture(scope="module")
def board():
    return Wired().hear


@pytest.fixture
def adapter():
    with ExitStack() as stack:
        yield lambda *given, **named: stack.enter_context(closing(Adapter(*given, **named)))


@pytest.fixture
def cause(ivwatch):
    def run(port, *options, command="status", code=3):
        outcome = ivwatch(command, "--port", port, "--timeout", 0.1, *options)
        assert (outcome.code, outcome.out, len(outcome.err.splitlines())) == (code, "", 1), outcome
        return outcome.err

    return run


def refusing(code, unit=1):
    return lambda request: frame(unit, request[1] | 0x80, code) if request[0] == unit else b""


def test_a_port_that_cannot_be_used(adapter, cause, tmp_path):
    (tmp_path / "notes.txt").touch()
    held = adapter("serial", counting()).port
    with Bus(Line(held)) as collector, socket.socket() as deaf:
        collector.read(1, 0, 1)
        deaf.bind(("127.0.0.1", 0))
        for port, why in (
            (held, "in use by another program"),
            (tmp_path / "ttyUSB9", "no such port"),
            (tmp_path / "notes.txt", "not a serial port"),
            (tmp_path, "not a serial port"),
            (f"tcp://127.0.0.1:{deaf.getsockname()[1]}", "connection refused"),
            (f"rtu+tcp://127.0.0.1:{deaf.getsockname()[1]}", "connection refused"),
        ):
            for command in ("status", "scan"):
                message = cause(port, command=command)
                assert why in message and "wiring" not in message
        assert collector.read(1, 5, 1) == b"\0\5"


@pytest.mark.parametrize(
    ("module", "name", "error", "port", "why"),
    [
        # Root may open anything, so the system's answer is stood in for.
        (os, "open", PermissionError(errno.EACCES, "denied"), "/dev/ttyUSB9", "no permission"),
        (socket, "create_connection", socket.gaierror(), "gw.invalid:502", "was not found"),
        (socket, "create_connection", TimeoutError(), "gw.invalid:502", "host does not answer"),
    ],
)
def test_what_the_system_refuses(cause, monkeypatch, module, name, error, port, why):
    def refuse(*_):
        raise error

    monkeypatch.setattr(module, name, refuse)
    message = cause(port)
    assert why in message and "wiring" not in message


@pytest.mark.parametrize(("kind", "tried"), [("rtu+tcp", "tcp"), ("tcp", "rtu+tcp")])
def test_the_wrong_kind_of_gateway_suggests_the_right_one(adapter, board, cause, kind, tried):
    box = adapter(kind, board)
    for command, options in (("status", ()), ("scan", ("--units", "1-2"))):
        assert f"use {box.port}" in cause(f"{tried}://{box.address}", *options, command=command)


def test_a_gateway_s_own_exceptions(adapter, cause):
    for code, why in ((10, "no path"), (11, "gateway works, but hears no reply")):
        message = cause(adapter("tcp", refusing(code)).port, "--timeout", 5)
        assert why in message and "rtu+tcp" not in message


def test_garbled_replies_point_to_the_baud_rate_and_an_echo_alone_does_not(adapter, board, cause):
    port = adapter("serial", board, mischief=lambda _, reply: [bytes(b | 0x88 for b in reply)]).port
    for message in (cause(port), cause(port, "--units", 1, command="scan")):
        assert all(word in message for word in ("garbled", "baud", "parity", "two boards"))
        assert "wiring" not in message
    message = cause(adapter("serial", mischief=lambda request, _: [request + b"\0"]).port)
    assert "own echo" in message and "garbled" not in message


@pytest.mark.parametrize("kind", KINDS)
def test_two_boards_that_answer_one_after_the_other(adapter, board, cause, kind):
    assert "two boards share" in cause(adapter(kind, board, board).port, "--timeout", 5)


def test_a_board_that_falls_silent_or_is_missing_among_others(adapter, board, cause, ivwatch):
    line = adapter("serial", lambda request: board(request) if len(line.requests) < 3 else b"")
    message = cause(line.port, "--timeout", 0.2)
    assert "has answered before" in message and "wiring" not in message
    with Bus(Line(adapter("serial", counting()).port, timeout_s=0.1)) as bus:
        assert bus.is_taken(1) and not bus.is_taken(2)
        assert "other units answer" in str(bus.last_failure("unit 2"))


def test_another_maker_s_device_is_named_and_an_exception_explained(adapter, cause):
    common = b"Acme".ljust(32, b"\0") + b"Sunny 5".ljust(100, b"\0")
    image = b"SunS" + struct.pack(">HH", 1, 66) + common + struct.pack(">HH", 0xFFFF, 0)

    def inverter(request):
        address, count = struct.unpack_from(">HH", request, 2)
        return frame(1, 3, 2 * count, image[2 * (address - 40_000) :][: 2 * count])

    for device, why in (
        (inverter, "does not run ivwatch; it is 'Acme Sunny 5'"),
        (counting(), "does not run ivwatch"),
        (refusing(2), "does not run ivwatch"),
        (refusing(4), "(Modbus exception 4): it failed"),
        (refusing(6), "(Modbus exception 6): it is busy"),
    ):
        assert why in cause(adapter("serial", device).port, "--timeout", 5, code=2)


@pytest.mark.parametrize("kind", KINDS)
def test_a_unit_that_is_taken_is_refused_before_anything_is_written(adapter, ivwatch, kind):
    ours = Wired()
    garbling = lambda request: b"\x88" * 9 * (request[0] == 4)  # noqa: E731
    line = adapter(kind, ours.hear, counting(2), refusing(2, unit=3), garbling)
    config = ("config", "--port", line.port, "--timeout", 0.15, "--unlock", UNLOCK_CODE, "--json")
    for unit in (2, 3, 4):
        assert f"unit {unit} is taken" in ivwatch(*config, "name=x", f"unit={unit}").refusal()
    assert {request[1] for request in line.requests} == {3}
    assert ivwatch(*config, "unit=1").json[0]["unit"] == 1
    assert ivwatch(*config, "unit=5").json[0]["unit"] == ours.app.configuration.get("unit") == 5


def test_config_shows_the_board_s_own_clock_and_knows_earlier_firmware(ivwatch):
    earlier = RecordedBoard("A")
    earlier.set("ivwatch", ClockSet=1, Clock=25 * 365 * 86_400, LimSrc=b"\x80\0")
    with gateway({1: earlier}) as port:
        (settings,) = ivwatch("config", "--port", port, "--json").json
        assert "too old" in ivwatch("config", "--port", port, "fallback_limit_w=0").refusal()
    assert (settings["clock"], settings["fallback_limit_w"]) == ("2024-12-25T00:00:00+00:00", None)


def test_scan_goes_back_for_a_late_unit_and_past_other_devices(adapter, board, ivwatch):
    delays = iter([0.15])
    others = (refusing(2, unit=2), refusing(6, unit=3))
    line = adapter("serial", board, *others, mischief=lambda _, reply: [next(delays, 0), reply])
    outcome = ivwatch("scan", "--port", line.port, "--units", "1-4", "--timeout", 0.1, "--json")
    assert [each["unit"] for each in outcome.json] == [1]
    assert "unit 2: it answers, but" in outcome.err and "busy" in outcome.err


def test_scan_searches_baud_rates_and_parity(adapter, ivwatch, cause, monkeypatch):
    """A pseudo-terminal keeps its baud rate but has no parity, which is noted on the way in."""
    parities, real, third = [], serial.Serial, Wired(design={"unit": 3})

    def noting(*given, parity, **named):
        parities.append(parity)
        return real(*given, **named)

    def board(request):
        return third.hear(request) if line.runs_at(9600) and parities[-1] == "E" else b""

    monkeypatch.setattr(serial, "Serial", noting)
    monkeypatch.setattr("ivwatch_tools.commands.scan._BAUDS", (19_200, 9_600))
    line = adapter("serial", board)
    scan = ("scan", "--port", line.port, "--search", "--timeout", 0.1)
    outcome = ivwatch(*scan, "--units", "1,3", "--json")
    assert [(each["unit"], each["baud"], each["parity"]) for each in outcome.json] == [
        (3, 9600, "E")
    ]
    assert "--baud 9600 --parity E" in outcome.err and set(parities) == set("NEO")
    assert "at any parity" in ivwatch(*scan, "--units", 1, "--timeout", 0.02).err
    assert "needs a serial port" in cause(adapter("tcp").port, "--search", command="scan", code=2)
