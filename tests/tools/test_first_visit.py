"""`diagnose` with a data sheet, with peers, and with neither."""

import numpy as np
import pytest
from pvlib import pvsystem

from ivwatch.diagnosis.rated import circuit_of, whole_count
from ivwatch_sim.physics.modules import module_type
from ivwatch_tools.bench.site.scoring import FLEETS, fleet_figures, site_rates
from ivwatch_tools.bench.site.sites import simulated_site
from ivwatch_tools.first_visit.catalogue import find_module
from ivwatch_tools.first_visit.sheet import from_figures

NAME = "Canadian_Solar_Inc__CS6P_260P"
MODULE = module_type(NAME)
SHEET = ("--datasheet", f"{MODULE.isc},{MODULE.voc},{MODULE.imp},{MODULE.vmp}")


def string(modules=20, strings=1, g=900.0, t=45.0, ohms=0.0, module=MODULE, **stated):
    """pvlib's curve of a string with its cable, and `ohms` more for each module."""
    circuit = pvsystem.calcparams_cec(np.float64(g), t, *module.cec)
    v = np.linspace(0, 1, 120) * pvsystem.v_from_i(0.0, *circuit)
    i = pvsystem.i_from_v(v, *circuit)
    v = modules * (v - ohms * i) - 0.015 * (modules - 1) * i
    points = {"v": v[v >= 0], "i": strings * i[v >= 0]}
    cells = {name: " ".join(f"{x:.6g}" for x in values) for name, values in points.items()}
    return {"g": g, "t": t} | cells | stated


@pytest.fixture
def diagnose(ivwatch, tmp_path):
    def run(strings, *options, without=()):
        names = [name for name in strings[0] if name not in without]
        rows = [names, *([str(each[name]) for name in names] for each in strings)]
        (tmp_path / "site.csv").write_text("".join(",".join(row) + "\n" for row in rows))
        return ivwatch("diagnose", tmp_path / "site.csv", "--json", *options)

    return run


def faults(verdict):
    return [finding["fault"] for finding in verdict["findings"]]


@pytest.mark.parametrize("cohort", FLEETS)
def test_measured_fleets_against_their_data_sheets_and_their_peers(data, cohort):
    fleet = fleet_figures(cohort)
    assert fleet["worst_error_points"] <= 1.5
    assert fleet["under_90_with_a_finding"] == fleet["under_90"] > 15
    assert set(fleet["worst_by_peers"]) == set(fleet["worst_by_data_sheet"])


def test_a_few_simulated_sites_are_judged_as_in_the_benchmark():
    for rates in site_rates(simulated_site(index) for index in (48, 49, 50)):
        found = [rates["flagged"][kind] for kind in ("shading", "series_resistance", "pid")]
        assert rates["flagged"]["sound"] <= 0.03
        assert np.mean(found) >= (0.9 if rates["sensors"] else 0.5)


@pytest.mark.parametrize("reference", [SHEET, ("--module", "cs6p-260p")])
@pytest.mark.parametrize(("g", "t"), [(1000.0, 25.0), (600.0, 5.0), (1100.0, 68.0)])
def test_a_sound_string_performs_as_pvlib_expects(diagnose, reference, g, t):
    (verdict,) = diagnose([string(14, 2, g, t)], *reference).json
    assert verdict["performance_pct"] == pytest.approx(100, abs=1.5)
    assert (verdict["modules"], verdict["strings"], faults(verdict)) == (14, 2, [])
    assert verdict["performance_pct"] + verdict["power_loss_pct"] == pytest.approx(100, abs=0.5)
    assert verdict["stc"]["pmp"] == pytest.approx(28 * MODULE.imp * MODULE.vmp, rel=0.04)


def test_every_runtime_names_and_sizes_a_bad_joint(diagnose, runtime):
    (verdict,) = diagnose([string(ohms=0.35)], *SHEET, "--runtime", runtime).json
    assert faults(verdict) == ["series_resistance"]
    assert verdict["findings"][0]["size"]["added_ohms"] == pytest.approx(7, rel=0.15)
    assert max(verdict["expected_curve"]["v"]) == pytest.approx(verdict["voc"], rel=0.01)
    peers = diagnose([string(), string(), string(ohms=0.35)], "--peers", "--runtime", runtime).json
    assert list(map(faults, peers)) == [[], [], ["series_resistance"]]


