"""F8 and F9 are faults that other products shipped."""

import random
import struct

import pytest

from ivwatch.clock import TICKS_MASK
from ivwatch_sim.target.ports import VirtualPort
from support.modbus import Wired, frame, read_request, write_request

MARK = read_request(40_000, 2)
SUNS = frame(1, 3, 4, b"SunS")


@pytest.fixture
def wired():
    return Wired()


@pytest.mark.parametrize(
    ("request_", "code"),
    [
        (frame(1, 1, bytes(4)), 1),
        (frame(1, 0x2B, 0x0E, 1, 0), 1),
        (read_request(39_999, 2), 2),
        (read_request(65_500, 100), 2),
        (read_request(40_000, 0), 3),
        (read_request(0, 126), 3),  # quantity comes before address
        (frame(1, 3, bytes(3)), 3),
        (frame(1, 6, struct.pack(">HH", 40_000, 1)), 2),
        (frame(1, 16, struct.pack(">HHB", 40_068, 2, 2), bytes(2)), 3),
        (frame(1, 16, struct.pack(">HHB", 0, 0, 0)), 3),
    ],
)
def test_exceptions(wired, request_, code):
    assert wired.hear(request_) == frame(1, request_[1] | 0x80, code)


def test_function_4_reads_the_same_registers(wired):
    assert wired.hear(read_request(40_000, 2, function=4)) == frame(1, 4, 4, b"SunS")


@pytest.mark.parametrize(
    "heard",
    [
        MARK[:-1] + b"\0",
        read_request(40_000, 2, unit=2),
        read_request(40_000, 2, unit=0),
        frame(2, 3, 8, MARK),  # another unit's reply that holds a request for us
        frame(1, 0x83, 2),
    ],
)
def test_silence(wired, heard):
    assert wired.hear(heard, ms=200) == b""
    assert wired.hear(MARK) == SUNS


@pytest.mark.parametrize("before", [b"\0", frame(2, 3, 2, b"ab"), MARK[:5], bytes(range(256)) * 3])
def test_f9_whatever_precedes_a_frame_it_is_answered(wired, before):
    assert wired.hear(before + MARK) == SUNS


@pytest.mark.parametrize("before", [b"", b"\0", b"\xff"])
@pytest.mark.parametrize("after", [b"\0", b"\xff"])
def test_a_stray_byte_after_a_request_does_not_spoil_it(wired, before, after):
    wired.board.service = True
    assert wired.hear(before + MARK + after) == SUNS
    request = write_request(40_068, b"\0\1")
    assert wired.hear(before + request + after) == frame(request[:6])


def test_a_request_that_the_master_has_given_up_is_not_answered(wired):
    assert wired.hear(MARK + read_request(40_000, 2, unit=2), ms=200) == b""


def test_a_frame_that_a_usb_adapter_splits_is_answered(wired):
    assert wired.hear(MARK[:3], ms=20) + wired.hear(MARK[3:]) == SUNS


class Uart:
    """Takes 32 bytes at a time, and sends them at the line's speed."""

    def __init__(self, wired, echoes, byte_ms=10_000 / 19_200):
        self.byte_ms = byte_ms
        self.wired, self.port, self.free_at, self.released_at = wired, wired.port, 0, None
        self.port.write, self.port.txdone, self.port.drive = self.write, self.txdone, self.drive
        self.port.echoes = echoes

    def write(self, data):
        assert self.port.driving
        if self.txdone():
            self.port.outgoing += bytes(data[:32])
            self.port.incoming += bytes(data[:32]) * self.port.echoes
            self.free_at = self.wired.rig.now_ms + len(data[:32]) * self.byte_ms
            return len(data[:32])
        return None

    def txdone(self):
        return self.wired.rig.now_ms >= self.free_at

    def drive(self, on):
        self.port.driving = on
        self.released_at = None if on else self.wired.rig.now_ms


@pytest.mark.parametrize("echoes", [False, True])
@pytest.mark.parametrize("wraps_after_ms", [10**6, 1060])
def test_f8_f9_a_long_reply_is_whole_and_the_bus_is_released_after_it(wraps_after_ms, echoes):
    wired = Wired(board={"first_tick_ms": TICKS_MASK - wraps_after_ms})
    wired.run(1 - wired.rig.now_ms / 1000)
    uart = Uart(wired, echoes)
    reply = wired.hear(read_request(40_000, 125), ms=300)
    assert len(reply) == 255 and reply == frame(reply[:-2])
    assert 0 <= uart.released_at - uart.free_at <= 1
    assert wired.hear(MARK, ms=50) == SUNS


