"""Adapters that echo, add bytes, lose frames, and are slow or late."""

import asyncio
import random
import struct
from contextlib import closing, suppress
from itertools import count

import pytest
from pymodbus import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from ivwatch_sim.design import UNLOCK_CODE
from ivwatch_tools.device.bus import Bus, DeviceRefused, Line
from ivwatch_tools.device.dialogue import read_request
from ivwatch_tools.device.framing import RtuFraming
from ivwatch_tools.terminal import NoAnswer
from support.adapter import KINDS, Adapter, counting, registers
from support.modbus import Wired, frame, write_request
from support.servers import free_port

PATIENT = 20  # retries, so that a busy machine fails no test
MISCHIEF = {
    "echo": lambda request, reply: [request, reply],
    "zero before": lambda request, reply: [b"\0" + reply],
    "bytes after": lambda request, reply: [reply + b"\xff\0\1"],
    "all, in pieces": lambda request, reply: [
        *(b"\0" + request[:5], 0.001, request[5:] + b"\1\xfe" + reply[:4], 0.001),
        reply[4:] + b"\0",
    ],
}


@pytest.fixture(scope="module")
def board():
    return Wired()


def once(number, steps):
    """Mischief with one request only."""
    numbers = count(1)
    return lambda request, reply: steps(request, reply) if next(numbers) == number else [reply]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("mischief", MISCHIEF)
def test_echo_and_stray_bytes_need_no_option_and_cost_no_request(ivwatch, board, kind, mischief):
    name = f"{kind} {mischief}"
    with closing(Adapter(kind, board.hear, mischief=MISCHIEF[mischief])) as adapter:
        options = ("--port", adapter.port, "--timeout", 5, "--json")
        (settings,) = ivwatch("config", *options, "--unlock", UNLOCK_CODE, f"name={name}").json
    assert settings["name"] == board.app.configuration.get("name") == name
    assert all(map(bytes.__ne__, adapter.requests, adapter.requests[1:]))


@pytest.mark.parametrize("kind", ["serial", "tcp"])
def test_the_echo_of_a_write_is_not_its_acknowledgement(kind):
    # The first eight bytes of this request are the very reply that it asks for.
    address = next(a for a in range(65_536) if frame(1, 16, struct.pack(">HH", a, 1))[6] == 2)
    reply = frame(1, 16, struct.pack(">HH", address, 1))
    data = reply[7:] + b"\7"
    assert write_request(address, data).startswith(reply)
    with (
        closing(Adapter(kind, counting())) as adapter,
        Bus(Line(adapter.port, timeout_s=0.2)) as bus,
    ):
        bus.write(1, address, data)
        adapter.mischief = lambda request, reply: [request[:8], 0.02, request[8:]]
        with pytest.raises(NoAnswer, match="may have been made"):
            bus.write(1, address, data)
    assert len(adapter.requests) == 2


@pytest.mark.parametrize("kind", KINDS)
def test_a_late_reply_is_never_taken_for_the_next(kind):
    # Each reply is a little slow, so that a stale one arrives after the next request has left.
    delays = iter([0, 0.15])
    adapter = Adapter(kind, counting(), mischief=lambda _, reply: [next(delays, 0.02), reply])
    with closing(adapter), Bus(Line(adapter.port, timeout_s=0.1, retries=PATIENT)) as bus:
        for address in range(0, 50, 10):
            assert bus.read(1, address, 2) == registers(address, 2)


def test_a_late_reply_that_a_gateway_numbers_as_the_next_is_not_taken():
    held = []

    def behind(request, reply):
        held.append(reply[2:])
        if len(adapter.requests) == 1:
            return [request[:4] + bytes([0, 3, 1, 0x83, 0x0B])]
        return [request[:2] + held.pop(0)] + [request[:2] + held.pop() for _ in held[1:]]

    adapter = Adapter("tcp", counting(), mischief=behind)
    with closing(adapter), Bus(Line(adapter.port, timeout_s=0.2)) as bus:
        assert bus.read(1, 0, 2) == registers(0, 2)
        with suppress(NoAnswer):
            assert bus.read(1, 10, 2) == registers(10, 2)


