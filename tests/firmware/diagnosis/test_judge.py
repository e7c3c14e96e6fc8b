import numpy as np
import pytest

from support.curves import (
    commissioned,
    curve,
    named,
    points,
    shaded_points,
    sound_conditions,
    sound_curves,
    verdict_of,
)

THREE = ("shading", "series_resistance", "pid")


@pytest.fixture(scope="module")
def monitor():
    return commissioned()


def states(verdict):
    return tuple(verdict.state(fault) for fault in THREE)


def loss(faulty, sound):
    return 100 * (1 - np.max(np.prod(faulty, axis=0)) / np.max(np.prod(sound, axis=0)))


@pytest.mark.parametrize("t", [-5, 25, 70])
@pytest.mark.parametrize("g", [520, 1200])
def test_a_sound_module_is_sound_far_outside_the_conditions_it_learned(monitor, g, t):
    for sensors in ((g, t), ()):
        verdict = verdict_of(curve(points(g, t), *sensors), monitor)
        assert (states(verdict), named(verdict)) == (("no", "no", "no"), set())


@pytest.mark.parametrize("ohms", [0.1, 0.3, 1.0, 1.5])
@pytest.mark.parametrize("g", [600, 1000])
def test_a_resistor_is_named_with_its_ohms_and_its_cost(monitor, ohms, g):
    verdict = verdict_of(curve(points(g, ohms=ohms)), monitor)
    assert named(verdict) == {"series_resistance"}
    size = verdict.findings["series_resistance"].size
    assert size["added_ohms"] == pytest.approx(ohms, rel=0.1)
    assert size["power_loss_pct"] == pytest.approx(loss(points(g, ohms=ohms), points(g)), abs=0.5)


@pytest.mark.parametrize("ohms", [2, 2.5, 3, 4, 6])
@pytest.mark.parametrize("sensors", [(1000, 45), ()])
def test_a_joint_so_bad_that_the_curve_is_straight_is_still_named(monitor, ohms, sensors):
    verdict = verdict_of(curve(points(ohms=ohms), *sensors), monitor)
    assert named(verdict) == {"series_resistance"}
    assert verdict.findings["series_resistance"].size["added_ohms"] == pytest.approx(ohms, rel=0.2)


@pytest.mark.parametrize("shunt", [50, 20, 10])
def test_a_shunt_is_named_pid_with_its_cost(monitor, shunt):
    verdict = verdict_of(curve(points(shunt=shunt), 1000, 45), monitor)
    assert named(verdict) == {"pid"}
    cost = verdict.findings["pid"].size["power_loss_pct"]
    assert cost == pytest.approx(loss(points(shunt=shunt), points()), rel=0.2)


def test_series_resistance_and_pid_together_are_both_reported(monitor):
    verdict = verdict_of(curve(points(ohms=0.2, shunt=40)), monitor)
    assert named(verdict) == {"series_resistance", "pid"}
    assert verdict.findings["series_resistance"].size["added_ohms"] == pytest.approx(0.2, rel=0.2)


@pytest.mark.parametrize(("share", "light"), [(1 / 3, 0.5), (2 / 3, 0.8), (0.1, 0.2), (0.5, 0.1)])
def test_shade_is_sized_and_leaves_the_others_undefined(monitor, share, light):
    shaded = shaded_points(share=share, light=light)
    verdict = verdict_of(curve(shaded), monitor)
    assert states(verdict) == ("yes", "undefined", "undefined")
    size = verdict.findings["shading"].size
    assert size["shaded_pct"] == pytest.approx(100 * share, abs=6)
    assert size["light_lost_pct"] == pytest.approx(100 * (1 - light), abs=5)
    # With no sensor, the Voc that deep shade takes reads as heat: the loss is then understated.
    assert -5 < size["power_loss_pct"] - loss(shaded, points()) < 1


def test_every_finding_gives_size_evidence_and_action(monitor):
    for faulty in (shaded_points(), points(ohms=0.3), points(shunt=30), points(cells=40)):
        (finding,) = verdict_of(curve(faulty, 1000, 45), monitor).as_dict()["findings"]
        assert "% of the power lost" in finding["summary"]
        assert finding["evidence"] and finding["action"]


def test_without_a_baseline_only_shading_is_judged():
    assert states(verdict_of(curve(shaded_points(g=200)))) == ("yes", "undefined", "undefined")
    verdict = verdict_of(curve(points(g=200, ohms=1)))
    assert verdict.enabled and states(verdict) == ("no", "undefined", "undefined")
    assert "not commissioned" in verdict.reason


def test_below_500_diagnosis_is_off_but_parameters_are_given(monitor):
    assert verdict_of(curve(points(500), 500.0), monitor).enabled
    verdict = verdict_of(curve(points(499), 499.0), monitor)
    assert not verdict.enabled and "499 W/m2 (measured)" in verdict.reason
    assert states(verdict) == ("undefined",) * 3
    assert verdict.parameters.pmp > 100


