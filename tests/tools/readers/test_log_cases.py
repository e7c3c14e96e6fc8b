"""Loggers' files give what the clean log gives, or a message that names the cause."""

import pandas as pd
import pytest

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers import ReadOptions
from ivwatch_tools.readers.log_layout import LogOptions
from ivwatch_tools.readers.power_log import read_plants, read_power_log

ITALIAN = ["--time", "Ora del dato", "--power", "Potenza CC", "--irradiance", "Sole"]


@pytest.fixture(scope="module")
def logs(data):
    return data.parent / "cases/logs"


@pytest.fixture
def clean(logs):
    return pd.read_csv(logs / "clean.csv")


def plants_of(table, folder, **options):
    table.to_csv(folder / "log.csv", index=False)
    notes = []
    return read_plants(folder / "log.csv", ReadOptions(), LogOptions(**options), notes), notes


@pytest.mark.parametrize(
    ("name", "refusal", "options", "said"),
    [
        ("clean.csv", None, [], ""),
        ("sentinels.csv", None, [], "-9999"),
        ("clock-reset.csv", None, [], "2000-01-01"),
        ("fahrenheit.csv", "--temperature-unit F", ["--temperature-unit", "F"], ""),
        ("kilowatts-per-m2.csv", None, [], "kW/m2"),
        ("numbered-headings.csv", None, [], ""),
        ("numbered-headings.csv", None, ["--power", "ac_power_kw_17"], ""),
        ("tabs.txt", "Ora del dato, n, Potenza CC", [*ITALIAN, "--temperature", "Temp modulo"], ""),
        ("year-90.csv", None, [], ""),
    ],
)
def test_each_case_gives_the_clean_result(ivwatch, logs, name, refusal, options, said):
    if refusal:
        assert refusal in ivwatch("model", logs / name).refusal()
    done = ivwatch("model", logs / name, *options)
    assert done.out.count("1990-05" if "90" in name else "2021-05") == 11
    assert "ALARM" not in done.out and said in done.err and bool(said) == bool(done.err)
    watts = int(done.out.split("The array gives ")[1].split()[0].replace(",", ""))
    assert watts == pytest.approx(5000, rel=0.01)


def test_two_plants_are_judged_each_by_itself(ivwatch, logs, tmp_path):
    days = ivwatch("model", logs / "two-plants.csv", "--json", "--report", tmp_path / "p.html").json
    alarms = {(day["plant"], day["date"][-2:]) for day in days if day["alarm"]}
    assert len(days) == 22 and alarms == {("site B", str(day)) for day in range(19, 26)}
    assert "site B" in (tmp_path / "p-2.html").read_text()


def test_inverters_in_numbered_columns_are_plants(clean, tmp_path):
    wide = clean.assign(inv1_ac_power_kw=clean.p / 1000, inv2_ac_power_kw=clean.p / 2000)
    plants, _ = plants_of(wide.drop(columns="p"), tmp_path)
    peaks = [table["power"].max() for table in plants.values()]
    assert peaks == pytest.approx([clean.p.max(), clean.p.max() / 2])


def test_rows_that_disagree_are_never_merged(clean, tmp_path):
    with pytest.raises(InputError, match="--plant-column"):
        plants_of(pd.concat([clean, clean.assign(p=clean.p / 2)]), tmp_path)
    plants, notes = plants_of(pd.concat([clean, clean[24:26].assign(p=1)]), tmp_path)
    assert len(plants[""]) == len(clean) - 2 and "disagree" in notes[0]
    plants, notes = plants_of(pd.concat([clean, clean]), tmp_path)
    assert len(plants[""]) == len(clean) and not notes


@pytest.mark.parametrize(
    ("column", "mark"), [("p", 65535), ("p", -9999), ("g", 9999), ("g", -999), ("t", 850)]
)
def test_a_mark_in_any_column_is_a_gap(clean, tmp_path, column, mark):
    clean.loc[::7, column] = mark
    plants, notes = plants_of(clean, tmp_path)
    assert plants[""].drop(columns="seconds").abs().max().max() < 6000 and str(mark) in notes[0]


def test_a_plant_that_was_mostly_down_keeps_its_good_days(clean, tmp_path):
    clean.loc[len(clean) // 6 :, "p"] = 2
    plants, notes = plants_of(clean, tmp_path)
    assert plants[""]["power"].max() == clean.p.max() and not notes


def test_no_measured_log_loses_a_row_that_it_needs(data):
    for name, least in (("rtc-power", 30_000), ("nist-power", 4600)):
        (path,) = (data / name).glob("*.csv")
        assert len(read_power_log(path)) > least
