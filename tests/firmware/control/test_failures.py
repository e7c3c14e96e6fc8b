import numpy as np
import pytest

from support.rig import ISC, VOC, Stand

NAN, INF = float("nan"), float("inf")


def running(**options):
    stand = Stand(**options)
    stand.run(10)
    return stand


def fail(*_):
    raise OSError("bus stuck")


STUCK = f"control/test_failures.py:{fail.__code__.co_firstlineno + 1} OSError: bus stuck"


@pytest.mark.parametrize(
    ("reading", "why"),
    [
        (lambda v, i: (NAN, i), "implausible voltage"),
        (lambda v, i: (INF, i), "implausible voltage"),
        (lambda v, i: (-VOC, i), "implausible voltage"),
        (lambda v, i: (1.3 * VOC, i), "input overvoltage"),
        (lambda v, i: (v, NAN), "implausible current"),
        (lambda v, i: (v, 5 * ISC), "implausible current"),
        (lambda v, i: (v, -ISC), "implausible current"),
        (lambda v, i: (0.0, i), "does not follow"),
        (lambda v, i: (VOC, i), "does not follow"),
        (lambda v, i: (v, 0.8 * ISC), "current is read at open circuit"),
        (fail, "exception in control: " + STUCK),
    ],
)
def test_a_broken_reading_disables_the_stage_says_why_and_recovers(reading, why):
    stand = running()
    read = stand.stage.read
    stand.stage.read = lambda: reading(*read())
    stand.run_until("fault", seconds=20)
    assert not stand.converter.enabled and why in stand.events("fault")[0]
    stand.stage.read = read
    stand.run(10)
    assert stand.efficiency(5) > 0.99


@pytest.mark.parametrize("quantity", ["bus", "heatsink"])
@pytest.mark.parametrize("value", [NAN, -INF])
def test_a_broken_bus_or_heatsink_sensor_disables_the_stage(quantity, value):
    stand = running()
    setattr(stand.board, quantity, value)
    stand.run(0.1)
    assert not stand.converter.enabled and "implausible" in stand.events("fault")[0]


def test_restarts_after_a_fault_that_returns_come_ever_more_rarely():
    stand = Stand()
    starts, enable = [], stand.stage.enable
    stand.stage.enable = lambda on: (on and starts.append(stand.rig.now_ms), enable(on))
    stand.board.heatsink_celsius = lambda: 120.0 if stand.converter.enabled else 40.0
    stand.run(3000)
    gaps = np.diff(starts) / 1000
    assert all(gaps[1:8] > 1.5 * gaps[:7]) and gaps[-1] == pytest.approx(600, abs=2)


def feeds_in(stand, seconds):
    before = stand.board.watchdog_feeds
    stand.run(seconds)
    return stand.board.watchdog_feeds - before


def test_the_watchdog_is_fed_only_by_a_healthy_control_step():
    stand = running(inputs=2)
    assert feeds_in(stand, 5) >= 50
    stand.stage.read = fail
    stand.run(0.1)
    assert feeds_in(stand, 30) == 0
    assert stand.app.inputs[1].control.state == "track"
    del stand.stage.read
    assert feeds_in(stand, 1) > 0


def test_a_stage_that_cannot_be_switched_off_starves_the_watchdog():
    stand = running()
    stand.stage.enable = stand.stage.command = fail
    stand.run(0.1)
    assert feeds_in(stand, 30) == 0
    assert stand.events("error") == [STUCK]


def test_an_exception_in_the_tracker_disables_the_stage():
    stand = running()
    stand.input.tracker.update = lambda *_: 1 / 0
    stand.run(0.1)
    assert not stand.converter.enabled and "ZeroDivisionError" in stand.events("fault")[0]


def test_an_exception_in_diagnosis_or_any_other_task_never_stops_tracking():
    stand = running(sweep_interval_s=60)
    monitor = stand.app.inputs[0].monitor
    monitor.examine = fail
    stand.app.tasks.insert(0, fail)
    assert stand.efficiency(200) > 0.995 and feeds_in(stand, 5) >= 50
    assert stand.events("error") == [STUCK] and stand.verdicts == []
    del monitor.examine
    stand.run(60)
    assert len(stand.verdicts) == 1


def test_a_sensor_that_does_not_answer_is_no_sensor():
    stand = running()
    stand.board.irradiance = stand.board.temperature = fail
    stand.run(30)
    assert [verdict["shading"] for verdict in stand.verdicts] == ["no"]
