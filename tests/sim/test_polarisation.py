import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from ivwatch_sim.frames import scenario_frames
from ivwatch_sim.physics.array import Array
from ivwatch_sim.physics.faults import Polarisation
from ivwatch_sim.physics.modules import module_type
from ivwatch_sim.scenario import load

PERC = module_type("Canadian_Solar_Inc__CS6K_300MS")


def polarised(array, hours=0.0, **keys):
    state = array.sound_state()
    Polarisation(kind="polarisation", **keys).apply(state, hours)
    return state


def figures(v, i):
    """Isc, Voc, Pmp and the fill factor."""
    flat = v < 0.6 * v.max()
    isc, pmp = np.polyfit(v[flat], i[flat], 1)[1], np.max(v * i)
    return np.array([isc, v.max(), pmp, pmp / isc / v.max()])


def losses(array, **keys):
    sound, aged = array.table(1000, 25), array.table(1000, 25, polarised(array, **keys))
    return 1 - figures(aged.voltage, aged.current) / figures(sound.voltage, sound.current)


def test_it_has_the_signature_of_a_measured_module(data):
    curves = pd.read_csv(data / "ucf-aged/light.csv").query("cohort == 'pid-polarisation'")

    def on(date):
        rows = curves[curves.date == date].itertuples()
        return np.mean([figures(*np.array([r.v.split(), r.i.split()], float)) for r in rows], 0)

    measured = 1 - on(curves.date.max()) / on(curves.date.min())
    array = Array(PERC, modules=1, spread=0.005)
    severity = brentq(lambda s: losses(array, severity=s)[2] - measured[2], 0, 0.8, xtol=1e-4)
    assert measured[2] > 0.05
    assert losses(array, severity=severity) == pytest.approx(measured, abs=0.005)


@pytest.mark.parametrize("name", [PERC.name, "topcon", "thin-film"])
@pytest.mark.parametrize("share", [0.0, 0.5, 0.85])
def test_the_loss_divides_between_current_and_voltage_as_asked(name, share):
    array = Array(module_type(name), modules=2)
    isc, voc, _, fill = losses(array, severity=0.1, current_share=share, even=True, scatter=0.0)
    assert (isc, voc) == pytest.approx((1 - 0.9**share, 1 - 0.9 ** (1 - share)), abs=0.002)
    assert abs(fill) < 0.025


@pytest.mark.parametrize("keys", [{}, {"reach": 1.0}, {"even": True, "scatter": 0.5}])
def test_the_loss_rises_steadily_with_severity(keys):
    array = Array(PERC, modules=6, spread=0.005)
    severities = [0.0, *np.linspace(0.01, 0.012, 5), 0.05, 0.2, 0.5, 0.8]
    lost = [losses(array, severity=float(severity), **keys)[2] for severity in severities]
    assert lost[0] == 0 and np.all(np.diff(lost) > 0) and lost[-1] > 0.3


def test_graded_along_a_string_it_is_mismatch():
    array = Array(PERC, modules=6)
    along = polarised(array).current_loss[0].mean(axis=(1, 2, 3))
    assert list(np.sign(np.diff(along))) == [-1, -1, -1, 0, 0]
    sound, aged = array.table(1000, 25), array.table(1000, 25, polarised(array))
    # At short circuit the sound modules drive their current past the weak ones' diodes.
    assert aged.current[0] == pytest.approx(sound.current[0], rel=0.002)
    assert aged.current[300] < 0.97 * sound.current[300]


def test_the_scatter_is_fixed_by_its_seed():
    array = Array(PERC, modules=2)
    first, later = (polarised(array, hours).current_loss for hours in (0.0, 99.0))
    assert np.array_equal(first, later)
    assert not np.array_equal(first, polarised(array, seed=1).current_loss)
    assert first[0, 0].std() / first[0, 0].mean() == pytest.approx(0.1, abs=0.03)


def test_the_dark_curve_drops_by_the_voltage_that_recombination_costs():
    array = Array(PERC, modules=1)
    sound, aged = array.dark_table(25.0), array.dark_table(25.0, polarised(array))
    isc, voc, *_ = losses(array)
    drop = sound.voltage - aged.voltage
    expected = voc * PERC.voc + PERC.cec[1] * np.log(1 - isc)
    assert drop[sound.current > 1] == pytest.approx(expected, rel=0.03)
    assert drop[sound.current < 1e-3] == pytest.approx(0, abs=0.01)  # no new leakage


def test_the_shipped_scenario_loses_a_few_percent():
    scenario = load("polarised-string").model_copy(update={"start_h": 132.0, "end_h": 132.1})
    sound = scenario.model_copy(update={"fault": []})
    aged, whole = (next(scenario_frames(s)).tables[0].pmp for s in (scenario, sound))
    assert 0.04 < 1 - aged / whole < 0.08
