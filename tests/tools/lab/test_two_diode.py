import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ivwatch_sim.errors import InputError
from ivwatch_tools.bench.dark.measured import redraw_errors
from ivwatch_tools.lab.two_diode import two_diode
from ivwatch_tools.readers import Record
from support.modules import CELLS, dark, light, write


def measured(seed, **module):
    v, i = dark(**module)
    return Record("dark", v, np.random.default_rng(seed).normal(i, 0.005 * i + 1e-6))


@settings(max_examples=10)
@given(st.floats(0.1, 2), st.floats(-6, -3.5), st.floats(2, 3), st.floats(2, 4.5))
def test_it_finds_the_circuit_without_starting_values(rs, log_i02, n2, log_rsh):
    module = {"rs": rs, "i02": 10 ** (log_i02 + n2 - 2.5), "n2": n2, "rsh": 10**log_rsh}
    fit = two_diode(Record("dark", *dark(**module)), CELLS)
    assert fit.misfit_pct < 0.05
    assert (fit.values["rs_ohm"], fit.values["rsh_ohm"]) == pytest.approx((rs, 10**log_rsh), 0.03)


def test_the_uncertainties_match_the_scatter_of_repeated_fits():
    fits = [two_diode(measured(seed, i02=1e-5), CELLS) for seed in range(15)]
    for name, truth in (("rs_ohm", 0.4), ("n1", 1.0), ("n2", 2.0), ("rsh_ohm", 2000)):
        misses = [(fit.values[name] - truth) / fit.uncertainties[name] for fit in fits]
        assert 0.5 < np.sqrt(np.mean(np.square(misses))) < 2, name


def test_wild_points_do_not_move_it():
    record = measured(0, i02=1e-5)
    record.i[20:190:17] *= 3
    values = two_diode(record, CELLS, n1=1.0).values
    assert (values["rs_ohm"], values["i01"], values["i02"]) == pytest.approx(
        (0.4, 2e-10, 1e-5), 0.1
    )


def test_the_command_takes_the_temperature_and_refuses_a_light_curve(ivwatch, tmp_path):
    path = write(tmp_path / "d.csv", dark(celsius=60))
    (found,) = ivwatch("lab", "two-diode", path, "--cells", 60, "--celsius", 60, "--json").json
    assert (found["n1"], found["n2"]) == pytest.approx((1, 2), rel=0.01)
    assert "check --cells" in ivwatch("lab", "two-diode", path, "--cells", 6).refusal()
    assert (
        "a light curve"
        in ivwatch("lab", "two-diode", write(path, light()), "--cells", 60).refusal()
    )


def test_measured_curves_are_redrawn_by_another_solver(data):
    errors = redraw_errors()
    assert len(errors) > 90 and errors.count(None) == 2  # a bad contact, and a sweep of 2 V
    assert np.mean([error <= 10 for error in errors if error is not None]) >= 0.95


def test_a_curve_that_no_circuit_redraws_is_refused():
    v, i = dark()
    with pytest.raises(InputError, match="no two-diode circuit redraws it"):
        two_diode(Record("stairs", v, i * np.where(v > 0.6 * v.max(), 30, 1) / 30), CELLS)
    i[:20] = 3.0
    with pytest.raises(InputError, match="bad contact"):
        two_diode(Record("contact", v, i), CELLS)


def test_a_temperature_of_exactly_zero_is_questioned(ivwatch, tmp_path):
    command = "lab", "two-diode", write(tmp_path / "d.csv", dark(), t=0), "--cells", 60, "--json"
    done = ivwatch(*command)
    assert done.json[0]["celsius"] == 25 and "unplugged sensor" in done.err
    done = ivwatch(*command, "--celsius", 0)
    assert done.json[0]["celsius"] == 0 and "unplugged" not in done.err
