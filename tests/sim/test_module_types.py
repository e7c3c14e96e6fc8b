import numpy as np
import pandas as pd
import pvlib
import pytest

from ivwatch_sim.errors import InputError
from ivwatch_sim.physics import faults
from ivwatch_sim.physics.array import Array
from ivwatch_sim.physics.modules import module_type
from ivwatch_sim.scenario import load

TYPICAL = ["topcon", "heterojunction", "thin-film"]
CDTE_IN_TWO_BLOCKS = "First_Solar__Inc__FS_4120_3"
TRIPLE_JUNCTION = "Xunlight_XR36_300"


@pytest.mark.parametrize("name", [*TYPICAL, CDTE_IN_TWO_BLOCKS, TRIPLE_JUNCTION])
def test_a_sound_string_agrees_with_pvlib(name):
    module = module_type(name)
    for g, t in ((1000, 25), (1100, -10), (800, 65), (200, 0), (50, 30)):
        parameters = pvlib.pvsystem.calcparams_cec(g, t, *module.cec)
        truth = pvlib.pvsystem.singlediode(*parameters)
        table = Array(module, modules=3).table(g, t)
        assert table.pmp == pytest.approx(3 * truth["p_mp"], rel=0.004)
        assert table.voc == pytest.approx(3 * truth["v_oc"], rel=0.001)
        current = pvlib.pvsystem.i_from_v(table.voltage / 3, *parameters)
        assert table.current == pytest.approx(current, abs=0.015 * truth["i_sc"])


@pytest.mark.parametrize(
    ("name", "fill_factor", "voc_coefficient", "pmp_coefficient"),
    [
        ("topcon", 0.79, -0.25, -0.30),
        ("heterojunction", 0.81, -0.24, -0.28),
        ("thin-film", 0.73, -0.28, -0.32),
    ],
)
def test_a_typical_module_meets_its_data_sheet(name, fill_factor, voc_coefficient, pmp_coefficient):
    module = module_type(name)
    rated, hot = (Array(module, modules=1).table(1000, t) for t in (25, 50))
    ratings = module.isc, module.voc, module.imp * module.vmp
    assert (rated.current[0], rated.voc, rated.pmp) == pytest.approx(ratings, rel=0.003)
    assert rated.pmp / rated.voc / rated.current[0] == pytest.approx(fill_factor, abs=0.01)
    assert 100 * (hot.voc / rated.voc - 1) / 25 == pytest.approx(voc_coefficient, abs=0.005)
    # The fit is not given the coefficient of power.
    assert 100 * (hot.pmp / rated.pmp - 1) / 25 == pytest.approx(pmp_coefficient, abs=0.03)


@pytest.mark.parametrize(
    ("name", "measured", "voc_error", "power_error"),
    [
        ("heterojunction", "HIT05662", 0.02, 0.03),
        ("heterojunction", "HIT05667", 0.02, 0.03),
        # These have a fill factor of 0.61, which rises with heat. Today's CdTe has neither.
        ("thin-film", "CdTe75638", 0.03, 0.10),
        ("thin-film", "CdTe75669", 0.03, 0.10),
    ],
)
def test_light_and_heat_act_as_on_measured_modules(data, name, measured, voc_error, power_error):
    matrix = pd.read_csv(data / "mpert/mpert_matrices.csv")
    matrix = matrix[(matrix.module == measured) & (matrix.g_wm2 >= 200)]
    matrix = matrix.set_index(["g_wm2", "t_cell_c"])
    array = Array(module_type(name), modules=1)
    tables = [array.table(g, t) for g, t in matrix.index]
    # Power per ampere of Isc, since the measured Isc is not quite proportional to the light.
    for ours, theirs, error in (
        ([table.voc for table in tables], matrix.voc_v, voc_error),
        ([t.pmp / t.current[0] for t in tables], matrix.pmp_w / matrix.isc_a, power_error),
    ):
        ratio = ours / theirs
        assert np.abs(ratio / ratio[1000, 25] - 1).max() < error


@pytest.mark.parametrize(
    ("name", "thin_film", "wiring"),
    [
        (CDTE_IN_TWO_BLOCKS, True, (108, 1, 1)),
        ("Honda_Soltec_HEM120PUB", True, (150, 1, 1)),
        ("First_Solar__Inc__FS_6420", True, (264, 1, 1)),
        ("Zytech_Solar_ZT235P", False, (60, 3, 1)),  # wafers, filed under thin film
    ],
)
def test_thin_film_entries_of_the_library_are_one_chain(name, thin_film, wiring):
    module = module_type(name)
    assert module.thin_film == thin_film
    assert (module.cells_in_series, module.substrings, module.halves) == wiring


def test_covered_thin_film_cells_break_down_softly_and_no_diode_spares_them():
    array = Array(module_type("thin-film"), modules=2)
    sound = array.table(1000, 25)

    def volts_per_covered_cell(cells, share_of_isc):
        state = array.sound_state()
        faults.Cover(kind="cover", modules=[1], cells=cells).apply(state, 0.0)
        amps = share_of_isc * array.module.isc
        covered, whole = (
            np.interp(amps, table.current[::-1], table.voltage[::-1])
            for table in (array.table(1000, 25, state), sound)
        )
        return covered / cells - whole * (528 - cells) / 528 / cells

    assert -4.5 < volts_per_covered_cell(1, 0.8) < volts_per_covered_cell(1, 0.1) - 0.8 < -3
    # Sixty cells take more than their module gives, which a bypass diode would prevent.
    assert volts_per_covered_cell(60, 0.8) == pytest.approx(
        volts_per_covered_cell(1, 0.8), rel=0.02
    )


def test_thin_film_has_no_bypass_diode_to_short(tmp_path):
    path = tmp_path / "s.toml"
    path.write_text('[array]\nmodule = "thin-film"\n[[fault]]\nkind = "shorted_bypass"\n')
    with pytest.raises(InputError, match="thin film has none"):
        load(path)


def test_a_misspelt_type_is_suggested():
    with pytest.raises(InputError, match="did you mean 'thin-film'"):
        module_type("thin_film")