@pytest.mark.parametrize("kind", KINDS)
def test_a_lost_or_damaged_reply_is_asked_for_again(kind):
    for steps in (lambda _, reply: [], lambda _, reply: [reply[:4] + b"\xff" + reply[5:]]):
        adapter = Adapter(kind, counting(), mischief=once(1, steps))
        with closing(adapter), Bus(Line(adapter.port, timeout_s=0.1, retries=PATIENT)) as bus:
            assert bus.read(1, 0, 2) + bus.read(1, 2, 2) == registers(0, 4)


@pytest.mark.parametrize("kind", KINDS)
def test_the_time_out_follows_the_baud_rate(kind):
    """60 registers take 1.1 s at 1,200 baud, and a gateway sends them on only when it has all."""
    adapter = Adapter(kind, counting(), mischief=lambda _, reply: [0.3, reply])
    with closing(adapter), Bus(Line(adapter.port, 1200, timeout_s=0.1, retries=0)) as bus:
        assert bus.read(1, 0, 60) == registers(0, 60)


def test_a_reply_that_has_begun_may_finish_though_the_baud_rate_is_not_given():
    def trickle(_, reply):
        for at in range(0, len(reply), 5):
            yield from (reply[at : at + 5], 0.05)

    adapter = Adapter("rtu+tcp", counting(), mischief=trickle)
    with closing(adapter), Bus(Line(adapter.port, timeout_s=0.2, retries=0)) as bus:
        assert bus.read(1, 0, 20) == registers(0, 20)


def test_a_gateway_that_drops_the_connection_is_called_again():
    def drop(request, reply):
        raise ConnectionAbortedError

    adapter = Adapter("tcp", counting(), mischief=once(2, drop))
    with closing(adapter), Bus(Line(adapter.port)) as bus:
        assert bus.read(1, 0, 2) + bus.read(1, 2, 2) + bus.read(1, 4, 2) == registers(0, 6)


@pytest.mark.parametrize(("kind", "framer"), [("tcp", "socket"), ("rtu+tcp", "rtu")])
def test_the_frames_are_those_of_pymodbus_s_server(kind, framer):
    def talk(port):
        with Bus(Line(f"{kind}://127.0.0.1:{port}", timeout_s=5)) as bus:
            bus.write(7, 100, registers(500, 123))
            assert bus.read(7, 99, 201) == bytes(2) + registers(500, 123) + bytes(154)
            with pytest.raises(DeviceRefused, match="exception 2"):
                bus.read(7, 1000, 1)

    async def serve(port):
        device = SimDevice(7, SimData(0, count=300, datatype=DataType.REGISTERS))
        server = ModbusTcpServer(device, framer=FramerType(framer), address=("127.0.0.1", port))
        await server.serve_forever(background=True)
        try:
            await asyncio.to_thread(talk, port)
        finally:
            await server.shutdown()

    asyncio.run(serve(free_port()))


def test_a_frame_inside_a_reply_s_data_is_not_taken_for_the_reply():
    framing, inner = RtuFraming(), frame(1, 0x83, 2) + b"\0"
    framing.request(1, read_request(0, 3))
    found = [each for byte in frame(1, 3, 6, inner) for each in framing.replies(bytes([byte]))]
    assert [reply.pdu for reply in found] == [b"\3\6" + inner]


def test_no_noise_hides_a_reply_or_makes_one_up():
    chance, reply = random.Random(2), frame(1, 3, 4, registers(7, 2))
    for _ in range(500):
        before, after = (bytes(chance.choices(b"\0\1\3\4\x10\x83\xfe", k=6)) for _ in range(2))
        framing = RtuFraming()
        framing.request(1, read_request(7, 2))
        found = framing.replies(before + reply + after) + framing.replies(b"", last=True)
        assert [each.pdu for each in found] == [reply[1:-2]]
