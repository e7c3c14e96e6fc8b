import random

import pytest

from ivwatch_sim.design import UNLOCK_CODE
from support.modbus import Wired


@pytest.fixture
def wired():
    stand = Wired()
    stand.run(35)
    return stand


@pytest.mark.parametrize("enter", ["\r", "\n", "\r\n"])
def test_status_in_any_terminal(wired, enter):
    answer = wired.type("statsu\x7f\x7fus" + enter)
    assert "input 1: track, 10" in answer and "shading no" in answer
    assert answer.count("ivwatch> ") == 1


def test_help_names_every_command_and_each_runs(wired):
    commands = [line.split()[0] for line in wired.type("help\r").splitlines()[1:-1]]
    assert commands == ["status", "sweep", "curve", "dark", "events", "get", "set", "unlock"]
    for command in commands[:6]:
        assert ("error" in wired.type(command + "\r")) == (command == "dark")  # a string board
    assert len(wired.verdicts) == 2


def test_the_curve_is_a_two_column_table(wired):
    heading, *rows = wired.type("curve\r").splitlines()[1:-1]
    assert heading == "v,i"
    amps = [float(row.split(",")[1]) for row in rows]
    assert amps == pytest.approx(wired.verdicts[0]["i"], abs=1e-4)
    assert "inputs are 1 to 1" in wired.type("curve 2\r")


def test_set_follows_the_policy_and_hides_the_code(wired):
    assert "locked" in wired.type("set name West roof\r")
    assert str(UNLOCK_CODE) not in wired.type(f"unlock {UNLOCK_CODE}\r")
    assert "ok" in wired.type("set name West roof\r")
    assert "name = West roof" in wired.type("get name\r")
    assert "from 10 to 86400" in wired.type("set sweep_interval_s soon\r")
    assert "cannot be set" in wired.type("set max_volts 2000\r")
    assert "console: name = West roof" in wired.type("events\r")


@pytest.mark.parametrize(
    ("typed", "answer"),
    [
        (b"import os\r", "unknown command"),
        (b"\x03\x04\x01__init__\r", "unknown command"),
        (b"x" * 500 + b"\r", "at most 80"),
        (b"\xff\r", "not UTF-8"),
    ],
)
def test_it_is_never_a_python_prompt(wired, typed, answer):
    assert answer in wired.type(typed)


def test_line_noise_and_a_terminal_that_reads_nothing_do_no_harm(wired):
    for seed in range(20):
        wired.type(random.Random(seed).randbytes(500))
    wired.board.console_port.write = lambda data: None
    wired.type("\rcurve\r" * 50)
    assert wired.efficiency(10) > 0.99 and wired.events("error") == []
