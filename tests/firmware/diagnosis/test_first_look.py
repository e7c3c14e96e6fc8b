"""The warning that the array looked faulty from the start."""

import pytest

from support.first_days import SWEEPS, FirstDays, joint, leaves, ruined_joint, weak_cells

SHEET = 12, 1


@pytest.mark.parametrize(
    ("fault", "sheet", "seen"),
    [
        (joint, SHEET, "series_resistance"),
        (ruined_joint, None, "suspect"),
        (weak_cells, None, "weak_cells"),
        (weak_cells, SHEET, "weak_cells"),
    ],
)
def test_it_outlasts_the_baseline_that_takes_the_fault_for_normal(fault, sheet, seen):
    days = FirstDays(sheet=sheet)
    days.day(fault)
    assert days.monitor.baseline and days.warning == seen
    days.day(fault)
    assert list(days.monitor.alarms.active) == ["faulty_start"]
    assert days.events.count(("alarm", "faulty_start")) == 1
    assert not days.monitor.alarms.any_news()


@pytest.mark.parametrize("sensors", ["gt", ""])
def test_a_deep_step_that_keeps_commissioning_from_finishing_is_told(sensors):
    days = FirstDays(sensors=sensors)
    days.day(leaves)
    assert days.monitor.progress(SWEEPS) == 0 and days.warning == "shading"


@pytest.mark.parametrize("sheet", [None, (0, 0)])
@pytest.mark.parametrize("array", [("topcon", 12, 1), ("thin-film", 4, 3)], ids=str)
def test_a_sound_array_is_learned_in_silence(array, sheet):
    days = FirstDays(*array, sheet=sheet, sensors="")
    days.day()
    assert [kind for kind, _ in days.events] == ["commissioned"]


def test_the_shadow_of_an_hour_is_no_warning_even_if_most_sweeps_fall_in_it():
    days = FirstDays(sheet=SHEET)
    for step in range(2 * SWEEPS):
        days.sweep(fault=leaves, hour=9.5 + step / (2 * SWEEPS))
    days.day()
    assert days.monitor.baseline and ("alarm", "faulty_start") not in days.events


def test_a_fault_in_fewer_than_half_of_the_sweeps_is_no_warning():
    days = FirstDays(sheet=SHEET)
    for hour in range(9, 14):
        days.sweep(fault=leaves, hour=hour)
    days.day()
    assert days.monitor.baseline and ("alarm", "faulty_start") not in days.events


def test_it_goes_only_when_a_new_commissioning_finds_the_array_sound():
    days = FirstDays()
    days.day(weak_cells)
    days.day()
    assert days.warning, "a repair alone leaves the baseline wrong"
    for fault, warning in ((weak_cells, "weak_cells"), (None, None)):
        days.monitor.recommission("commanded")
        assert days.warning
        days.day(fault)
        assert days.monitor.baseline and days.warning == warning
    assert days.events[-1] == ("cleared", "faulty_start")
