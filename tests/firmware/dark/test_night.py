import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from ivwatch.control.dark_sweep import STRAY_LIGHT
from ivwatch_sim.physics import faults
from ivwatch_sim.physics.array import Array
from ivwatch_sim.physics.modules import module_type
from ivwatch_sim.scenario import load
from ivwatch_sim.simulation import simulate
from ivwatch_tools.bench.dark.damage import remaining
from ivwatch_tools.bench.dark.outdoors import Outdoors

ARRAY = Array(module_type("Canadian_Solar_Inc__CS6K_300MS"), modules=1)
CRACKS = faults.CrackedCells(kind="cracked_cells", cells=24)
RIBBONS = faults.CutRibbons(kind="cut_ribbons", cells=16)
PID = faults.Pid(kind="pid", shunt=0.03, recombination=0.1)
LAMP = faults.StrayLight(kind="stray_light")


def state(*applied):
    result = ARRAY.sound_state()
    for fault in applied:
        fault.apply(result, 0.0)
    return result


@pytest.fixture
def board():
    outdoors = Outdoors(ARRAY)
    outdoors.commission()
    return outdoors


def events(board, kind):
    return [event[4] for event in board.rig.app.events.since(0) if event[3] == kind]


def watch_current(board):
    seen, stage = [], board.rig.board.stages[0]
    read = stage.read
    stage.read = lambda: (seen.append(read()), seen[-1])[1]
    return seen


@pytest.mark.parametrize(
    ("fault", "mode"), [(CRACKS, "cracks"), (RIBBONS, "circuit"), (PID, "pid")]
)
def test_damage_is_named_and_sized_and_alarms_on_the_second_night(board, fault, mode):
    alarms = board.rig.app.inputs[0].monitor.alarms
    board.day_and_night(state(fault))
    assert board.night.mode == mode and "damage" not in alarms.active
    board.day_and_night(state(fault))
    assert alarms.causes["damage"] == mode
    true_loss = 100 * (1 - remaining(ARRAY, state(fault)))
    assert alarms.active["damage"]["power_loss_pct"] == pytest.approx(true_loss, rel=0.25)
    board.day_and_night(state(fault))
    assert mode == "pid" or "pid" not in alarms.active
    board.rig.app.sweeps.relearn(0)
    assert (board.night.mode, board.night.reference) == ("undefined", None)
    assert "damage" not in alarms.active and not events(board, "error")


def test_the_indicators_match_the_module_s_own_circuit(board):
    found, table = board.night.latest, ARRAY.dark_table(25.0)
    assert found["cells"] == 60 and found["isc"] == pytest.approx(ARRAY.module.isc, rel=0.015)
    true_volts = np.interp(found["amps"], table.current, table.voltage)
    assert found["vd_max"] == pytest.approx(true_volts, rel=0.015)
    assert found["rs_ld_ohm"] == pytest.approx(1.06 * ARRAY.module.cec[5], rel=0.15)
    assert found["pmax"] == pytest.approx(ARRAY.table(1000, 25).pmp, rel=0.025)
    amps = np.array(board.night.curve[1::2])
    assert (amps < 0.1).sum() >= 15 and (amps > 2).sum() >= 10


@pytest.mark.parametrize(("limit", "value"), [("max_amps", 6.0), ("max_watts", 250.0)])
def test_the_sweep_keeps_within_the_board_s_limits(limit, value):
    board = Outdoors(ARRAY)
    setattr(board.rig.board.stages[0].limits.reverse, limit, value)
    seen = watch_current(board)
    board.commission()
    most = max(-amps * (volts if limit == "max_watts" else 1) for volts, amps in seen)
    assert 0.8 * value < most <= value and board.night.mode == "none"


def test_stray_light_keeps_the_stage_off_and_a_later_try_succeeds(board):
    taken = board.night.taken_at_s
    board.day(state(), 45, 900)
    seen = watch_current(board)
    board.dark(state(LAMP), 10, 2.8)
    assert (board.night.note, board.night.taken_at_s) == (STRAY_LIGHT, taken)
    assert min(amps for _, amps in seen) > -0.002 and events(board, "dark").count(STRAY_LIGHT) == 1
    board.dark(state(), 10, 0.6)
    assert board.night.note is None and board.night.taken_at_s > taken


def until_feeding(board):
    board.day(state(), 45, 900)
    board.dark(state(), 10, 1.99)
    while not board.rig.converters[0].reversed:
        board.dark(state(), 10, 0.0001)
    board.dark(state(), 10, 0.0002)
    assert board.rig.converters[0].reversed


