"""Verdicts by the data sheet, before the board has a baseline."""

import pytest

from support.curves import named
from support.first_days import (
    FirstDays,
    dead_module,
    dirt,
    joint,
    leaves,
    open_string,
    shunts,
    weak_cells,
)

ARRAYS = [
    ("topcon", 20, 1),
    ("topcon", 1, 1),
    ("thin-film", 4, 3),
    ("Canadian_Solar_Inc__CS5A_150M", 8, 2),
]
COLD, HOT = [(550, -10), (1050, 0), (800, 5)], [(600, 50), (1050, 75), (850, 65)]


@pytest.mark.parametrize("sensors", ["gt", "g", "t", ""])
@pytest.mark.parametrize("array", ARRAYS, ids=str)
def test_a_sound_array_shows_nothing_in_cold_or_heat(array, sensors):
    for weather in (COLD, HOT):
        for counts in (array[1:], (0, 0)):
            days = FirstDays(*array, sheet=counts, sensors=sensors)
            verdicts = [days.sweep(*conditions) for conditions in weather]
            weighed = verdicts if counts[0] else verdicts[:1]  # an inferred count may lag
            assert all(verdict.loss for verdict in weighed) and not days.monitor.sheet.misfit
            assert not any(map(named, verdicts)) and not days.events, (weather, counts)


@pytest.mark.parametrize(
    ("fault", "name", "sensors"),
    [
        (joint, "series_resistance", "gt"),
        (joint, "series_resistance", ""),
        (shunts, "pid", ""),
        (leaves, "shading", ""),
        (weak_cells, "shading", "gt"),
        (dirt, "shading", "gt"),
        (dead_module, "missing_substring", "t"),
    ],
)
def test_the_first_bright_sweep_names_a_fault(fault, name, sensors):
    assert name in named(FirstDays(sheet=(12, 1), sensors=sensors).sweep(fault=fault))


def test_an_alarm_stands_with_its_size_before_commissioning_has_finished():
    days = FirstDays(sheet=(12, 1))
    for _ in range(6):
        days.sweep(fault=joint)
    assert days.monitor.commissioning
    size = days.monitor.alarms.active["series_resistance"]
    assert size["added_ohms"] == pytest.approx(5, rel=0.15)


@pytest.mark.parametrize("array", ARRAYS, ids=str)
def test_the_sensors_give_the_counts(array):
    days = FirstDays(*array, sheet=(0, 0))
    days.sweep(800, 35)
    assert days.monitor.sheet.values() == {
        "UsedModules": array[1],
        "UsedStrings": array[2],
        "Guessed": [],
    }


def test_without_sensors_the_counts_are_said_to_be_guessed():
    days = FirstDays(strings=2, sheet=(0, 0), sensors="")
    for g in (400, 400, 400, 900, 900, 900):
        days.sweep(g, 50)
    values = days.monitor.sheet.values()
    assert (values["UsedModules"], values["UsedStrings"]) == (12, 2)
    assert sorted(values["Guessed"]) == ["modules", "strings"]


def test_parallel_strings_under_cloud_are_not_taken_for_one_with_cells_missing():
    days = FirstDays("thin-film", 4, 3, sheet=(4, 0), sensors="")
    assert not named(days.sweep(380, 20)) and days.monitor.sheet.strings == 1


def test_a_step_too_small_for_the_data_sheet_s_doubt_is_still_named():
    assert named(FirstDays(sheet=(0, 0), sensors="").sweep(fault=weak_cells)) == {"shading"}


def test_a_string_that_opens_does_not_lower_the_inferred_count():
    days = FirstDays(strings=2, sheet=(0, 0))
    for fault in [None] * 3 + [open_string] * 6:
        days.sweep(fault=fault)
    assert days.monitor.sheet.strings == 2 and days.monitor.alarms.active


@pytest.mark.parametrize("counts", [(9, 2), (12, 1), (40, 2)])
def test_counts_that_cannot_be_this_array_s_judge_nothing(counts):
    days = FirstDays(strings=2, sheet=counts)
    verdict = days.sweep()
    assert days.monitor.sheet.misfit and not verdict.loss and not named(verdict)
    assert days.monitor.commissioning.accepted == 1


def test_the_early_warning_hears_only_sweeps_judged_by_the_learned_baseline():
    days = FirstDays(sheet=(12, 1))
    days.day()
    monitor = days.monitor
    assert monitor.baseline and not monitor.sheet and monitor.early.parts.seen == 0
    assert abs(days.sweep().loss.whole) < 0.01 and monitor.early.parts.seen == 1
