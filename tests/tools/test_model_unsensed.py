"""`ivwatch model` on logs with no sensors."""

import pandas as pd
import pytest

from ivwatch_tools.bench.model.unsensed import unsensed_figures

NEVADA = "--latitude", 36, "--longitude", -115, "--tilt", 35


@pytest.fixture
def power(data):
    """Sixty days of the measured log, from March, with a loss of 15 % from the 41st on."""
    log = pd.read_csv(data / "rtc-power/power.csv")
    log = log[log.time.between("2016-03-01", "2016-04-30")]
    return log.assign(faulty=log.p.where(log.time < "2016-04-10", 0.85 * log.p))


def alarm_dates(days):
    return [day["date"] for day in days if day["alarm"]]


def test_each_way_finds_what_the_docs_say_on_the_measured_log(data):
    peers, sky = unsensed_figures((12, 112, 212)).values()
    assert peers["false_alarms"] <= 0.01 * peers["judged_days"] and peers["judged_days"] > 600
    assert peers["found"]["3%"]["onsets"] == sky["found"]["20%"]["onsets"] == 3
    assert sky["false_alarms"] <= 0.05 * sky["judged_days"] and sky["judged_days"] > 200


def test_inverters_judge_each_other_and_only_the_faulty_one_alarms(ivwatch, power, tmp_path):
    sibling = 2.5 * power.g * (1 - 0.004 * (power.t - 25))
    log = pd.DataFrame({"time": power.time, "p1": sibling, "p2": power.faulty})
    log.to_csv(tmp_path / "log.csv", index=False)
    days = ivwatch("model", tmp_path / "log.csv", "--json").json
    assert not alarm_dates(day for day in days if day["plant"] == "p1")
    assert (
        "2016-04-10" <= alarm_dates(day for day in days if day["plant"] == "p2")[0] < "2016-04-14"
    )


@pytest.mark.parametrize("hours_ahead", [0, 8])
def test_the_clear_sky_needs_no_time_zone(ivwatch, power, tmp_path, hours_ahead):
    time = pd.to_datetime(power.time) + pd.Timedelta(hours=hours_ahead)
    pd.DataFrame({"time": time, "p": power.faulty}).to_csv(tmp_path / "log.csv", index=False)
    assert "--latitude" in ivwatch("model", tmp_path / "log.csv").refusal()
    assert "all of" in ivwatch("model", tmp_path / "log.csv", "--tilt", 30).refusal()
    command = "model", tmp_path / "log.csv", *NEVADA
    assert "2016-04-10" <= alarm_dates(ivwatch(*command, "--json").json)[0] < "2016-04-22"
    said = ivwatch(*command, "--report", tmp_path / "page.html").out
    assert "not a clear day" in said and "a clear sky" in (tmp_path / "page.html").read_text()