@pytest.mark.parametrize("sensors", [True, False])
def test_without_a_sensor_irradiance_comes_from_isc(sensors):
    monitor = commissioned(sound_curves(sensors))
    dim, bright = (verdict_of(curve(points(g)), monitor) for g in (400, 600))
    assert not dim.enabled and "estimated" in dim.reason
    assert bright.enabled and bright.irradiance == pytest.approx(600, rel=0.1)


def test_uniform_shade_is_found_only_with_a_sensor(monitor):
    verdict = verdict_of(curve(points(850), 1000, 45), monitor)
    assert states(verdict) == ("yes", "undefined", "undefined")
    assert verdict.findings["shading"].size["power_loss_pct"] == pytest.approx(15, abs=1.5)
    assert states(verdict_of(curve(points(850)), monitor)) == ("no", "no", "no")


@pytest.mark.parametrize("reading", [float("nan"), float("inf"), 65535.0, -9999.0])
def test_an_impossible_sensor_reading_counts_as_no_sensor(monitor, reading):
    verdict = verdict_of(curve(points(), reading, reading), monitor)
    assert states(verdict) == ("no", "no", "no") and not verdict.irradiance_measured


def test_a_sweep_bent_by_a_cloud_s_edge_is_discarded(monitor):
    v, i = points()
    verdict = verdict_of(curve((v, i * np.linspace(1, 1.08, len(v)))), monitor)
    assert not verdict.enabled and verdict.retry and "light changed" in verdict.reason


@pytest.mark.parametrize("jump", [0.96, 1.04])
def test_a_tracer_s_range_jump_in_the_first_volts_is_no_fault(monitor, jump):
    v, i = points(count=180)
    verdict = verdict_of(curve((v, np.where(v < 2.2, jump * i, i)), 1000, 45), monitor)
    assert states(verdict) == ("no", "no", "no")


def test_a_sweep_from_a_high_floor_yields_what_it_can(monitor):
    v, i = points(ohms=0.3, count=200)
    whole = verdict_of(curve((v, i)), monitor).parameters
    verdict = verdict_of(curve((v[v > 0.55 * v[-1]], i[v > 0.55 * v[-1]])), monitor)
    assert states(verdict) == ("undefined",) * 3 and "truncated" in verdict.reason
    assert verdict.parameters.pmp == pytest.approx(whole.pmp, rel=0.001)
    assert verdict.parameters.isc == pytest.approx(whole.isc, rel=0.01)


def test_a_sweep_that_misses_the_peak_reports_only_its_end(monitor):
    v, i = points(count=300)
    top = verdict_of(curve((v[-30:], i[-30:]), 1000), monitor).parameters
    assert (top.isc, top.pmp, top.ff) == (None, None, None)
    assert top.voc == pytest.approx(v[-1], rel=0.001)
    flat = verdict_of(curve((v[:150], i[:150]), 1000), monitor).parameters
    assert (flat.voc, flat.pmp) == (None, None)
    assert flat.isc == pytest.approx(i[0], rel=0.001)


def test_a_step_is_reported_even_in_a_truncated_sweep():
    v, i = shaded_points(share=0.2, count=200)
    assert verdict_of(curve((v[100:], i[100:]))).state("shading") == "yes"


@pytest.mark.parametrize("cells", [40, 50, 57])
@pytest.mark.parametrize("sensors", [(1000, 45), ()])
def test_missing_cells_are_told_from_heat(monitor, cells, sensors):
    verdict = verdict_of(curve(points(cells=cells), *sensors), monitor)
    assert named(verdict) == {"missing_substring"}
    missing = verdict.findings["missing_substring"].size["missing_pct"]
    assert missing == pytest.approx(100 * (1 - cells / 60), rel=0.25)
    lost = verdict.findings["missing_substring"].size["power_loss_pct"]
    assert lost == pytest.approx(100 * (1 - cells / 60), rel=0.25)
    assert verdict.as_dict()["loss_parts_pct"]["voltage"] == pytest.approx(lost, rel=0.25)


def test_a_temperature_sensor_that_fell_off_is_no_missing_substring(monitor):
    assert named(verdict_of(curve(points(t=55), 1000, 22), monitor)) == {"unexplained_loss"}


@pytest.mark.parametrize("strings", [2, 3, 4])
def test_an_open_parallel_string_is_told_from_uniform_shade(strings):
    def array(g, t, count):
        v, i = points(g, t)
        return v, count * i

    monitor = commissioned([curve(array(g, t, strings), g, t) for g, t in sound_conditions()])
    opened = verdict_of(curve(array(1000, 45, strings - 1), 1000, 45), monitor)
    assert named(opened) == {"open_string"}
    assert opened.findings["open_string"].size["missing_pct"] == pytest.approx(100 / strings, abs=2)
    dimmed = array(1000 * (strings - 1) / strings, 45, strings)
    assert named(verdict_of(curve(dimmed, 1000, 45), monitor)) == {"shading"}
