import datetime

import numpy as np
import pvlib
import pytest
from pvmismatch import pvcell, pvconstants, pvmodule, pvstring

from ivwatch_sim.physics import faults
from ivwatch_sim.physics.array import Array
from ivwatch_sim.physics.cell import BREAKDOWN_VOLTS, recombination_for
from ivwatch_sim.physics.modules import library, module_type
from ivwatch_sim.physics.weather import Site, Weather, conditions

MODULE = module_type("Canadian_Solar_Inc__CS6K_300MS")
HALF_CUT = module_type("Jinko_Solar_Co___Ltd_JKM290M_60H")


def faulted(array, *applied, hours=12.0):
    state = array.sound_state()
    for fault in applied:
        fault.apply(state, hours)
    return array.table(1000, 25, state)


@pytest.mark.parametrize("name", [*library().columns[::700], HALF_CUT.name])
def test_an_unshaded_array_agrees_with_pvlib(name):
    module = module_type(name)
    for g, t in ((1000, 25), (800, 65), (200, 0)):
        truth = pvlib.pvsystem.singlediode(*pvlib.pvsystem.calcparams_cec(g, t, *module.cec))
        table = Array(module, modules=5, strings=2).table(g, t)
        assert table.pmp == pytest.approx(10 * truth["p_mp"], rel=0.01)
        assert table.voc == pytest.approx(5 * truth["v_oc"], rel=0.005)
        assert table.current[0] == pytest.approx(2 * truth["i_sc"], rel=0.005)


def test_a_dark_curve_agrees_with_pvlib():
    _, saturation, series, shunt, diode = pvlib.pvsystem.calcparams_cec(1000, 10, *MODULE.cec)
    dark = Array(MODULE, modules=1).dark_table(10.0)
    high = dark.current > 0.3  # below, our small second diode shows
    truth = pvlib.pvsystem.v_from_i(-dark.current[high], 0, saturation, series, 10 * shunt, diode)
    assert dark.voltage[high] == pytest.approx(truth, rel=0.002)
    assert dark.voltage[100] / dark.current[100] == pytest.approx(10 * shunt, rel=0.01)


def test_cut_ribbons_are_a_resistor_and_a_piece_that_is_cut_right_off_is_shade():
    array = Array(MODULE, modules=1)
    ribbons = faults.CutRibbons(kind="cut_ribbons", cells=12, share=0.5)
    resistor = faults.SeriesResistance(kind="series_resistance", ohms=MODULE.cec[5] * 12 / 60)
    assert faulted(array, ribbons).pmp == pytest.approx(faulted(array, resistor).pmp, rel=1e-5)
    clean = {"cells": 1, "area": 0.3, "recombination": 0, "shunt": 0}
    crack = faults.CrackedCells(kind="cracked_cells", drop=1e4, **clean)
    shade = faults.Cover(kind="cover", modules=[1], substrings=[1], opacity=0.3)
    assert faulted(array, crack).pmp == pytest.approx(faulted(array, shade).pmp, rel=0.005)
    hairline = faults.CrackedCells(kind="cracked_cells", drop=0, **clean)
    assert faulted(array, hairline).pmp == pytest.approx(faulted(array).pmp, rel=1e-3)


