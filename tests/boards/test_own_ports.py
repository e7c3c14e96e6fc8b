"""Ports of one's own: the porting page's stage that takes a duty, and one with no heartbeat."""

import json
import re

import pytest

from ivwatch_tools.image.boards import BOARDS

pytestmark = pytest.mark.parametrize("bench", ["pico2_boost"], indirect=True)
PAGE = (BOARDS.parent / "docs/porting.md").read_text()
EXAMPLE, *_ = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
STAGE = """
import board
from circuit import circuit
from drivers.duty import DutyStage
from machine import Pin
bus = 400.0
stage = DutyStage(Pin(15, Pin.OUT, value=0), 14, 20_000, lambda: bus, board.LIMITS, min_duty=0.02)
def duty(volts):
    stage.command(volts)
    return circuit.levels[14]
"""


@pytest.fixture
def duties(bench):
    def run(program):
        bench.use_board(EXAMPLE)
        bench.run(program=STAGE + program + "\nprint(json.dumps(found))", takes_duty=True)
        assert bench.ended is None
        return pytest.approx(json.loads(bench.printed[0]), abs=0.0005)

    return run


def share_tracked(bench, **options):
    notes = bench.run((8, "note", "first"), (12, "note", "last"), (12, "ctrl_c"), **options)
    assert notes["ended"]["duty"] == 0 and not notes["ended"]["enabled"] and "watchdog" not in notes
    return (notes["last"]["joules"] - notes["first"]["joules"]) / 4 / bench.table.pmp


def test_the_page_s_example_tracks(bench):
    bench.use_board(EXAMPLE)
    bench.use_modules(8, 400.0)
    assert share_tracked(bench, takes_duty=True) > 0.995


def test_a_port_that_knows_nothing_of_heartbeats_or_parity_still_tracks(bench):
    source = (BOARDS / bench.name / "board.py").read_text()
    source, cut = re.subn(r",\s+(self\.heartbeat|unit\.parity|unit\.stop_bits)", "", source)
    assert cut == 3
    bench.use_board(source)
    assert share_tracked(bench, supervisor=False) > 0.995


def test_the_duty_follows_the_command_within_its_limits(duties):
    program = (
        "stage.enable(True)\nfound = [duty(v) for v in (300, 100, 20, 388, 396, 450, 1e400 * 0)]"
    )
    assert duties(program) == [0.25, 0.75, 0.9, 0.03, 0, 0, 0]


def test_it_starts_from_no_duty_whatever_was_commanded_before(duties):
    program = """
found = [duty(100)]
for on in (True, False, True):
    stage.enable(on)
    found += [circuit.levels[14], duty(200)]
"""
    assert duties(program) == [0, 0, 0.5, 0, 0, 0, 0.5]


def test_the_highest_command_and_a_dead_bus_give_no_duty(duties):
    program = """
stage.enable(True)
bus = 540.0
found = [duty(board.LIMITS.top_volts)]
for bus in (0.0, -3.0, float("nan"), 400.0):
    found.append(duty(200))
"""
    assert duties(program) == [0, 0, 0, 0, 0.5]


def test_ripple_on_the_bus_is_averaged_and_a_real_change_is_followed_at_once(duties):
    program = """
stage.enable(True)
for bus in (400.0,) + (412.0, 388.0) * 20:
    last = duty(300)
bus = 500.0
found = [last, duty(300)]
"""
    assert duties(program) == [1 - 300 / 399.2, 0.4]


def test_duty_limits_that_would_hold_the_switch_on_are_refused(bench):
    bench.use_board(EXAMPLE.replace("max_duty=0.9", "max_duty=90"))
    assert bench.run()["ended"]["high"] == [] and "max_duty < 1" in bench.ended
