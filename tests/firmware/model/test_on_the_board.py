import pytest

from ivwatch_sim.frames import scenario_frames
from ivwatch_sim.runtimes import launch
from ivwatch_sim.scenario import Scenario
from ivwatch_sim.simulation import design_for, run_frames
from ivwatch_tools.bench.model.simulated import THESIS_CASES, thesis_case
from support.long_runs import COARSE

BOTH = {"irradiance": True, "temperature": True}
SETTINGS = COARSE | {"learning_days": 2, "commissioning_sweeps": 40}
SCANNING = {"tracker": "impp"}


def run(folder=None, runtime="cpython", meddle=None, settings=None, **fields):
    scenario = Scenario.model_validate({"frame_s": 1200.0, "sensors": BOTH, **fields})
    design = design_for(scenario) | {"state_folder": folder and str(folder)}
    with launch(runtime) as interpreter:

        def frames():
            for frame in scenario_frames(scenario):
                yield frame
                if meddle and frame.ms > 3_600_000 * (scenario.start_h + 1):
                    meddle(interpreter.worker.subject, frame.ms / 3_600_000)

        result = run_frames(interpreter, frames(), design, SETTINGS | (settings or {}))
    return result, result.inputs[0]["model"]


def standing(result):
    return {alarm["fault"]: alarm for alarm in result.inputs[0]["alarms"]}


@pytest.mark.parametrize("name", THESIS_CASES)
def test_the_thesis_s_three_cases_alarm_with_their_cause(name):
    case = thesis_case(name, **COARSE)
    assert len(case["hours_after"]) == 1 and 0 < case["hours_after"][0] < 48
    assert case["alarm"]["cause"] in (
        {"series_resistance"} if "resistance" in name else {"shading", "soiling"}
    )
    assert case["alarm"]["size"]["lost_kwh"] > 0.3


@pytest.mark.parametrize("sensors", [{}, {"irradiance": True}, {"temperature": True}])
def test_without_its_sensors_the_model_is_off_and_says_so(sensors):
    _, model = run(sensors=sensors, start_h=12.0, end_h=13.0)
    assert model["phase"] == "off" and "sensor" in model["missing"]


@pytest.mark.parametrize(
    "options",
    [
        {"sensors": {"irradiance": True, "air_temperature": True}},
        {"settings": SCANNING | {"sweep_interval_s": 0}},
    ],
    ids=["air temperature only", "tracker averages only"],
)
def test_it_learns_the_array_s_rating(options):
    result, model = run(end_h=72.0, **options)
    assert model["phase"] == "ready" and model["watts_at_stc"] == pytest.approx(3000, rel=0.04)
    assert result.alarms_raised() == set()


def test_curtailment_is_neither_learned_nor_a_loss():
    limits = [{"start_h": 24.0 * day + 10, "watts": 900.0 + 100 * day} for day in range(5)]
    limits += [{"start_h": 24.0 * day + 13} for day in range(5)]
    result, model = run(end_h=120.0, power_limit=limits)
    assert model["watts_at_stc"] == pytest.approx(3000, rel=0.01)
    assert result.alarms_raised() == set()


def test_an_outage_alarms_within_two_hours():
    result, _ = run(end_h=62.0, fault=[{"kind": "open_string", "start_h": 59.0}])
    assert standing(result)["power_loss"]["fault"] == "power_loss"
    assert max(event.hours for event in result.events) < 61


def test_a_temperature_sensor_that_fell_off_is_found_by_voc():
    def meddle(rig, hours):
        if hours > 48 and "temperature" not in vars(rig.board):
            attached = rig.board.temperature
            rig.board.temperature = lambda: attached() - rig.board.irradiance() / 35

    result, _ = run(end_h=96.0, meddle=meddle)
    assert result.alarms_raised() == {"sensor_fault"}
    assert "disagrees with Voc" in standing(result)["sensor_fault"]["summary"]


def test_relearning_after_a_repair_accepts_the_array_as_it_now_is():
    done = []

    def meddle(rig, hours):
        if hours > 96 and not done:
            done.append(set(rig.app.inputs[0].monitor.alarms.active))
            rig.app.sweeps.relearn(0)

    longer_cable = {"kind": "series_resistance", "start_h": 48.0, "ohms": 3.0}
    result, model = run(end_h=190.0, fault=[longer_cable], meddle=meddle)
    assert done == [{"power_loss", "series_resistance"}] and standing(result) == {}
    assert model["phase"] == "ready" and model["watts_at_stc"] < 2800


@pytest.mark.parametrize("runtime", ["cpython", "micropython"])
def test_learning_survives_a_board_that_loses_power_every_night(tmp_path, runtime, micropython):
    phases, scans = [], SCANNING if runtime == "cpython" else {}
    for day in range(4):
        hours = {"start_h": 24.0 * day + 4.5, "end_h": 24.0 * day + 18.5}
        _, model = run(tmp_path, runtime, settings=scans, **hours)
        phases.append(model["phase"])
    assert phases == ["learning", "learning", "ready", "ready"]
    assert model["watts_at_stc"] == pytest.approx(3000, rel=0.01)


def test_a_full_flash_does_not_stop_the_model_or_the_tracker(tmp_path):
    result, model = run(tmp_path / "no such folder", settings=SCANNING, end_h=72.0)
    assert model["phase"] == "ready" and result.tracking_efficiency > 0.99
    assert [event.kind for event in result.events].count("error") == 1
