import numpy as np
import pvlib
import pytest

from ivwatch.model.rating import NAMES, Rating
from support.curves import commissioned, curve, diode_parameters, points, verdict_of

KEYS = ("i_sc", "v_oc", "p_mp")


def truth(t):
    solved = pvlib.pvsystem.singlediode(*diode_parameters(1000.0, t))
    return np.array([solved[key] for key in KEYS])


def test_values_at_stc_and_temperature_coefficients_agree_with_pvlib():
    monitor, rating = commissioned(), Rating()
    random = np.random.default_rng(0)
    for g, t in zip(random.uniform(750, 1100, 200), random.uniform(20, 65, 200), strict=True):
        swept = curve(points(g, t), g, t)
        at_stc = rating.translate(swept, verdict_of(swept).parameters, t, monitor.baseline)
    assert at_stc == pytest.approx(truth(25.0), rel=0.007)
    slopes = (truth(55.0) - truth(25.0)) / 30 / truth(25.0)
    assert [rating.coefficients()[name] for name in NAMES] == pytest.approx(slopes, rel=0.06)
