from statistics import median

import pytest

from ivwatch_sim.scenario import Scenario, load
from ivwatch_sim.simulation import simulate
from ivwatch_tools.bench.diagnosis.false_alarms import replayed_month, sound_year
from support.long_runs import COARSE, load_coarse


def standing(result):
    return [{alarm["fault"] for alarm in source["alarms"]} for source in result.inputs]


def test_soiling_a_missing_substring_and_an_open_string_are_each_named():
    result = simulate(load_coarse("three-inputs"))
    assert [alarms - {"lagging"} for alarms in standing(result)] == [
        {"soiling"},
        {"missing_substring"},
        {"open_string"},
    ]
    assert min(event.hours for event in result.events if event.kind == "alarm") > 48


def test_the_thesis_s_field_test_finds_the_plank_and_then_the_resistor():
    slow = {"firmware": {"control_period_ms": 10_000}, "frame_s": 300.0}
    result = simulate(load("thesis-string").model_copy(update=slow))
    alarms = [(event.detail, event.hours // 24) for event in result.events if event.kind == "alarm"]
    assert alarms == [("shading", 3), ("series_resistance", 4)]


def scenario(**fields):
    slow = COARSE | {"commissioning_sweeps": 30}
    return Scenario.model_validate({"frame_s": 600.0, "firmware": slow, **fields})


def test_without_sensors_a_dirty_input_lags_its_sibling():
    dirt = {"kind": "soiling", "loss": 0.12, "start_h": 30.0, "input": 2}
    result = simulate(scenario(end_h=48.0, array={"inputs": 2}, fault=[dirt]))
    assert standing(result) == [set(), {"lagging"}]


def test_without_sensors_a_sibling_shows_polarisation():
    fault = {"kind": "polarisation", "even": True, "severity": 0.08, "start_h": 30.0, "input": 2}
    result = simulate(scenario(end_h=48.0, array={"inputs": 2}, fault=[fault]))
    assert [alarms - {"lagging"} for alarms in standing(result)] == [set(), {"degradation"}]
    last = [v for v in result.verdicts if v["input"] == 2 and v["enabled"]][-9:]
    assert last[-1]["loss_basis"] == {"current": "siblings", "voltage": "siblings"}
    assert median(v["power_loss_pct"] for v in last) == pytest.approx(8.4, abs=1)


def test_a_lone_string_with_no_sensor_is_open_after_a_dark_day_and_clears_when_mended():
    fault = {"kind": "open_string", "start_h": 12.0, "end_h": 56.0}
    result = simulate(scenario(end_h=64.0, fault=[fault]))
    raised, cleared = [event for event in result.events if event.detail == "open_string"]
    assert 36 < raised.hours < 38 and 56 < cleared.hours < 58


def test_an_input_that_was_never_connected_raises_nothing():
    unused = {"kind": "open_string", "input": 2}
    assert simulate(scenario(array={"inputs": 2}, fault=[unused])).alarms_raised() == set()


def test_every_sixth_day_of_a_sound_year_raises_no_alarm():
    alarms, compared = sound_year(sensors=True, month=1, day_step=6, sweep_interval_s=3600)
    assert alarms == set() and compared > 80


@pytest.mark.parametrize("sensors", [True, False])
def test_a_measured_month_raises_no_alarm(data, sensors):
    alarms, compared = replayed_month(sensors)
    assert alarms == set() and compared > 400