def test_a_stated_length_shows_dead_modules_that_an_inferred_one_hides(diagnose):
    (inferred,) = diagnose([string(17)], *SHEET).json
    assert faults(inferred) == [] and "inferred from Voc" in inferred["notes"][0]
    for stated in (
        diagnose([string(17)], *SHEET, "--modules", 20),
        diagnose([string(17) | {"modules": 20}], *SHEET),
    ):
        assert faults(stated.json[0]) == ["missing_substring"]
        assert stated.json[0]["performance_pct"] == pytest.approx(85, abs=1)


def test_age_and_cable_lower_what_is_expected(diagnose):
    long_cable = [string(ohms=0.2)]
    assert faults(diagnose(long_cable, *SHEET).json[0])
    (allowed,) = diagnose(long_cable, *SHEET, "--cable-ohms", 4.285).json
    assert not faults(allowed) and allowed["performance_pct"] == pytest.approx(100, abs=1)
    new, old = (diagnose([string()], *SHEET, "--age", years).json[0] for years in (0, 10))
    assert old["expected"]["pmp"] == pytest.approx(0.935 * new["expected"]["pmp"], rel=0.003)


@pytest.mark.parametrize("reference", [SHEET, ("--peers",)])
def test_without_sensors_the_shape_is_judged_and_that_is_said(diagnose, reference):
    strings = [string(g=700.0), string(g=950.0), string(), string(ohms=0.5)]
    verdicts = diagnose(strings, *reference, without=("g", "t")).json
    assert [bool(faults(each)) for each in verdicts] == [False, False, False, True]
    assert all("only the curve's shape is judged" in " ".join(each["notes"]) for each in verdicts)
    assert verdicts[0]["loss_basis"] == {"current": "shape", "voltage": "shape"}


def test_no_temperature_explains_a_third_of_voc(diagnose):
    (verdict,) = diagnose([string(13)], *SHEET, "--modules", 20, without=("t",)).json
    assert "missing_substring" in faults(verdict)


def test_a_file_s_own_module_is_used_and_an_unknown_one_is_said(diagnose):
    outcome = diagnose([string() | {"module": "CS6P-260P"}, string() | {"module": "Nonesuch 9"}])
    assert [each["reference"] for each in outcome.json] == ["data sheet", None]
    assert outcome.code == 0 and "'Nonesuch 9' is not in" in outcome.err


def test_a_shorter_string_is_no_lost_substring_but_is_still_judged(diagnose):
    strings = [string(20, t=40.0 + k) for k in range(9)]
    strings += [string(18), string(16, ohms=0.4), string(20, 2), string(18, g=400.0)]
    *long, short, bad, double, dim = diagnose(strings, "--peers").json
    assert not any(map(faults, [*long, short, double]))
    assert (
        short["performance_pct"] == pytest.approx(100, abs=1) and short["group"] != long[0]["group"]
    )
    assert "another length" in short["notes"][0] and "in parallel" in double["notes"][0]
    assert faults(bad) == ["series_resistance"] and not dim["enabled"]


def test_peers_that_are_all_bad_are_said_to_be(diagnose):
    outcome = diagnose([string(ohms=0.9 + 0.01 * k) for k in range(6)], "--peers")
    assert "all of them are bad" in outcome.err
    assert all(faults(each) == ["suspect"] for each in outcome.json)


def test_one_curve_has_no_peers(diagnose):
    outcome = diagnose([string()], "--peers")
    assert outcome.json[0]["performance_pct"] is None and "two or more" in outcome.err


