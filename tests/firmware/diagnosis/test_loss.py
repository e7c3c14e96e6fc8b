"""The loss and its parts, on pvlib's curves."""

import numpy as np
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ivwatch.diagnosis.judge import judge
from ivwatch.diagnosis.loss import PARTS
from ivwatch.diagnosis.references import SIBLINGS, Deficit
from ivwatch_sim.target.slices import finish
from support.curves import (
    commissioned,
    curve,
    degraded_points,
    diode_parameters,
    named,
    points,
    shaded_points,
    sound_curves,
    verdict_of,
)


@pytest.fixture(scope="module")
def monitor():
    return commissioned()


def true_loss(faulty, g=1000.0, t=45.0):
    sound = pvlib.pvsystem.singlediode(*diode_parameters(g, t))["p_mp"]
    return 100 * (1 - np.max(np.prod(faulty, axis=0)) / sound)


@given(
    g=st.floats(600, 1100),
    t=st.floats(20, 60),
    current=st.floats(0, 0.15),
    voltage=st.floats(0, 0.08),
    ohms=st.floats(0, 0.5),
    shunt=st.floats(30, 400),
)
def test_the_whole_loss_is_right_and_its_parts_add_up(monitor, g, t, current, voltage, ohms, shunt):
    faulty = degraded_points(current, voltage, g, t, ohms=ohms, shunt=shunt)
    result = verdict_of(curve(faulty, g, t), monitor).as_dict()
    assert result["power_loss_pct"] == pytest.approx(true_loss(faulty, g, t), abs=0.5)
    assert tuple(result["loss_parts_pct"]) == PARTS
    assert sum(result["loss_parts_pct"].values()) == pytest.approx(result["power_loss_pct"])
    assert result["findings"] or result["power_loss_pct"] < 3.5


@pytest.mark.parametrize(
    ("part", "faulty"),
    [
        ("current", points(900)),
        ("voltage", points(cells=54)),
        ("series_resistance", points(ohms=0.4)),
        ("leakage", points(shunt=30)),
        ("mismatch", shaded_points(light=0.7)),
    ],
)
def test_each_cause_falls_to_its_own_part(monitor, part, faulty):
    parts = verdict_of(curve(faulty, 1000, 45), monitor).as_dict()["loss_parts_pct"]
    assert 0.8 < parts[part] / true_loss(faulty) < 1.05  # a shunt takes some Voc too


@pytest.mark.parametrize("share", [0.04, 0.12])
def test_masked_cells_that_take_some_voc_are_shade_and_not_degradation(monitor, share):
    masked = shaded_points(share=share, light=0.03, count=300)
    verdict = verdict_of(curve((0.975 * masked[0], masked[1]), 1000, 45), monitor)
    assert verdict.state("shading") == "yes" and verdict.state("degradation") != "yes"


def test_a_step_hides_neither_lost_voltage_nor_a_bad_joint(monitor):
    v, i = shaded_points(light=0.8, count=300)
    short = verdict_of(curve((0.75 * v, i), 1000, 45), monitor)
    assert named(short) == {"shading", "missing_substring"}
    assert short.as_dict()["loss_parts_pct"]["voltage"] == pytest.approx(25, abs=1.5)

    joined = v - 0.5 * i
    joint = verdict_of(curve((joined[joined > 0], i[joined > 0]), 1000, 45), monitor)
    assert named(joint) == {"shading", "series_resistance"}
    assert joint.findings["series_resistance"].size["added_ohms"] == pytest.approx(0.5, rel=0.25)


@pytest.mark.parametrize(("current", "voltage"), [(0.03, 0.02), (0.06, 0.04), (0.2, 0.1)])
def test_current_and_voltage_lost_together_are_degradation(monitor, current, voltage):
    verdict = verdict_of(curve(degraded_points(current, voltage), 1000, 45), monitor)
    assert named(verdict) == {"degradation"}
    (finding,) = verdict.as_dict()["findings"]
    assert "polarisation PID" in finding["action"] and "passivation" in finding["action"]


