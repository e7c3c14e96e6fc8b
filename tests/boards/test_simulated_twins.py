"""`like = NAME` in a scenario gives the firmware what that board's `board.py` gives it."""

import json

import pytest

from ivwatch_sim.design import BoardOptions, board_design
from ivwatch_sim.real_boards import REAL_BOARDS
from ivwatch_sim.target.board import Noise, VirtualBoard
from ivwatch_sim.target.converter import Converter
from ivwatch_sim.target.source import Source
from ivwatch_tools.image.boards import shipped_boards

FACTS = """
import board
real = board.Board()
print(json.dumps({
    "limits": dict(real.stages[0].limits.__dict__, reverse=None),
    "board_limits": real.limits.__dict__,
    "full_scales": [board.FULL_VOLTS, board.FULL_AMPS],
    "module_converter": real.nameplate.module_converter,
}))
"""


def test_every_shipped_board_can_be_simulated():
    choices = BoardOptions.model_json_schema()["properties"]["like"]["anyOf"][0]["enum"]
    assert sorted(REAL_BOARDS) == sorted(choices) == sorted(shipped_boards())


def test_limits_and_full_scales_are_the_board_s_own(bench):
    """All but the reverse limits, which the simulator derives from the forward ones."""
    bench.run(program=FACTS)
    real = json.loads(bench.printed[0])
    design = board_design(100.0, 1.0, BoardOptions(like=bench.name))
    twin = VirtualBoard([Converter(Source(), design)], design, Noise([0.0]))
    # MicroPython may print a float with fewer digits, hence one part in a million.
    assert vars(twin.stages[0].limits) == pytest.approx(real["limits"])
    assert vars(twin.limits) == real["board_limits"]
    assert [design["volts_full_scale"], design["amps_full_scale"]] == real["full_scales"]
    assert twin.nameplate.module_converter == real["module_converter"]