class Patient(Wired):
    def hear(self, data, ms=50):
        return super().hear(data, ms)


@pytest.mark.parametrize("echoes", [False, True])
@pytest.mark.parametrize("baud", [1200, 2400])
def test_f21_on_a_slow_line_it_waits_for_the_gap_and_sends_a_whole_reply(monkeypatch, baud, echoes):
    monkeypatch.setattr(VirtualPort, "baud", baud)
    wired, byte_ms = Patient(), 11_000 / baud  # with parity
    uart = Uart(wired, echoes, byte_ms)
    for _ in range(2):
        for byte in b"\0" + read_request(40_000, 125):
            assert wired.hear(bytes([byte]), ms=2.5 * byte_ms) == b""  # the longest legal pauses
        assert wired.hear(b"", ms=byte_ms) == b""
        reply = wired.hear(b"", ms=262 * byte_ms)
        assert len(reply) == 255 and reply == frame(reply[:-2])
        assert 0 <= uart.released_at - uart.free_at <= 3


def test_the_echo_of_a_function_6_reply_is_not_a_new_request(wired):
    wired.board.service = True
    Uart(wired, echoes=True)
    request = frame(1, 6, struct.pack(">HH", 40_068, 1))
    assert wired.hear(request, ms=500) == request


def test_a_transmitter_that_hangs_or_raises_does_not_hold_the_bus(wired):
    for broken in (lambda: False, lambda: 1 / 0):
        wired.port.txdone = broken
        wired.hear(MARK, ms=100)
        assert not wired.port.driving


def test_an_exception_behind_a_register_is_a_device_failure_and_tracking_goes_on(wired):
    wired.app.inputs[0].control.energy.reported_wh = lambda: 1 / 0
    assert wired.hear(read_request(40_070, 30)) == frame(1, 0x83, 4)
    wired.run(15)  # the stage has been measured by then
    assert "ZeroDivisionError" in wired.events("error")[0] and wired.efficiency(5) > 0.99


def test_replies_start_within_a_control_period_during_sweeps_and_diagnosis():
    wired = Wired(sweep_interval_s=10, commissioning_sweeps=10)
    during = {"sweep": 0, "diagnosis": 0}
    while not wired.app.inputs[0].monitor.baseline:
        state = "diagnosis" if wired.input.curve_ready else wired.input.state
        during[state] = during.get(state, 0) + 1
        assert (wired.hear(MARK, ms=6) or wired.hear(b"", ms=40)) == SUNS  # a slice takes time
        if not (wired.input.excursion or wired.input.curve_ready or wired.input.sweep_requested):
            wired.run(0.09)
    assert during["sweep"] > 500 and during["diagnosis"] >= 20


def test_100_000_random_split_truncated_and_foreign_frames():
    # The firmware's work takes no time here, so that each reply comes before the next frame.
    wired, draw = Wired(board={"work_ms": 0}, sweep_interval_s=60), random.Random(6)
    wired.run(5)
    reads, read = [], wired.stage.read
    wired.stage.read = lambda: (reads.append(wired.rig.now_ms), read())[1]
    answered = 0
    for _ in range(100_000):
        unit = draw.choice([1, 1, 0, 2, draw.randrange(256)])
        address = draw.choice([40_000, 40_100]) + draw.randrange(draw.choice([60, 2000]))
        whole = draw.choice(
            [
                read_request(address, draw.randrange(12), unit, draw.choice([3, 4])),
                write_request(address, draw.randbytes(2 * draw.randrange(5)), unit),
                frame(unit, draw.randbytes(draw.randrange(1, 12))),
            ]
        )
        cut = draw.randrange(1, len(whole))
        kind = draw.choice(["whole", "split", "truncated", "noise"])
        pieces = {
            "whole": [whole],
            "split": [whole[:cut], whole[cut:]],
            "truncated": [whole[:cut], b"\xff"],
            "noise": [draw.randbytes(draw.randrange(1, draw.choice([9, 9, 9, 300])))],
        }[kind]
        reply = b"".join(wired.hear(piece, ms=5) for piece in pieces)
        if reply:
            answered += 1
            # A piece can end in a right CRC by chance, and is then a frame of its own.
            heard = (pieces[0], b"".join(pieces), b"".join(pieces)[:-1])
            frames = [part for part in heard if part == frame(part[:-2])]
            assert frames and frames[0][0] == 1 and reply == frame(1, reply[1:-2])
        elif kind == "whole":
            assert unit != 1 or whole[1] & 0x80
    assert answered > 10_000 and wired.events("error") == wired.events("changed") == []
    assert max(b - a for a, b in zip(reads, reads[1:], strict=False)) <= 100  # noqa: RUF007
