import numpy as np
import pandas as pd
import pytest

from ivwatch_sim.physics import faults
from ivwatch_sim.physics.array import Array
from ivwatch_sim.physics.modules import module_type
from ivwatch_tools.lab.assess.assessment import TESTS
from ivwatch_tools.lab.assess.cells import calibrated
from support.modules import ISC, dark, light, pmp, write

ARRAY = Array(module_type("Canadian_Solar_Inc__CS6K_300MS"), modules=1, spread=0.005)


@pytest.fixture
def assess(ivwatch, tmp_path):
    return lambda *options, folder=tmp_path: ivwatch(
        "lab", "assess", folder, *options, "--json"
    ).json[0]


def simulated(path, state):
    table = ARRAY.table(1000, 25, state)
    noise = np.random.default_rng(len(str(path))).normal(0, 0.003, len(table.current))
    return write(path, (table.voltage, table.current + noise))


def test_sandia_s_module_gives_its_published_beta(assess, data):
    found = assess(folder=data / "sandia-outdoor")
    assert found["temperature"]["beta"]["per_kelvin"] == pytest.approx(-0.0739, rel=0.1)
    assert not found["efficiency"]["low_shunt_sign"] and not found["steps"]["lasting"]
    assert found["no_data"] == ["trends", "dark_fits", "shunts", "hot_spot"]


def test_a_poor_irradiance_sensor_is_not_taken_for_degradation(assess, data):
    found = assess(folder=data / "cwru-outdoor")
    assert found["mode"] in ("undefined", "none") and "only beta holds" in found["warnings"][-1]


def test_mpert_s_coefficients_agree_with_its_own_rows_at_one_sun(assess, ivwatch, data):
    table = pd.read_csv(data / "mpert/mpert_matrices.csv")
    signs = {}
    for module, rows in table.groupby("module"):
        found, one_sun = assess("--module", module, folder=data / "mpert"), rows[rows.g_wm2 == 1000]
        for name, column in (("beta", "voc_v"), ("gamma", "pmp_w"))[: 1 + ("Si" in module[1:3])]:
            slope = np.polyfit(one_sun.t_cell_c, one_sun[column], 1)[0]
            tolerance = 0.25 if module.startswith(("aSi", "CIGS39")) else 0.1
            assert found["temperature"][name]["per_kelvin"] == pytest.approx(
                slope, rel=tolerance
            ), module
        signs[module] = found["efficiency"]["low_shunt_sign"]
    assert signs["CIGS39013"] and not signs["xSi11246"] and not signs["HIT05662"]
    assert "give --module" in ivwatch("lab", "assess", data / "mpert").refusal()


@pytest.mark.parametrize("planted", [44])
def test_the_leaky_cell_planted_in_a_simulated_module_is_the_worst(assess, tmp_path, planted):
    shunts = np.random.default_rng(planted).uniform(0, 0.03, 60)
    shunts[planted - 1] = 0.05
    for cell in range(1, 61):
        state = ARRAY.sound_state()
        state.shunt.reshape(-1)[:] = shunts
        state.light.reshape(-1)[cell - 1] = 0
        simulated(tmp_path / f"cell_{cell}.csv", state)
    assert assess()["hot_spot"]["worst_cell"] == str(planted)
    assert "bypass diode" in assess("--test-voltage", 12)["warnings"][0]


def test_shunt_readings_are_calibrated_and_weak_cells_named(assess, tmp_path):
    ohms = dict.fromkeys(range(1, 37), 200.0) | {5: 30.0, 20: 12.0}
    rows = "".join(f"{cell};{900 / x:.4f}\n".replace(".", ",") for cell, x in ohms.items())
    (tmp_path / "shunts.csv").write_text("Cell;Reading (mV)\n" + rows)
    write(tmp_path / "flash.csv", light())
    assert "need a calibration" in assess()["warnings"][0]
    (tmp_path / "known.csv").write_text("ohm,mv\n10,90\n100,9\n1000,0.9\n")
    found = assess()
    assert (found["shunts"]["weak_cells"], found["mode"]) == (["20", "5"], "shunts")
    assert found["shunts"]["module_ohm"] == pytest.approx(sum(ohms.values()), rel=1e-4)
    assert calibrated({"a": 3.0}, [(100.0, 9.0)], []) == pytest.approx({"a": 300})


@pytest.mark.parametrize("with_dark", [True, False])
@pytest.mark.parametrize(
    ("mode", "last"),
    [
        ("none", {}),
        ("optical", {"isc": 0.92 * ISC}),
        ("circuit", {"rs": 0.7}),
        ("pid", {"i02": 5e-4, "n2": 3.0, "rsh": 100.0}),
    ],
)
def test_a_series_gives_the_trends_and_the_mode(assess, tmp_path, mode, last, with_dark):
    for date, module in (("2024-05-01", {}), ("2025-05-01", {}), ("2026-05-01", last)):
        write(tmp_path / f"light {date}.csv", light(**module))
        if with_dark:
            write(tmp_path / f"dark {date}.csv", dark(**module))
    found = assess("--cells", 60)
    assert found["mode"] == mode and found["trends"]["hours"] == [0, 8760, 17_520]
    assert found["trends"]["change_pct"]["pmp"] == pytest.approx(
        100 * (pmp(**last) / pmp() - 1), abs=0.05
    )
    if with_dark:
        assert found["dark_fits"][-1]["rs_ohm"] == pytest.approx(last.get("rs", 0.4), rel=0.02)


def test_a_cracked_cell_s_step_is_found(assess, tmp_path):
    state = ARRAY.sound_state()
    faults.CrackedCells(kind="cracked_cells", cells=1, area=0.3, drop=1e4).apply(state, 0)
    simulated(tmp_path / "flash.csv", state)
    found = assess()
    assert found["mode"] == "cracks" and 15 < found["steps"]["lost_current_pct"] <= 30


@pytest.mark.parametrize(("rsh", "sign"), [(2000.0, False), (100.0, True)])
def test_efficiency_against_irradiance_shows_a_low_shunt(assess, tmp_path, rsh, sign):
    for g in (200, 400, 600, 800, 1000):
        write(tmp_path / f"{g}.csv", light(isc=ISC * g / 1000, rsh=rsh), g=g, t=25)
    found = assess("--area", 1.6)["efficiency"]
    assert found["low_shunt_sign"] is sign
    assert found["efficiency_pct"][-1] == pytest.approx(pmp(rsh=rsh) / 16, rel=1e-3)


def test_it_lists_what_it_lacked_and_what_it_left_out(ivwatch, tmp_path):
    (tmp_path / "invoice.csv").write_text("item,price\nmodule,90\n")
    assert "data for none of the tests" in ivwatch("lab", "assess", tmp_path).refusal()
    for celsius in (30, 45, 60):
        write(tmp_path / f"temperature {celsius}.csv", light(celsius=celsius), t=celsius)
    done = ivwatch("lab", "assess", tmp_path, "--report", tmp_path / "r.html")
    assert "left out" in done.err and "invoice.csv" in done.err and "beta, of Voc" in done.out
    assert TESTS["hot_spot"] in done.out and TESTS["hot_spot"] in (tmp_path / "r.html").read_text()
