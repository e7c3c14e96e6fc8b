"""Late and lost replies at their real size, on a line whose time is simulated."""

import random
from contextlib import suppress

import pytest

from ivwatch_tools.device import bus, dialogue
from ivwatch_tools.device.bus import Bus, Line
from ivwatch_tools.terminal import NoAnswer
from support.adapter import counting, registers


class Wire:
    """The host's clock and its serial channel. The device answers in order."""

    def __init__(self, delay_s):
        self.delay_s = delay_s  # gives each reply's, or None to lose it
        self.now, self.due, self.requests = 0.0, [], []

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds

    def send(self, request):
        self.requests.append(request)
        if (delay_s := self.delay_s()) is not None:
            free_at = self.due[-1][0] if self.due else 0
            self.due.append((max(free_at, self.now) + delay_s, counting()(request)))

    def receive(self, wait_s):
        if self.due and self.due[0][0] <= self.now + wait_s:
            self.now = max(self.now, self.due[0][0])
            return self.due.pop(0)[1]
        self.now += max(wait_s, 0) + 1e-6
        return b""


@pytest.fixture
def wired(monkeypatch):
    def connect(delay_s, **settings):
        wire = Wire(delay_s)
        monkeypatch.setattr(bus, "SerialChannel", lambda _: wire)
        for module in (bus, dialogue):
            monkeypatch.setattr(module, "time", wire)
        return Bus(Line("wire", **settings)), wire

    return connect


@pytest.mark.parametrize("late", [{3}, set(range(99))], ids=["one", "all"])
def test_replies_that_come_after_1_2_s_spoil_nothing(wired, late):
    master, wire = wired(lambda: 1.2 if len(wire.requests) in late else 0.02)
    for address in range(10):
        assert master.read(1, address, 2) == registers(address, 2)
        master.write(1, address, b"\0\1")
    assert len(wire.requests) <= 24 and sum(request[1] == 16 for request in wire.requests) == 10


@pytest.mark.parametrize("baud", [300, 1200, 2400, 4800])
def test_the_longest_read_fits_the_time_out_at_any_baud_rate(wired, baud):
    master, _ = wired(
        lambda: 0.2 + (8 + 255) * 11 / baud, baud=baud, parity="E", timeout_s=0.3, retries=0
    )
    assert master.read(1, 0, 125) == registers(0, 125)


def test_whatever_is_lost_or_late_no_read_gets_another_s_reply(wired):
    chance, answered = random.Random(1), 0
    for _ in range(100):
        master, _ = wired(lambda: chance.choice([0.02] * 6 + [None, 0.9, 1.2, 2.5, 7]))
        for address in range(20):
            count = chance.choice([1, 2])
            with suppress(NoAnswer):
                assert master.read(1, address, count) == registers(address, count)
                answered += 1
    assert 1700 < answered < 2000


def test_a_reply_left_over_from_the_last_program_is_not_blamed_on_a_second_board(wired):
    master, wire = wired(lambda: 0.02)
    wire.due.append((0.01, counting()(bytes.fromhex("010300000001840a"))))
    assert master.read(1, 8, 2) == registers(8, 2)