@pytest.mark.parametrize(
    ("curve", "suspect"),
    [
        (string(t=70.0), "no"),
        (string(ohms=0.9), "yes"),
        (string(4, module=module_type("thin-film")), "no"),
        (string(4, ohms=14.0, module=module_type("thin-film")), "undefined"),
        (string(4, ohms=35.0, module=module_type("thin-film")), "yes"),
    ],
)
def test_physics_alone_suspects_what_no_sound_module_gives(diagnose, curve, suspect):
    (verdict,) = diagnose([curve]).json
    assert verdict["suspect"] == suspect and (faults(verdict) == ["suspect"]) == (suspect == "yes")


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (("--datasheet", "9,12,37,5,8,56,30,4"), "four numbers"),
        (("--datasheet", "8.56,30.4,9.12,37.5"), "Imp must be below Isc"),
        (("--datasheet", "9.12,37.5,9.1,37.4"), "no module has"),
        (("--datasheet", "9.12,37.5,nan,30"), "needs a number"),
        (("--module", "CS6P-261P"), "The nearest are Canadian_Solar_Inc__CS6P_26"),
        (("--module", "Canadian"), "fits"),
        (("--module", ""), "is not in"),
        (("--peers", "--age", "5"), "--age has no meaning with --peers"),
        (("--peers", *SHEET), "not allowed with"),
    ],
)
def test_a_reference_that_cannot_be_is_refused(diagnose, options, said):
    assert said in diagnose([string()], *options).refusal()


def test_sandia_s_library_is_searched_too():
    assert find_module("shell solar st40").rated[:2] == pytest.approx((2.68, 23.3), rel=0.05)


@pytest.mark.parametrize("name", [NAME, "topcon", "heterojunction", "thin-film"])
def test_four_figures_give_back_pvlib_s_circuit(name):
    module = module_type(name)
    circuit = pvsystem.calcparams_cec(np.float64(1000), 25.0, *module.cec)
    found = pvsystem.singlediode(*circuit)
    rated = tuple(float(found[key]) for key in ("i_sc", "v_oc", "i_mp", "v_mp"))
    ohms = rated[1] / rated[0]
    resistance, leak = circuit_of(rated, circuit[4] / rated[1])
    assert resistance == pytest.approx(circuit[2] / ohms, abs=0.002)
    assert leak == pytest.approx(ohms / circuit[3], abs=0.003)
    at_stc = from_figures(rated).figures(np.array([1000.0]), np.array([25.0]))[0]
    assert at_stc == pytest.approx(rated)


def test_a_count_is_rounded_up_because_faults_only_lower_a_figure():
    assert [whole_count(ratio, 0.01) for ratio in (0.6, 1.05, 2.3, 19.7, 20.3)] == [1, 1, 3, 20, 20]


def test_a_loss_is_reported_where_the_points_are_too_few_to_name_it(diagnose):
    v = np.array([0.0, 15.0, *np.linspace(17, 36, 20)])
    i = 9 * (1 - (v / 36) ** 3)
    curve = {"g": 1000, "t": 25, "v": " ".join(map(str, v)), "i": " ".join(map(str, i))}
    (verdict,) = diagnose([curve], *SHEET).json
    assert faults(verdict) == ["unexplained_loss"] and "too few points" in verdict["reason"]
    assert verdict["power_loss_pct"] == pytest.approx(100 - verdict["performance_pct"], abs=0.5)


@pytest.mark.parametrize("alive", [1, 3, 7])
def test_a_string_that_is_mostly_dead_has_a_finding(diagnose, alive):
    (verdict,) = diagnose([string(alive)], *SHEET, "--modules", 20).json
    assert "missing_substring" in faults(verdict)
    assert verdict["power_loss_pct"] == pytest.approx(100 - 5 * alive, abs=2)


def test_a_tracer_s_own_prediction_stands_in_for_an_unknown_module(ivwatch, data):
    outcome = ivwatch("diagnose", data.parent / "cases/curves/solmetric.csv", "--json")
    (verdict,) = outcome.json
    assert verdict["performance_pct"] == pytest.approx(100 * 5674 / (590 * 10.3), abs=0.3)
    assert verdict["expected"]["voc"] == 710 and "tracer's own prediction" in outcome.err
