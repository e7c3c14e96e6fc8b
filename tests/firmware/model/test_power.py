from functools import cache

import numpy as np
import pytest

from ivwatch.numeric import vector
from ivwatch_tools.bench.model.logs import measured_log, with_loss
from ivwatch_tools.bench.model.simulated import gap_to_numpy, pvlib_log
from ivwatch_tools.power_model import run_model

year = cache(lambda: pvlib_log(365))
FIRST = year().index[0] // 86_400


def log(days=60):
    return year().iloc[: 96 * days].copy()


def during(table, first, last=10_000):
    day = table.index // 86_400 - FIRST
    return (day >= first) & (day <= last)


def alarms(table):
    return [number for number, day in enumerate(run_model(table, 14).days) if day["alarm"]]


def rated(table):
    return run_model(table, 14).status["watts_at_stc"]


def test_a_sound_year_is_predicted_and_raises_nothing():
    run = run_model(year(), 14)
    assert len(run.judged()) == 351 and run.status["r2"] > 0.99
    assert not any(day["alarm"] or day["sensor_fault"] for day in run.days)
    assert np.median([abs(day["loss_pct"]) for day in run.judged() if day["expected_wh"]]) < 0.4
    assert run.status["watts_at_stc"] == pytest.approx(2999, rel=0.005)
    assert run.status["temperature_coefficient_pct"] == pytest.approx(-0.40, abs=0.03)
    assert any(day["beyond_range_pct"] > 50 for day in run.days)  # winter was never seen


@pytest.mark.parametrize("bits", [np.float64, np.float32])
def test_the_fit_agrees_with_numpy(data, bits, monkeypatch):
    monkeypatch.setattr(vector, "_FLOAT", bits)
    measured = measured_log("rtc-power/power.csv")
    for table in (log(14), measured.iloc[:1400], measured.iloc[20_000:21_400]):
        assert gap_to_numpy(table) < 0.001


def test_terms_are_added_only_where_they_earn_their_place():
    table = log(15)
    table["power"] = 3 * table["irradiance"] * (1 - 0.004 * (table["temperature"] - 25))
    assert run_model(table, 14).status["terms"] == ["1", "dT"]
    table["power"] *= 1 + 0.06 * np.log(table["irradiance"].clip(lower=1) / 1000)
    status = run_model(table, 14).status
    assert "lnE" in status["terms"] and status["error_pct"] < 0.2


@pytest.mark.parametrize(
    ("narrow", "missing"),
    [
        (lambda table: table[table["irradiance"] < 500], "light above 550"),
        (lambda table: table[table["irradiance"].between(700, 850)], "range of irradiance"),
        (lambda table: table[table["temperature"].between(30, 34)], "range of temperature"),
        (lambda table: table[table["irradiance"] < 150], "more samples"),
    ],
)
def test_too_narrow_a_range_is_still_learning_and_says_what_is_missing(narrow, missing):
    run = run_model(narrow(log(30)), 14)
    assert run.judged() == [] and missing in run.status["missing"]


def test_outages_snow_and_morning_shade_are_not_learned():
    table = log(20)
    table.loc[during(table, 0, 1), "power"] = 0
    table.loc[during(table, 4, 9), "power"] *= 0.5
    table.loc[table.index % 86_400 < 9 * 3600, "power"] *= 0.8
    assert rated(table) == pytest.approx(rated(log(20)), rel=0.005)


@pytest.mark.parametrize("from_day", [0, 30])
def test_clipping_is_neither_learned_nor_a_loss(from_day):
    table = log()
    table.loc[during(table, from_day), "power"] = table["power"].clip(upper=2100)
    assert alarms(table) == []
    assert rated(table) == pytest.approx(rated(log()), rel=0.01)


def test_a_3_percent_loss_latches_is_counted_and_clears():
    table = with_loss(log(90), FIRST + 30, 0.03, 30)
    raised = alarms(table)
    assert 30 <= raised[0] < 35 and raised == list(range(raised[0], raised[-1] + 1))
    assert 60 <= raised[-1] < 65
    lost = (log(90)["power"] - table["power"]).sum() / 4000
    assert run_model(table, 14).status["lost_kwh"] == pytest.approx(lost, rel=0.25)


