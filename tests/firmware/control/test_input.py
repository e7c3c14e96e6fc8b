import numpy as np
import pytest

from ivwatch.clock import TICKS_MASK
from ivwatch_sim.physics.array import NO_OUTPUT
from support.rig import VOC, Stand, table


def test_an_input_sleeps_starts_tracks_sweeps_and_sleeps_again():
    stand = Stand(NO_OUTPUT)
    stand.run(5)
    assert stand.input.state == "sleep" and not stand.converter.enabled
    stand.jump(table())
    for state in ("start", "track", "sweep", "track"):
        stand.run_until(state)
    stand.jump(NO_OUTPUT)
    stand.run(10)
    assert stand.input.state == "sleep" and not stand.converter.enabled


@pytest.mark.parametrize("tracker", ["po", "impp"])
def test_both_trackers_hold_a_single_peak(tracker):
    stand = Stand(tracker=tracker)
    stand.run(30)
    assert stand.efficiency(60) > 0.997


def test_impp_leaves_the_low_peak_that_traps_perturb_and_observe():
    efficiency = {}
    for tracker in ("po", "impp"):
        stand = Stand(table(shaded=6), tracker=tracker)
        stand.run(30)
        efficiency[tracker] = stand.efficiency(60)
    assert efficiency["po"] < 0.6 and efficiency["impp"] > 0.99


@pytest.mark.parametrize(("settings", "seconds"), [({}, 600), ({"sweep_interval_s": 120}, 120)])
def test_sweeps_come_at_the_set_interval(settings, seconds):
    stand = Stand(**settings)
    stand.run(1300)
    gaps = np.diff([verdict["ms"] for verdict in stand.verdicts]) / 1000
    assert len(gaps) >= 2 and gaps == pytest.approx(seconds, abs=1.5)


def test_a_sweep_fills_the_same_128_points_densest_at_the_knee():
    stand = Stand()
    buffer = stand.input.curve.v
    stand.run(700)
    assert stand.input.curve.v is buffer
    verdict = stand.verdicts[-1]
    shares = np.array(verdict["v"]) / verdict["voc"]
    assert len(shares) == 128 and shares.min() > 0.1
    assert np.sum((shares > 0.7) & (shares < 0.9)) > 3 * np.sum((shares > 0.3) & (shares < 0.5))
    assert verdict["pmp"] == pytest.approx(stand.table.pmp, rel=0.003)
    assert verdict["isc"] == pytest.approx(stand.table.current[0], rel=0.005)
    assert verdict["voc"] == pytest.approx(stand.table.voc, rel=0.002)


def test_a_sweep_in_changing_light_is_discarded_and_tried_again():
    stand = Stand(tracker="po")
    stand.run_until("sweep")
    stand.run(1, to=table(900))
    stand.run(30)
    bent, retried = stand.verdicts
    assert not bent["enabled"] and "light changed" in bent["reason"]
    assert retried["enabled"] and retried["shading"] == "no"


def test_four_inputs_are_each_swept_but_never_together():
    stand = Stand(inputs=4, tracker="po")
    stand.run(29)
    for _ in range(300):
        stand.run(0.02)
        assert sum(each.control.state == "sweep" for each in stand.app.inputs) <= 1
    assert [verdict["input"] for verdict in stand.verdicts] == [1, 2, 3, 4]


def test_too_high_a_voltage_is_a_fault_with_the_stage_off():
    stand = Stand(limits={"max_volts": 0.8 * VOC})
    stand.run(30)
    assert stand.input.state == "fault" and not stand.converter.enabled
    assert len(stand.events("fault")) == 1


def test_the_tick_counter_may_wrap():
    plain, wrapping = Stand(), Stand(board={"first_tick_ms": TICKS_MASK - 10_200})
    assert wrapping.run(700) == plain.run(700)
    assert wrapping.verdicts == plain.verdicts


def test_metered_energy_matches_what_the_array_gave():
    stand = Stand()
    watts = stand.run(1800)
    assert stand.input.energy.wh == pytest.approx(watts / 2, abs=1.5)
