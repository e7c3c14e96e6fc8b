"""What a client sees that knows only SunSpec's models. F27 is a fault that others shipped."""

import shutil
from pathlib import Path

import pytest

from ivwatch.comms.table import ALARMS
from ivwatch_sim.physics.array import NO_OUTPUT
from ivwatch_tools.device.board_text import ac_lines
from ivwatch_tools.device.readout import Readout
from support.modbus import Wired

FORMAT_1 = Path(__file__).parents[1] / "store/format-1"


def names(point):
    """By pysunspec2's own definitions."""
    symbols = {symbol["value"]: symbol["name"] for symbol in point.pdef["symbols"]}
    if point.pdef["type"] == "enum16":
        return symbols[point.value]
    return {symbols[bit] for bit in range(32) if point.value >> bit & 1}


def known(model):
    return {
        name: point.cvalue
        for name, point in model.points.items()
        if point.value is not None and not name.endswith("_SF") and name not in ("ID", "L")
    }


def test_f27_a_standard_client_sees_which_input_needs_a_visit(standard_client, tmp_path):
    shutil.copytree(FORMAT_1, tmp_path, dirs_exist_ok=True)  # three alarms stand on input 1
    wired = Wired(inputs=2, board={"ac_phases": 3}, design={"state_folder": str(tmp_path)})
    wired.run(2)
    client = standard_client(wired)
    mppt, inverter = client.fresh(160), client.fresh(103)
    assert [names(each.DCEvt) for each in mppt.module] == [{"TEST_FAILED"}, set()]
    assert (names(mppt.Evt), names(inverter.Evt1)) == ({"TEST_FAILED"}, {"HW_TEST_FAILURE"})
    assert {names(each.DCSt) for each in mppt.module} == {names(inverter.St)} == {"MPPT"}


@pytest.fixture
def converter():
    return Wired(board={"module_converter": True, "ac_phases": 1})


def test_every_alarm_but_passing_shade_sets_a_bit_until_it_clears(standard_client, converter):
    client, alarms = standard_client(converter), converter.app.inputs[0].monitor.alarms
    others = {"shading": set(), "open_string": {"TEST_FAILED", "DC_DISCONNECT"}}
    for name in ALARMS:
        alarms.confirm(name, {})
        wanted = others.get(name, {"TEST_FAILED"})
        assert names(client.fresh(160).module[0].DCEvt) == names(client.fresh(502).Evt) == wanted
        alarms.clear(name)
        assert client.fresh(160).Evt.value == client.fresh(101).Evt1.value == 0


@pytest.mark.parametrize(
    ("cause", "in_160", "in_502", "in_101"),
    [
        ("input overvoltage", "INPUT_OVER_VOLTAGE", "INPUT_OVER_VOLTAGE", "DC_OVER_VOLT"),
        ("overtemperature", "OVER_TEMP", "OVER_TEMPERATURE", "OVER_TEMP"),
        ("the input stays beyond", "INPUT_OVER_CURRENT", "TEST_FAILED", "HW_TEST_FAILURE"),
        ("implausible voltage reading", "TEST_FAILED", "TEST_FAILED", "HW_TEST_FAILURE"),
    ],
)
def test_a_trip_has_its_own_bit_in_each_model(
    standard_client, converter, cause, in_160, in_502, in_101
):
    client = standard_client(converter)
    converter.input.trip(cause)
    dc, module, inverter = client.fresh(160).module[0], client.fresh(502), client.fresh(101)
    assert [names(x) for x in (dc.DCEvt, module.Evt, inverter.Evt1)] == [
        {in_160},
        {in_502},
        {in_101},
    ]
    assert {names(x) for x in (dc.DCSt, module.Stat, inverter.St)} == {"FAULT"}


def test_ac_readings_add_a_model_and_move_none(standard_client):
    chains = [
        [(model.model_id, model.model_addr) for model in standard_client(wired).model_list]
        for wired in (Wired(NO_OUTPUT, board={"ac_phases": phases}) for phases in (0, 1, 3))
    ]
    assert chains[0] == [(1, 40_002), (160, 40_070), (120, 42_190), (123, 42_218)]
    assert chains[0] == chains[1][:-1] == chains[2][:-1]
    assert (chains[1][-1][0], chains[2][-1][0]) == (101, 103)
    assert Readout(Wired(NO_OUTPUT).device).status()["ac"] is None


@pytest.mark.parametrize(("phases", "inputs"), [(1, 1), (3, 2)])
def test_the_inverter_model_gives_the_simulator_s_truth(standard_client, phases, inputs):
    wired = Wired(inputs=inputs, board={"ac_phases": phases, "grid_hz": 60}, sweep_interval_s=0)
    client = standard_client(wired)
    wired.run(28)
    watts, volts = 0.97 * inputs * wired.table.pmp, wired.converter.volts
    wanted = {"W": watts, "A": watts / 230, "Hz": 60, "DCW": watts / 0.97, "TmpSnk": 40}
    wanted |= {"St": 4, "Evt1": 0, "Evt2": 0}
    for phase in "ABC"[:phases]:
        wanted |= {f"PhVph{phase}": 230, f"Aph{phase}": watts / 230 / phases}
    if inputs == 1:
        wanted |= {"DCV": volts, "DCA": wired.table.pmp / volts}
    found = known(client.fresh(100 + phases))
    assert found.pop("WH") == pytest.approx(watts * wired.rig.now_ms / 3.6e6, rel=0.1)
    assert found == pytest.approx(wanted, rel=0.015)

    rated = client.nameplate[0].WRtg.cvalue
    assert rated == pytest.approx(wired.board.ac.max_watts, abs=1)
    wired.unlock()
    client.limit(30)
    wired.run(5)
    inverter = client.fresh(100 + phases)
    assert 0.27 * rated < inverter.W.cvalue < 0.3 * rated and names(inverter.St) == "THROTTLED"


def test_a_board_with_two_phases_is_refused_at_the_start():
    with pytest.raises(ValueError, match="1 or 3 phases"):
        Wired(design={"ac_phases": 2})


def test_what_the_board_does_not_measure_is_not_implemented(standard_client):
    wired = Wired(NO_OUTPUT, board={"ac_phases": 3})
    client = standard_client(wired)

    def ac_points(read):
        wired.board.ac.read = read
        found = known(client.fresh(103))
        return {k: v for k, v in found.items() if not k.startswith(("DC", "Tmp", "St", "Evt"))}

    some = {"watts": -4.0, "hertz": float("nan"), "volts": [231.5, None], "amps": [1.0, 2.0]}
    some |= {"var": -120, "power_factor": -0.95, "energy_wh": 123_456}
    wanted = {"W": -4, "PhVphA": 231.5, "AphA": 1, "AphB": 2, "VAr": -120, "PF": -95}
    assert ac_points(lambda: some) == wanted | {"WH": 123_456}
    ac = Readout(wired.device).status()["ac"]
    assert ac_lines(ac) == ["AC: -4 W, 231.5 / ? / ? V, 1.00 / 2.00 / ? A, 123.5 kWh so far"]
    assert (ac["var"], ac["power_factor"], ac["va"]) == (-120, -0.95, None)

    def silent():
        raise OSError

    # F11: energy never falls, though the meter is silent or starts again from zero.
    assert ac_points(silent) == ac_points(lambda: {"energy_wh": 0}) == {"WH": 123_456}
