"""An array whose Voc, or even whose peak, lies above the bus."""

import pytest

from ivwatch_sim.scenario import Scenario
from ivwatch_sim.simulation import simulate
from support.long_runs import COARSE
from support.rig import Stand, table


@pytest.mark.parametrize("share", [0.6, 0.72])
def test_a_peak_above_the_bus_is_left_to_the_diode(share):
    stand = Stand(board={"bus_volts": share * table().voc})
    stand.run(20)
    bypassed = [(stand.run(0.5), stand.input.bypass.active)[1] for _ in range(120)]
    assert sum(bypassed) > 0.7 * len(bypassed) and not stand.events("fault")


def days_on_a_low_bus(*faults):
    scenario = {
        "end_h": 62.0,
        "frame_s": 1200.0,
        "board": {"like": "pico2_boost", "bus_volts": 362.0},
        "sensors": {"irradiance": True, "temperature": True},
        "firmware": COARSE | {"commissioning_sweeps": 30},
        "fault": list(faults),
    }
    return simulate(Scenario.model_validate(scenario))


def test_sweeps_that_the_bus_cuts_off_raise_no_alarm():
    result = days_on_a_low_bus()
    judged = [verdict for verdict in result.verdicts if verdict["enabled"]]
    assert len(judged) > 80 and not any(verdict["findings"] for verdict in judged)
    assert result.alarms_raised() == set()


def test_shade_is_still_named_from_what_can_be_swept():
    shade = {"kind": "cover", "modules": [1, 2], "opacity": 0.6, "start_h": 48.0}
    assert "shading" in days_on_a_low_bus(shade).alarms_raised()