def test_light_that_comes_during_the_sweep_spoils_it(board):
    until_feeding(board)
    board.dark(state(LAMP), 10, 0.1)
    assert board.night.note == STRAY_LIGHT and not board.rig.converters[0].enabled


@pytest.mark.parametrize(
    ("mishap", "said"),
    [
        (lambda rig: setattr(rig.board, "heatsink", 120.0), "overtemperature"),
        (lambda rig: setattr(rig.converters[0]._circuit, "bus_volts", 5.0), "bus must be live"),
        (lambda rig: setattr(rig.converters[0].source, "dark_amps", lambda v: -30.0), "takes more"),
        (lambda rig: setattr(rig.board.stages[0], "read", lambda: 1 / 0), "ZeroDivisionError"),
    ],
)
def test_a_mishap_stops_the_reverse_current_at_once(board, mishap, said):
    until_feeding(board)
    mishap(board.rig)
    board.dark(state(), 10, 0.0001)
    assert not (board.rig.converters[0].enabled or board.rig.converters[0].reversed)
    board.dark(state(), 10, 0.01)
    assert said in board.night.note


def test_an_open_module_is_said_to_be_open(board):
    board.day(state(), 45, 900)
    board.dark(state(faults.OpenString(kind="open_string")), 10, 2.2)
    assert "circuit is open" in board.night.note


@pytest.mark.parametrize("stuck_at", [0.0, -0.05])
def test_a_stuck_ammeter_ends_the_sweep_before_the_current_is_large(board, stuck_at):
    board.day(state(), 45, 900)
    stage, converter, true = board.rig.board.stages[0], board.rig.converters[0], []
    read = stage.read

    def stuck():
        true.append(-converter.drawn_amps)
        return read()[0], max(read()[1], stuck_at) if stuck_at else 0.0

    stage.read = stuck
    board.dark(state(), 15, 2.2)
    assert "ammeter is stuck" in board.night.note and max(true) < ARRAY.module.isc / 2


def test_the_reference_has_settled_before_current_may_reverse(board):
    stage, calls = board.rig.board.stages[0], []
    board.day(state(), 45, 900)
    board.dark(state(), 10, 1.9)
    for name in ("command", "reverse"):
        act = getattr(stage, name)
        setattr(stage, name, lambda *a, act=act: (calls.append((board.rig.now_ms, a)), act(*a)))
    board.dark(state(), 10, 0.3)
    (commanded_ms, (volts,)), (reversed_ms, _) = calls[:2]
    assert volts < 6 and reversed_ms - commanded_ms > 10 * stage.limits.settle_ms


def test_what_a_coarse_ammeter_cannot_resolve_is_undefined_and_the_rest_decide():
    board = Outdoors(ARRAY, noise_ma=20.0)
    board.commission()
    for fault, mode in ((RIBBONS, "circuit"), (PID, "pid")):
        board.day_and_night(state(fault))
        assert (board.night.changes["jloss_a"], board.night.mode) == (None, mode)


def test_a_stored_reference_of_format_1_still_names_the_damage(tmp_path):
    shutil.copy(Path(__file__).with_name("dark1.bin"), tmp_path)
    board = Outdoors(ARRAY, state_folder=str(tmp_path))
    assert board.night.mode == "none" and len(board.night.first_curve) > 70
    board.day_and_night(state(CRACKS))
    assert Outdoors(ARRAY, state_folder=str(tmp_path)).night.mode == "cracks"


@pytest.mark.parametrize("runtime", ["micropython", "ulab"], indirect=True)
def test_micropython_names_the_same_mode(runtime):
    scenario = load("cracked-module")
    quick = {"control_period_ms": 10_000, "sweep_interval_s": 1800, "commissioning_sweeps": 10}
    faulty = [CRACKS.model_copy(update={"start_h": 28.0})]
    update = {"start_h": 9.0, "end_h": 46.0, "frame_s": 1800.0, "firmware": quick, "fault": faulty}
    ours, theirs = (simulate(scenario.model_copy(update=update), r) for r in ("cpython", runtime))
    assert theirs.inputs[0]["dark"]["mode"] == "cracks"
    for name in ("pmax", "ff_dark", "vd_max", "rs_ld_ohm", "jloss_b"):
        assert theirs.inputs[0]["dark"][name] == pytest.approx(ours.inputs[0]["dark"][name], 0.01)


def test_other_boards_load_none_of_it():
    program = "from support.rig import Stand; import sys; Stand().run(40); print(*sys.modules)"
    tests = Path(__file__).parents[2]
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=tests, text=True).split()
    words = ("dark", "night", "reversible", "modes")
    assert [n for n in loaded if n.startswith("ivwatch.") and any(w in n for w in words)] == []
    assert "ivwatch.inputs.sweep_schedule" in loaded
