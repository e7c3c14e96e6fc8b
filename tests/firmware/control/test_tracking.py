"""F1 to F3 are faults that other products shipped."""

import numpy as np
import pytest

from ivwatch.control.zone import Zone
from ivwatch_sim.physics.array import NO_OUTPUT
from support.rig import ARRAY, Stand, table


def settled(*arguments, **options):
    stand = Stand(*arguments, **options)
    stand.run(300)
    return stand


def between_scans(stand, seconds):
    """A sudden change is followed by scans, which cost much of a few seconds' energy."""
    efficiencies = [stand.efficiency(0.5) for _ in range(2 * seconds)]
    assert np.mean(efficiencies) > 0.98
    return np.median(efficiencies)


@pytest.mark.parametrize(("shaded", "light"), [(1, 0.3), (6, 0.3), (16, 0.1), (18, 0.05)])
def test_f1_a_better_peak_far_below_the_present_voltage_is_found(shaded, light):
    stand = settled()
    stand.jump(table(shaded=shaded, light=light))
    stand.run(3)
    assert between_scans(stand, 10) > 0.995


@pytest.mark.parametrize("seconds", [3, 7, 30])
def test_f2_the_tracker_does_not_walk_away_when_light_rises_fast(seconds):
    kept = {}
    for tracker in ("impp", "po"):
        stand = settled(table(150), tracker=tracker, sweep_interval_s=0)
        drawn = available = 0.0
        for g in np.linspace(150, 1000, 31)[1:]:
            available += (stand.table.pmp + table(g).pmp) / 2
            drawn += stand.run(seconds / 30, to=table(g))
        kept[tracker] = drawn / available
    # So sudden a change could be shade, and the scans that it calls for count too.
    assert kept["impp"] > (0.975 if seconds == 3 else max(0.99, kept["po"]))


@pytest.mark.parametrize("tracker", ["impp", "po"])
@pytest.mark.parametrize("dim", [0, 0.6, 2, 10, 40])
def test_f3_tracking_resumes_within_seconds_after_dim_light(dim, tracker):
    stand = settled(tracker=tracker)
    stand.run(5, to=table(dim) if dim else NO_OUTPUT)
    stand.run(900)
    stand.jump(table())
    stand.run(3 if tracker == "impp" else 8)
    assert between_scans(stand, 5) > 0.99


def test_a_shadow_that_creeps_in_without_moving_the_local_peak_is_noticed():
    stand = settled(sweep_interval_s=0)
    for light in np.linspace(1, 0.6, 21)[1:]:
        stand.run(15, to=table(shaded=3, light=light))
    assert stand.efficiency(10) > 0.995


def test_a_shadow_that_thins_with_no_sign_at_the_operating_point_is_noticed():
    stand = settled(table(shaded=10, light=0.2), sweep_interval_s=0)
    watts = stand.run(5)
    stand.jump(table(shaded=10, light=0.8))
    assert stand.table.pmp > 1.3 * watts == pytest.approx(1.3 * stand.run(0.3), rel=0.02)
    stand.run(61)
    assert stand.efficiency(10) > 0.995


def test_steady_sun_needs_no_scans_and_clouds_cause_no_storm():
    stand = settled()
    scans = stand.input.scans
    stand.run(1800)
    assert stand.input.scans == scans
    for g in [300, 1000] * 45:
        stand.run(20, to=table(g))
    assert stand.input.scans - scans < 90  # under one for each edge


def test_a_scan_skips_most_of_the_curve():
    stand = settled(sweep_interval_s=0)
    stand.input.tracker.wants_scan = True
    del stand.commands[:]
    assert stand.efficiency(1) > 0.985
    assert stand.input.tracker.wants_scan is False and len(stand.commands) < 10 + 64


def test_a_diagnostic_sweep_finds_the_better_peak_too():
    stand = settled(table(shaded=10, light=0.2), sweep_interval_s=20)
    stand.input.tracker._consider_scan = lambda volts, watts: None
    stand.jump(table(shaded=10, light=0.8))
    stand.run(21)
    assert stand.efficiency(5) > 0.95


def test_the_zone_is_learned_from_sound_sweeps_only():
    stand = settled(sweep_interval_s=30)
    sound = ARRAY.table(1000, 50)
    vmp_share = np.argmax(sound.voltage * sound.current) / (len(sound.current) - 1)
    assert abs(Zone().vmp_share - vmp_share) > 0.02
    assert not stand.input.tracker.shaded
    stand.jump(table(shaded=4))
    stand.run(300)
    assert stand.input.tracker.zone.vmp_share == pytest.approx(vmp_share, abs=0.01)
    assert stand.input.tracker.shaded


def test_the_tracker_can_be_changed_while_running():
    stand = settled(table(shaded=6), tracker="po")
    assert stand.efficiency(5) < 0.6
    stand.app.settings.update({"tracker": "impp"})
    stand.run(10)
    assert stand.efficiency(5) > 0.99


@pytest.mark.parametrize("gain", [0.98, 1.02])
def test_an_inner_loop_that_is_two_percent_off_does_no_harm(gain):
    stand = Stand()
    stand.stage.command = lambda volts: stand.converter.command(gain * volts)
    for array in (table(), table(shaded=8), table(200)):
        stand.jump(array)
        stand.run(20)
        assert stand.efficiency(30) > 0.99
    assert stand.events("fault") == [] and stand.verdicts[0]["shading"] == "no"
