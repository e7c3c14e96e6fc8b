import datetime

import numpy as np
import pandas as pd
import pytest

from ivwatch_tools.bench.model import logs
from ivwatch_tools.bench.model.simulated import pvlib_log
from ivwatch_tools.readers.log_layout import LogOptions
from ivwatch_tools.readers.power_log import read_power_log

LOG = pvlib_log(16).round(1)
TIMES = [datetime.datetime.fromtimestamp(second, datetime.UTC) for second in LOG.index]


def write(path, heading="time,p,g,t", row="{0:%Y-%m-%d %H:%M:%S},{1},{2},{3}", days=16, scale=1):
    columns = TIMES, (LOG["power"] * scale).round(4), LOG["irradiance"], LOG["temperature"]
    rows = [row.format(*values) for values in zip(*columns, strict=True)]
    path.write_text("\n".join([heading, *rows[: 96 * days]]), encoding="utf-8")
    return path


@pytest.fixture
def path(tmp_path):
    return tmp_path / "log.csv"


@pytest.mark.parametrize(
    ("heading", "row", "scale"),
    [
        ("timestamp,p_dc_w,poa_wm2,t_mod_c", "{0:%Y-%m-%dT%H:%M:%S-05:00},{1},{2},{3}", 1),
        (
            "Date,Time,DC Power (kW),POA [W/m²],Module Temp (°C)",
            "{0:%d/%m/%Y,%H:%M},{1},{2},{3}",
            0.001,
        ),
        ("Site 7\n\nDateTime\tPower\tIrradiance\tTcell", "{0:%m/%d/%Y %I:%M %p}\t{1}\t{2}\t{3}", 1),
        (
            "Zeit;Leistung;Einstrahlung;Temperatur\n;kW;W/m2;°C",
            "{0:%d.%m.%Y %H:%M};{1};{2};{3}",
            0.001,
        ),
        ("time,p_ac_w,p_dc_w,g,t_amb,t", "{0:%d %b %Y %H:%M},0,{1},{2},,{3}", 1),
        (",p,g,t", "{0:%Y/%m/%d %H:%M},{1},{2},{3}", 1),
        ("time p g t", "{0:%Y%m%dT%H%M%S} {1} {2} {3}", 1),
    ],
)
def test_a_logger_s_spellings_give_the_same_log(path, heading, row, scale):
    pd.testing.assert_frame_equal(read_power_log(write(path, heading, row, scale=scale)), LOG)


@pytest.mark.parametrize("separator", [";", "\t", "|"])
def test_a_decimal_comma_in_the_last_column_alone_is_no_separator(path, separator):
    rows = [f"2025-05-01 00:{minute}0;0;0;11,{minute}" for minute in range(6)]
    path.write_text("\n".join(["time;p;g;t", *rows]).replace(";", separator))
    assert list(read_power_log(path)["temperature"]) == [11.0, 11.1, 11.2, 11.3, 11.4, 11.5]


def test_gaps_repeats_and_disorder_change_only_what_they_must(path):
    heading, *rows = write(path).read_text().splitlines()
    rows[140] = rows[140].split(",")[0] + ",,,"
    off_grid = rows[60].replace(":00:00", ":07:30")
    path.write_text(
        "\n".join([heading, *rows[300:], off_grid, *rows[:250], *rows[40:50], "Total,1,2,3"])
    )
    table = read_power_log(path)
    assert table.index.is_monotonic_increasing and len(table) == len(LOG) - 50 - 1 + 1
    assert table["seconds"].sum() == 900 * (len(LOG) - 51)


