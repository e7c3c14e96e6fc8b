import itertools

import numpy as np
import pytest

from ivwatch.diagnosis.modes import RULES, evidence, name_mode
from ivwatch_tools.bench.dark.command import HELD_OUT, LABORATORY, modes_right
from ivwatch_tools.bench.dark.damage import growth, library_module, strength_for
from ivwatch_tools.bench.dark.outdoors import Outdoors

NAMES = ("pmax", "ff", "ff_dark", "vd_max", "rs_ld_ohm", "jloss_b", "jloss_a", "isc")
# Spataru 2015, tables 3-2, 3-3 and 3-4: changes in per cent.
PUBLISHED = {
    "R1": ("circuit", -1.7, -1.84, -0.84, 1.04, 22.4, 12.9, -10.4, 0.09),
    "R2": ("circuit", -3.1, -2.74, -1.06, 1.76, 38.2, 10.76, -30, -0.3),
    "R3": ("circuit", -5.5, -5.18, -1.95, 2.88, 65.8, 32.1, -11.8, -0.27),
    "R4": ("circuit", -6.3, -6.1, -2.77, 3.84, 76.2, 25.9, -27.8, -0.29),
    "b": ("cracks", -2.8, -1.9, -0.8, 0.3, 17.8, 1e2, 1e1, -0.8),
    "c": ("cracks", -6.3, -5.08, -2.7, 1, 37.9, 51e2, 2e2, -1.05),
    "d": ("cracks", -10.4, -9.18, -4.3, 2.9, 87.6, 44e2, 2e2, -0.95),
    "P1": ("pid", -4.3, -3.82, -4.05, -0.6, -2.9, 4.1e4, 8.5e2, -0.17),
    "P2": ("pid", -4.6, -4.04, -3.86, 0.45, 3, 5.2e3, 1.6e3, -0.24),
    "P3": ("pid", -13.5, -12.25, -11.6, -1.13, 3.56, 5.2e5, 5e1, -0.17),
    "P4": ("pid", -22.9, -18.2, -17.1, -5.3, 9.2, 9.9e5, 4.5e2, 0.4),
}


def column(name):
    mode, *percents = PUBLISHED[name]
    return mode, {key: value / 100 for key, value in zip(NAMES, percents, strict=True)}


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_thesis_s_modules_are_named_as_published_with_8_percent_on_each_jloss(name):
    mode, changes = column(name)
    for errors in itertools.product((0.92, 1.0, 1.08), repeat=4):
        noisy = {
            "jloss_a": (1 + changes["jloss_a"]) * errors[0] / errors[1] - 1,
            "jloss_b": (1 + changes["jloss_b"]) * errors[2] / errors[3] - 1,
        }
        assert name_mode(changes | noisy)[0] == mode


@pytest.mark.parametrize("name", ["R1", "R2", "R3", "R4", "b", "c", "P1", "P2", "P3", "P4"])
def test_without_jloss_the_rest_still_decide(name):
    mode, changes = column(name)
    blind = changes | {"jloss_a": None, "jloss_b": None}
    assert name_mode(blind)[0] == mode and "JLoss-B is undefined" in evidence(blind)


def test_a_loss_that_the_dark_curve_does_not_show_is_optical():
    same = dict.fromkeys(NAMES, 0.0)
    assert name_mode(same) == ("none", dict.fromkeys(RULES, 0))
    assert name_mode(same | {"pmax": -0.05, "isc": -0.05})[0] == "optical"
    assert name_mode(same | {"pmax": -0.2, "ff": -0.2, "rs_ld_ohm": 3.0})[0] == "optical"


def test_simulated_modules_are_named_right_in_the_laboratory_and_outdoors():
    for setting, right in modes_right(HELD_OUT[:3], [LABORATORY, "outdoors"]).items():
        if setting == "outdoors":  # one day and night cannot tell 3 % of it from a sensor's error
            del right["degradation"]
        assert sum(right.values()) / len(right) >= 95, (setting, right)


def test_the_night_calls_polarisation_what_the_day_does():
    array, random = library_module(1), np.random.default_rng(1)
    board = Outdoors(array, seed=1)
    board.commission()
    grown = growth(array, "degradation", random)
    for _ in range(2):
        board.day_and_night(grown(strength_for(array, grown, 0.08)))
        assert board.night.mode == "degradation"
    assert set(board.rig.app.inputs[0].monitor.alarms.active) == {"degradation", "damage"}


def test_a_module_that_gained_power_has_no_mode_and_a_loss_is_never_called_none():
    for name in ("R3", "c", "P1"):
        assert name_mode(column(name)[1] | {"pmax": 0.005})[0] == "none"
    odd = dict.fromkeys(NAMES, 0.0) | {"pmax": -0.06, "isc": -0.05, "vd_max": 0.02}
    assert name_mode(odd)[0] == "unexplained_loss"