def test_an_outage_alarms_on_its_own_day_only():
    assert alarms(with_loss(log(), FIRST + 40, 1.0, 1)) == [40]


def test_a_fault_that_grows_for_two_years_is_never_absorbed():
    run = run_model(pvlib_log(730, ageing=0.04), 14)
    first = next(number for number, day in enumerate(run.days) if day["alarm"])
    assert first < 365 and all(day["alarm"] for day in run.days[first + 60 :])
    last_month = [day["loss_pct"] for day in run.days[-30:] if day["expected_wh"]]
    assert np.median(last_month) == pytest.approx(7.7, abs=0.4)


def test_a_pattern_that_returns_each_year_is_learned_as_season():
    table = pvlib_log(730)
    table["power"] *= 1 + 0.009 * (np.cos(2 * np.pi * np.arange(len(table)) / (96 * 365)) - 1)
    days = run_model(table, 14).days
    first, second = (
        np.median([day["average_loss_pct"] for day in days[start : start + 30]])
        for start in (170, 535)
    )
    assert first > 1.4 and abs(second) < 0.4 and not any(day["alarm"] for day in days)


@pytest.mark.parametrize("fault", [0.0, 0.03])
def test_a_season_of_5_percent_is_learned_and_said_and_hides_no_loss(fault):
    table = pvlib_log(640)
    day = np.arange(len(table)) / 96
    table["power"] *= (1 + 0.025 * np.cos(2 * np.pi * day / 365)) * (1 - fault * (day >= 500))
    run = run_model(table, 14)
    first_year = [each for each in run.days[:396] if each["alarm"]]
    assert len(first_year) > 100 and all(each["may_be_season"] for each in first_year)
    assert run.status["season"].startswith(("a swing of 4.", "a swing of 5."))
    alarms = [number for number, each in enumerate(run.days) if number >= 396 and each["alarm"]]
    assert alarms == (list(range(alarms[0], 640)) if fault else [])
    assert not fault or 500 <= alarms[0] < 505


def test_a_fault_that_was_mended_is_not_learned_as_season():
    table = pvlib_log(430)
    table.loc[table.index[96 * 120 : 96 * 230], "power"] *= 0.95
    assert run_model(table, 14).status["season"] is None


@pytest.mark.parametrize("ageing", [0.0, 0.01])
def test_the_ageing_rate_is_recovered_over_three_years(ageing):
    rate, sigma = run_model(pvlib_log(3 * 365, ageing), 14).status["ageing_pct"]["energy"]
    assert rate == pytest.approx(-100 * ageing, abs=0.2) and 0 < sigma < 0.1


def test_under_fifteen_months_give_no_ageing_rate():
    assert run_model(year(), 14).status["ageing_pct"]["energy"] is None


@pytest.mark.parametrize(
    ("column", "broken", "said"),
    [
        ("irradiance", lambda x: 640.0, "irradiance sensor is stuck"),
        ("irradiance", lambda x: -x, "reads negative"),
        ("irradiance", lambda x: 0.0, "reads dark"),
        ("irradiance", lambda x: x.where(x.index % 86_400 > 12 * 3600, 0.3 * x), "is shaded"),
        ("irradiance", lambda x: 0.92 * x, "drifts"),
        ("temperature", lambda x: 31.5, "temperature sensor is stuck"),
        ("temperature", lambda x: -127.0, "out of range"),
    ],
)
def test_a_failed_sensor_is_a_sensor_fault_and_no_loss(column, broken, said):
    table = log(70)
    table.loc[during(table, 30, 50), column] = broken(table.loc[during(table, 30, 50), column])
    days = run_model(table, 14).days
    assert sum(said in (day["sensor_fault"] or "") for day in days[30:51]) >= 8
    assert not any(day["sensor_fault"] for day in days[:30] + days[56:])
    assert not any(day["alarm"] for day in days)


def test_days_with_a_stuck_sensor_are_not_learned():
    table = log(20)
    table.loc[during(table, 0, 7), "temperature"] = 5.0
    assert rated(table) == pytest.approx(rated(log(20)), rel=0.005)