def pvmismatch_pmp(module, light):
    """The same string in PVMismatch. It knows only ideality 1 and 2, so the cell is refitted."""
    ours = module.cell(1000, 25)
    constants = pvconstants.PVconstants(npts=1001)
    thermal = constants.k * 298.15 / constants.q
    knee = module.vmp / module.cells_in_series + module.imp * ours.series_ohm
    volts = np.array([knee, module.voc / module.cells_in_series])
    wanted = ours.saturation_current * np.expm1(volts / ours.diode_volts)
    first, second = np.linalg.solve(np.expm1(np.outer(volts, [1, 0.5]) / thermal), wanted)
    cells = {
        share: pvcell.PVcell(
            Rs=ours.series_ohm,
            Rsh=ours.shunt_ohm / max(share, 0.1),
            Isat1_T0=first,
            Isat2_T0=second + recombination_for(ours, 1e-3),
            Isc0_T0=module.isc,
            aRBD=2e-3,
            VRBD=BREAKDOWN_VOLTS,
            Ee=share,
            pvconst=constants,
        )
        for share in np.unique(light)
    }
    layout = pvmodule.standard_cellpos_pat(module.cells_per_chain // 2, [2, 2, 2])
    modules = [
        pvmodule.PVmodule(layout, [cells[share] for share in shares.ravel()], constants, -0.5)
        for shares in light
    ]
    return pvstring.PVstring(pvmods=modules, pvconst=constants).Pstring.max()


@pytest.mark.parametrize(
    "covers",
    [
        [{"modules": [1], "substrings": [1], "cells": 1, "opacity": 0.9}],
        [{"modules": [1, 2], "cells": 20, "opacity": 0.7}],
        [{"modules": [1, 2, 3], "cells": 2, "opacity": 0.3}],
        [
            {"modules": [1], "cells": 5, "opacity": 0.8},
            {"modules": [2, 3], "cells": 20, "opacity": 0.4},
        ],
    ],
)
def test_a_shaded_string_agrees_with_pvmismatch(covers):
    module = module_type("Canadian_Solar_Inc__CS6K_300P")
    array = Array(module, modules=4)
    state = array.sound_state()
    for cover in covers:
        faults.Cover(kind="cover", **cover).apply(state, 12.0)
    ours = array.table(1000, 25, state).pmp
    assert ours < 0.95 * array.table(1000, 25).pmp
    assert ours == pytest.approx(pvmismatch_pmp(module, state.light[0]), rel=0.01)


def test_a_half_cut_module_keeps_half_its_power_with_one_half_dark():
    array = Array(HALF_CUT, modules=1)
    cover = faults.Cover(kind="cover", modules=[1], cells=20)
    assert faulted(array, cover).pmp / faulted(array).pmp == pytest.approx(0.5, abs=0.03)


def test_faults_follow_circuit_law():
    array = Array(MODULE, modules=4, strings=2)
    sound = faulted(array)
    opened = faulted(array, faults.OpenString(kind="open_string"))
    assert opened.pmp == pytest.approx(sound.pmp / 2, rel=1e-3)
    soiled = faulted(array, faults.Soiling(kind="soiling", loss=0.2))
    assert soiled.current[0] == pytest.approx(0.8 * sound.current[0], rel=1e-3)

    array = Array(MODULE, modules=4)
    sound = faulted(array)
    shorted = faulted(array, faults.ShortedBypass(kind="shorted_bypass"))
    assert shorted.voc == pytest.approx(sound.voc * 11 / 12, rel=1e-3)
    resisted = faulted(array, faults.SeriesResistance(kind="series_resistance", ohms=0.3))
    assert sound.pmp - resisted.pmp == pytest.approx(0.3 * MODULE.imp**2, rel=0.03)


def test_pid_is_worst_at_the_negative_end_and_costs_more_in_dim_light():
    array = Array(MODULE, modules=6)
    state = array.sound_state()
    faults.Pid(kind="pid").apply(state, 0.0)
    assert list(np.sign(np.diff(state.shunt[0].mean(axis=(1, 2, 3))))) == [-1, -1, -1, 0, 0]
    bright, dim = (array.table(g, 25, state).pmp / array.table(g, 25).pmp for g in (1000, 200))
    assert dim < bright < 0.95


def test_a_fault_grows_between_its_start_and_end():
    fault = faults.Soiling(kind="soiling", loss=0.1, start_h=10.0, end_h=20.0, ramp_h=4.0)
    assert [fault.strength(hours) for hours in (9, 11, 15, 20)] == [0, 0.25, 1, 0]


def test_a_moving_shadow_crosses_its_modules_in_turn():
    shadow = faults.MovingShadow(kind="moving_shadow", modules=[2, 3], width=1.0)
    darkest = []
    for hours in (34.6, 36.0, 37.4):
        state = Array(MODULE, modules=4).sound_state()
        shadow.apply(state, hours)
        darkest.append(int(np.argmin(state.light[0].mean(axis=(2, 3)))))
    assert darkest[0] == 3 and darkest[0] < darkest[1] < darkest[2] == 8


@pytest.mark.parametrize("sky", ["clear", "typical_year"])
def test_the_sun_peaks_near_noon_and_warms_the_modules(sky):
    seconds = np.arange(0, 20 * 86400, 600.0)
    weather = conditions(Site(), Weather(sky=sky), datetime.date(2025, 6, 1), seconds, 0)
    light = weather.irradiance.reshape(20, -1).mean(axis=0)
    warmth = weather.temperature.reshape(20, -1).mean(axis=0)
    assert 11.3 < np.argmax(light) / 6 < 13.3 and 600 < light.max() < 1100 and light[0] == 0
    assert warmth.max() > warmth[0] + 20
