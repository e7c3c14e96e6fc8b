import random
import re

import pytest

from ivwatch_sim.design import UNLOCK_CODE
from support.modbus import Wired
from support.rig import table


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
    assert commands == [
        "status",
        "loss",
        "sweep",
        "curve",
        "dark",
        "stage",
        "events",
        "get",
        "set",
        "unlock",
    ]
    for command in commands[:8]:
        assert ("error:" in wired.type(command + "\r")) == (command == "dark")  # a string board
    assert len(wired.verdicts) == 2


def test_loss_gives_the_parts_their_basis_and_their_history():
    wired = Wired(sweep_interval_s=10, commissioning_sweeps=10)
    assert "no sweep has been weighed" in wired.type("loss\r")
    wired.run(300)
    wired.jump(table(shaded=2))
    wired.run(15)
    history = wired.app.inputs[0].monitor.early.history
    for history.today in range(10):
        history.add(history.today, [0, 0, 0.001 * history.today, 0, 0])
    whole, parts, basis, trend, *rows = wired.type("loss\r").splitlines()[1:-1]
    lost = wired.verdicts[-1]["power_loss_pct"]
    assert whole.startswith(f"input 1: {lost:.1f} % lost, +/- ")
    assert sum(map(float, re.findall(r"-?\d+\.\d", parts))) == pytest.approx(lost, abs=0.3)
    assert basis == "  current judged by shape, voltage by shape"
    assert "+3.04 points a month" in trend
    assert len(rows) == 10 and "day 0," in rows[0] and "series_resistance 0.9" in rows[0]


def test_status_gives_one_message_for_a_fault_and_says_what_cannot_be_judged(wired):
    for name in ("series_resistance", "lagging"):
        wired.app.inputs[0].monitor.alarms.confirm(name, {"power_loss_pct": 7.0})
    answer = wired.type("status\r")
    assert answer.count("ALARM") == 1 and "7.0 % of the power lost in full sun" in answer
    assert "Also seen as: lagging input." in answer and "degradation undefined" in answer
    assert "Until the array has been learned" in answer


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
