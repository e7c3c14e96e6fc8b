import numpy as np
import pvlib
import pytest
from pvlib.ivtools.utils import astm_e1036

from ivwatch_tools.bench.data import measured_curves
from support.curves import curve, diode_parameters, points, shaded_points, verdict_of

TRUTH = pvlib.pvsystem.singlediode(*diode_parameters())
NAMES = {"isc": "i_sc", "voc": "v_oc", "pmp": "p_mp", "vmp": "v_mp", "imp": "i_mp"}


def parameters(v, i):
    return verdict_of(curve((v, i))).parameters


def assert_true_parameters(found, rel):
    for ours, theirs in NAMES.items():
        allowed = rel * (5 if ours in ("vmp", "imp") else 1)  # the peak is flat
        assert getattr(found, ours) == pytest.approx(TRUTH[theirs], rel=allowed), ours


def test_measured_curves_agree_with_astm_e1036(data):
    errors = []
    for record in measured_curves("sandia-outdoor"):
        theirs, ours = astm_e1036(record.v, record.i), parameters(record.v, record.i)
        errors.append([getattr(ours, name) / theirs[name] - 1 for name in ("isc", "voc", "pmp")])
    assert len(errors) == 3585
    assert np.mean(np.abs(errors).max(axis=1) < 0.005) >= 0.99


@pytest.mark.parametrize("count", [30, 64, 128, 257, 1000, 20_001])
def test_any_number_of_points_gives_the_model_s_parameters(count):
    assert_true_parameters(parameters(*points(count=count)), 0.002)


def test_order_repeats_and_points_outside_the_quadrant_change_nothing():
    v = np.concatenate([np.linspace(-8, 1.05 * TRUTH["v_oc"], 120), [TRUTH["v_oc"]] * 9])
    v = np.random.default_rng(0).permutation(v)
    assert_true_parameters(parameters(v, pvlib.pvsystem.i_from_v(v, *diode_parameters())), 0.002)


@pytest.mark.parametrize("place", [5, 40, 75, 90])
@pytest.mark.parametrize("factor", [0.0, 1.4])
def test_one_wild_point_is_neither_a_peak_nor_a_step(place, factor):
    v, i = points()
    i[place] *= factor
    verdict = verdict_of(curve((v, i)))
    assert verdict.state("shading") == "no"
    assert_true_parameters(verdict.parameters, 0.003)


def test_a_sweep_that_stops_short_of_both_ends_is_carried_to_them():
    v, i = points(count=300)
    kept = (v > 0.25 * v[-1]) & (i > 0.08 * i[0])
    assert_true_parameters(parameters(v[kept], i[kept]), 0.002)


@pytest.mark.parametrize("light", [0.2, 0.5, 0.8])
def test_the_highest_of_two_peaks_is_reported(light):
    v, i = shaded_points(light=light, count=5000)
    found = parameters(*shaded_points(light=light))
    assert found.pmp == pytest.approx(np.max(v * i), rel=0.005)
    assert found.vmp == pytest.approx(v[np.argmax(v * i)], rel=0.02)
