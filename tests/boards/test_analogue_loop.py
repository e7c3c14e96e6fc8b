"""pico2_boost's netlist, switched cycle by cycle in ngspice, against what its `board.py` claims."""

import json
import re
import shutil

import pytest

from ivwatch_tools.image.boards import BOARDS
from support.spice import mean_over, run_ngspice

pytestmark = pytest.mark.parametrize("bench", ["pico2_boost"], indirect=True)
WINDOW_S = 250e-6  # whole periods of both the switch and the reference's PWM
PEAK_LIMIT_AMPS = 18.0  # as the board's page gives it
LIMITS = "import board; print(json.dumps(board.Board().stages[0].limits.__dict__))"


@pytest.fixture
def limits(bench):
    bench.run(program=LIMITS)
    return json.loads(bench.printed[0])


@pytest.fixture
def step(tmp_path):
    def simulate(**parameters):
        folder = shutil.copytree(BOARDS / "pico2_boost/spice", tmp_path / "spice")
        netlist = (folder / "step.cir").read_text()
        for name, value in parameters.items():
            netlist, found = re.subn(rf"(?m)^(\.param.* {name})=\S+", rf"\1={value}", netlist)
            assert found == 1, name
        (folder / "step.cir").write_text(netlist)
        seconds, volts, amps = run_ngspice(folder / "step.cir")
        assert seconds[-1] == pytest.approx(parameters["step_at"] + parameters["span"])
        return seconds - parameters["step_at"], volts, amps

    return simulate


def mean_from(start_s, seconds, values):
    return mean_over(start_s, WINDOW_S, seconds, values)


@pytest.mark.parametrize(
    ("circuit", "share_left"),
    [
        # From a rail 6 % low, an unbuffered reference would be 19 V out.
        ({"before": 325, "step_at": 0.005, "rail": 3.1}, 0.02),
        ({"before": 325, "step_at": 0.008, "isc": 1}, 0.1),
    ],
    ids=["full sun and a low rail", "dim light"],
)
def test_a_small_step_settles_within_settle_ms(limits, step, circuit, share_left):
    settle_s, before = limits["settle_ms"] / 1000, circuit["before"]
    seconds, volts, _ = step(after=before - 4, span=settle_s + 2 * WINDOW_S, **circuit)
    assert mean_from(-WINDOW_S, seconds, volts) == pytest.approx(before, abs=0.3)
    for start_s in (settle_s, settle_s + WINDOW_S):
        assert mean_from(start_s, seconds, volts) == pytest.approx(before - 4, abs=4 * share_left)


def test_a_large_step_is_held_at_the_current_limit_which_lets_the_rated_current_pass(limits, step):
    seconds, _, amps = step(before=325, after=100, step_at=0.001, span=0.002)
    assert amps.max() == pytest.approx(PEAK_LIMIT_AMPS, abs=0.3)
    assert mean_from(0.001, seconds, amps) > limits["max_amps"]