def test_the_verdict_says_what_it_was_judged_by(monitor):
    def basis(*sensors, **options):
        one = curve(degraded_points(0.05, 0.03), *sensors)
        result = finish(judge(one, monitor.baseline, **options)).as_dict()
        return tuple(result["loss_basis"].values()), result["degradation"]

    assert basis(1000, 45) == (("sensor", "sensor"), "yes")
    assert basis(1000) == (("sensor", "shape"), "undefined")
    assert basis() == basis(1000, 45, sensors_work=False) == (("shape", "shape"), "undefined")
    siblings = Deficit(0.05, 0.008, SIBLINGS), Deficit(0.03, 0.003, SIBLINGS)
    assert basis(siblings=siblings) == (("siblings", "siblings"), "yes")


def test_a_sensor_in_shade_is_not_believed(monitor):
    result = verdict_of(curve(points(ohms=0.3), 700, 45), monitor).as_dict()
    assert result["loss_basis"]["current"] == "shape"
    assert result["power_loss_pct"] == pytest.approx(true_loss(points(ohms=0.3)), abs=0.5)


def test_a_loss_that_no_rule_explains_is_reported(monitor):
    verdict = verdict_of(curve(points(955), 1000, 45), monitor)
    assert named(verdict) == {"unexplained_loss"}
    (finding,) = verdict.as_dict()["findings"]
    assert finding["size"]["power_loss_pct"] == pytest.approx(4.5, abs=0.3)
    assert "lost as current" in finding["evidence"][0]


def test_a_baseline_of_three_curves_is_less_sure_than_one_of_96():
    few, many = (commissioned(sound_curves(count=count)) for count in (3, 96))
    slight = curve(points(ohms=0.04), 1000, 45)
    unsure, sure = verdict_of(slight, few), verdict_of(slight, many)
    assert unsure.loss.sigma > 1.3 * sure.loss.sigma
    assert (named(unsure), named(sure)) == (set(), {"series_resistance"})


def test_a_large_but_doubtful_loss_is_not_called_sound():
    one = commissioned([curve(points(), 1000, 45)])
    verdict = verdict_of(curve(points(965), 1000, 45), one)
    assert verdict.state("unexplained_loss") == "undefined" and "uncertain by" in verdict.reason


def test_a_steeper_slope_that_costs_no_power_is_no_fault():
    v, i = points(count=200, ohms=0.15)
    rounded = commissioned([curve(points(shunt=45), 1000, 45)] * 3)
    assert named(verdict_of(curve((v, i), 1000, 45), rounded)) == set()


def test_a_faint_step_is_worded_as_weak_cells_and_a_deep_one_as_shading(monitor):
    def summary(light):
        verdict = verdict_of(curve(shaded_points(light=light), 1000, 45), monitor)
        return verdict.as_dict()["findings"][0]["summary"]

    assert summary(0.9).startswith("Weak cells") and summary(0.6).startswith("Shading")


def test_current_lost_evenly_is_worded_as_dirt_and_not_as_a_cracked_cell(monitor):
    v, i = points()
    (finding,) = verdict_of(curve((v, 0.88 * i), 1000, 45), monitor).as_dict()["findings"]
    assert finding["summary"].startswith("Shading: even over the whole string, as from dirt")
    assert finding["action"].startswith("Clean the modules")


def test_weak_cells_that_were_there_from_the_start_are_no_new_fault():
    weak = curve(shaded_points(light=0.93), 1000, 45)
    assert named(verdict_of(weak)) == {"shading"}
    monitor = commissioned([weak] * 3)
    same = verdict_of(weak, monitor)
    assert named(same) == set() and same.loss.whole == pytest.approx(0, abs=0.002)
    assert named(verdict_of(curve(shaded_points(light=0.8), 1000, 45), monitor)) == {"shading"}


@pytest.mark.parametrize("light", [0.05, 0.1, 0.2])
@pytest.mark.parametrize("share", [0.02, 0.05, 0.08])
def test_a_masked_cell_s_notch_is_not_taken_for_a_tracer_s_tail(share, light):
    assert verdict_of(curve(shaded_points(share=share, light=light, count=400))).stepped


def test_a_sweep_stepped_in_current_is_judged_whole(monitor):
    def stepped(**faults):
        circuit = diode_parameters(**faults)
        i = np.linspace(0, pvlib.pvsystem.i_from_v(0.0, *circuit), 60)
        return verdict_of(curve((pvlib.pvsystem.v_from_i(i, *circuit), i), 1000, 45), monitor)

    assert named(stepped()) == set() and stepped().reason is None
    assert named(stepped(ohms=0.2)) == {"series_resistance"}