def test_an_ambiguous_date_is_named_and_never_guessed(ivwatch, path):
    write(path, row="{0:%d/%m/%Y %H:%M},{1},{2},{3}", days=10)
    message = ivwatch("model", path).refusal()
    assert "line 2" in message and "01/04/2025" in message and "--date-order dmy" in message
    table = read_power_log(path, log=LogOptions(date_order="dmy"))
    assert list(table.index) == list(LOG.index[:960])


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "empty"),
        ("time,p,g,t\n", "fewer than two rows"),
        ("time,watt,g,t\n2025-01-01 12:00,1,2,3", "line 1: no power column"),
        ("time,p,g\n2025-01-01 12:00,1,2", "no temperature column"),
        ("time,p,g,t\n2025-01-01 12:00,1,2,3\n2025-13-01 12:00,1,2,3", "line 3: '2025-13-01"),
        ("time,p,g,t\n2025-01-01 12:00,1,high,3", "line 2: 'high' is not a number"),
        ("time,p,g,t\n2025-01-01 12:00,1,2,\n2025-01-01 12:10,1,2,", "no row holds a module or"),
        ("time,p,g,t\n2025-01-01,1,2,3\n2025-01-02,1,2,3", "over 3 hours apart"),
    ],
)
def test_a_bad_log_gets_one_line(ivwatch, path, content, expected):
    path.write_text(content)
    assert "log.csv" in (message := ivwatch("model", path).refusal()) and expected in message


def test_every_runtime_gives_the_same_days(ivwatch, path, runtime):
    command = ("model", write(path), "--learn-days", 7, "--json")
    expected, lines = ivwatch(*command).json, ivwatch(*command, "--runtime", runtime).json
    assert [line["date"] for line in lines] == [f"2025-04-{day:02}" for day in range(8, 17)]
    for key in ("measured_wh", "expected_wh", "alarm"):
        assert [line[key] for line in lines] == pytest.approx([line[key] for line in expected])


def test_a_short_log_says_that_it_is_still_learning(ivwatch, path, tmp_path):
    outcome = ivwatch("model", write(path, days=3), "--json", "--report", tmp_path / "out.html")
    assert (outcome.code, outcome.out) == (0, "") and "still learning" in outcome.err
    assert "Still learning" in (tmp_path / "out.html").read_text()


@pytest.mark.parametrize("start", logs.REPORTED_STARTS)
def test_rtc_power_meets_its_targets(data, start):
    figures = logs.rtc_from(start)
    assert figures["error_8_weeks_pct"] <= 1 and figures["error_rest_pct"] <= 1.5
    assert figures["false_alarms"] <= 0.02 * figures["sound_days"] and not figures["sensor_faults"]
    assert max(figures["days_to_alarm"]) <= 5 and figures["outage_same_day"]


def test_nist_power_meets_its_targets(ivwatch, data, tmp_path):
    figures = logs.nist()
    assert figures["temperature_coefficient_pct"] < 0 and figures["error_pct"] <= 3
    assert list(figures["bad_days"].values()) == [True] * 6
    # The seventh, 01-07, falls within 14 days of learning.
    source = data / "nist-power/nist_ground_2017_hourly.csv"
    outcome = ivwatch("model", source, "--learn-days", 5, "--report", tmp_path / "nist.html")
    assert "ALARM" in next(line for line in outcome.out.splitlines() if "2017-01-07" in line)
    assert "<td>Power loss</td>" in (tmp_path / "nist.html").read_text()


def test_measured_snow_alarms_and_is_not_learned(ivwatch, data):
    folder = data / "snow-and-bad-sensors"
    lines = ivwatch("model", folder / "snow_15min.csv", "--learn-days", 2, "--json").json
    by_date = {line["date"][5:]: line for line in lines}
    assert by_date["01-07"]["alarm"] and by_date["01-08"]["alarm"]
    assert by_date["01-08"]["loss_pct"] > 35
    # Learning goes on through the snow, and still expects the clear array afterwards.
    assert np.isclose(by_date["01-10"]["loss_pct"], 10, atol=12)
    lines = ivwatch("model", folder / "serf_west_15min.csv", "--learn-days", 2, "--json").json
    assert [line["alarm"] for line in lines] == [False, False, True]


def test_a_measured_stuck_sensor_is_reported_and_not_learned(ivwatch, data):
    source = data / "snow-and-bad-sensors/serf_west_1min.csv"
    outcome = ivwatch("model", source, "--learn-days", 1, "--temperature", "t_mod2_c", "--json")
    assert outcome.out == "" and "temperature sensor is stuck" in outcome.err
    assert "stuck" not in ivwatch("model", source, "--learn-days", 1).err
