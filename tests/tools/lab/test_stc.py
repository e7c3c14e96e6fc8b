import numpy as np
import pvlib
import pytest
from ivcorrection.main import get_corrected_IV_P1

from ivwatch.curve.translate import to_stc
from ivwatch_tools.bench.data import measured_curves
from ivwatch_tools.lab.stc import Coefficients, compare, stc
from ivwatch_tools.lab.stc.method import mean_power
from ivwatch_tools.readers import Record
from support.modules import write

# Carullo's table 2 gives no temperature coefficients, so these are usual ones.
ALPHA, BETA = 0.00032, -0.078
TEN_WATTS = pvlib.ivtools.sdm.fit_desoto(17.5, 0.58, 22.2, 0.64, ALPHA, BETA, 36)[0]
GIVEN = "--alpha", ALPHA, "--beta", BETA
CARULLO = """
coverage = 2
irradiance = { gain_pct = 1.3, offset = 7 }
temperature = { offset = 2 }
current = { gain_pct = 0.1, offset = 40e-6 }
voltage = { gain_pct = 0.002, offset = 10e-6 }
"""


def curve(g, celsius=48.0, light=1.0):
    circuit = pvlib.pvsystem.calcparams_desoto(g * light, celsius, **TEN_WATTS)
    v = np.linspace(0, pvlib.pvsystem.v_from_i(0, *circuit), 100)
    return v, pvlib.pvsystem.i_from_v(v, *circuit)


@pytest.fixture
def measured(tmp_path):
    return lambda g=900, light=1.0: write(
        tmp_path / f"{g}-{light}.csv", curve(g, light=light), g=g, t=48
    )


@pytest.mark.parametrize("g", [780, 840, 900, 950])
def test_carullo_s_uncertainty_budget(ivwatch, measured, tmp_path, g):
    (tmp_path / "i.toml").write_text(CARULLO)
    done = ivwatch(
        "lab", "stc", measured(g), *GIVEN, "--instruments", tmp_path / "i.toml", "--json"
    )
    (found,) = done.json
    parts = found["contributions_pct"]
    assert 0.7 < found["u_pct"] < 1.1 and not done.err
    assert sorted(parts, key=parts.get, reverse=True) == [
        "irradiance",
        "temperature",
        "current",
        "voltage",
    ]
    assert (parts["temperature"], parts["current"]) == pytest.approx((0.43, 0.051), rel=0.15)
    assert found["u_pct"] == pytest.approx(np.hypot.reduce(list(parts.values())), rel=0.03)
    assert found["pmax_stc_w"] == pytest.approx(17.5 * 0.58, rel=0.01)
    width = np.ptp(found["interval_w"]) / found["pmax_stc_w"]
    assert 100 * width == pytest.approx(3.92 * found["u_pct"], rel=0.05)


def test_a_sensitivity_is_what_a_wrong_reading_does():
    def at(g, celsius):
        return stc(Record("", *curve(800), g, celsius), Coefficients(ALPHA, BETA), trials=100)

    true = at(800, 48)
    for name, other, step in (("irradiance", at(808, 48), 8), ("temperature", at(800, 50), 2)):
        change = 100 * (other.pmax_stc_w / true.pmax_stc_w - 1)
        assert true.sensitivities[name] * step == pytest.approx(change, rel=0.05)


def test_the_translation_agrees_with_ivcorrection_s_procedure_1(data):
    for record in measured_curves("sandia-outdoor")[::400]:
        g, t = record.irradiance, record.temperature
        theirs = get_corrected_IV_P1(
            {"G": [g], "T": [t], "v": [record.v], "i": [record.i]}, 0.005, -0.0739, 0.2, 0
        )
        v, i = theirs["v"][0], theirs["i"][0]
        np.testing.assert_allclose(
            to_stc(record.v, record.i, record.i.max(), g, t, 0.005, -0.0739, 0.2), (v, i)
        )
        ours = stc(record, Coefficients(0.005, -0.0739, 0.2), trials=100)
        assert ours.pmax_stc_w == pytest.approx((v * i).max(), rel=0.003)
        curves = {"G": [g], "T": [t], "v": [record.v], "i": [record.i]}
        theirs = get_corrected_IV_P1(curves, 0.005, -0.0739, 0.2, 0.002)
        ours = stc(record, Coefficients(0.005, -0.0739, 0.2, kappa=0.002), trials=100)
        assert ours.pmax_stc_w == pytest.approx((theirs["v"][0] * theirs["i"][0]).max(), rel=0.003)


def test_measured_curves_above_750_scatter_by_under_one_and_a_half_percent(data):
    bright = [record for record in measured_curves("sandia-outdoor") if record.irradiance > 750]
    watts = np.array([stc(record, trials=100).pmax_stc_w for record in bright[::3]])
    assert len(watts) > 500 and watts.std() / watts.mean() < 0.015


@pytest.mark.parametrize(
    ("light", "options", "exceeds"),
    [
        (0.98, [], False),
        (0.96, [], True),
        (0.98, ["--same-instruments"], True),
        (1.0, ["--same-instruments"], False),
    ],
)
def test_it_says_whether_a_change_exceeds_the_uncertainty(
    ivwatch, measured, light, options, exceeds
):
    command = "lab", "stc", measured(light=light), "--before", measured(910), *GIVEN, *options
    comparison = ivwatch(*command, "--json").json[0]["comparison"]
    assert comparison["change_pct"] == pytest.approx(100 * (light - 1), abs=0.3)
    assert comparison["exceeds_uncertainty"] is exceeds
    assert ("exceeds" if exceeds else "is within") in ivwatch(*command).out


def test_a_nameplate_exceeds_the_uncertainty_only_outside_the_stated_interval(ivwatch, measured):
    command = "lab", "stc", *(measured(light=x) for x in (0.988, 1.0, 1.012)), *GIVEN, "--json"
    one, *_ = ivwatch(*command).json
    low, high = one["mean_interval_w"]
    assert high - low > np.ptp(one["interval_w"])  # more curves do not mend the instruments
    for watts, outside in ((low - 0.002, True), (low + 0.002, False), (high - 0.002, False)):
        comparison = ivwatch(*command, "--nameplate", watts).json[0]["comparison"]
        assert comparison["exceeds_uncertainty"] is outside


@pytest.mark.parametrize("scatter", [0.002, 0.012])
def test_the_interval_of_three_curves_holds_the_truth_95_times_in_100(scatter):
    random, given = np.random.default_rng(1), Coefficients(ALPHA, BETA, ohms=TEN_WATTS["R_s"])
    v, i = curve(900)
    truth = stc(Record("", v, i, 900, 48), given, trials=100).pmax_stc_w

    def visit():
        g = 900 * random.normal(1, 0.0065) + random.normal(0, 3.5)
        celsius, gain = random.normal(48, 1), random.normal(1, 5e-4)
        lights = random.normal(g, scatter * g, 3)
        return [stc(Record("", v, gain * i, x, celsius), given, trials=1000) for x in lights]

    visits = [visit() for _ in range(300)]
    intervals = np.array([mean_power(curves).interval_w for curves in visits])
    held = (intervals[:, 0] < truth) & (truth < intervals[:, 1])
    assert [not compare(curves, truth).exceeds_uncertainty for curves in visits] == list(held)
    assert 0.93 <= held.mean() < 1  # Student's t errs on the wide side when scatter dominates


def test_noct_a_nameplate_and_dim_light(ivwatch, tmp_path):
    path = write(tmp_path / "bare.csv", curve(600, 20 + 25 * 600 / 800))
    assert "give --irradiance" in ivwatch("lab", "stc", path).refusal()
    command = "lab", "stc", path, "--irradiance", 600, "--air", 20
    assert "--air needs --noct" in ivwatch(*command).refusal()
    done = ivwatch(
        *command, "--noct", 45, "--nameplate", 11, "--json", "--plot", tmp_path / "p.png"
    )
    assert "below 750 W/m2" in done.err and "typical" in done.err
    assert done.json[0]["celsius"] == 38.75 and done.json[0]["comparison"]["exceeds_uncertainty"]
    assert "use --beta-pct" in ivwatch(*command, "--noct", 45, "--beta", -0.33).refusal()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("coverage = 2", "", "coverage must be given"),
        ("gain_pct = 1.3", "gain = 1.3", "'gain' is neither"),
        ("offset = 7", "offset = -7", "[irradiance] offset"),
        ("temperature = { offset = 2 }", "", "no table [temperature]"),
        ("voltage", "volts", "'volts' is not one of"),
        ("= 7", "= 7,5", "line 3"),
    ],
)
def test_a_wrong_instrument_file_is_refused(ivwatch, measured, tmp_path, old, new, cause):
    (tmp_path / "i.toml").write_text(CARULLO.replace(old, new))
    assert (
        cause in ivwatch("lab", "stc", measured(), "--instruments", tmp_path / "i.toml").refusal()
    )
