"""What `diagnose` hands over: its headline, the site report and the table."""

import csv
import re

import openpyxl
import pytest

from ivwatch_tools.power_model import ModelRun
from ivwatch_tools.readers import Record
from ivwatch_tools.report import model
from ivwatch_tools.report.event_wording import reworded
from ivwatch_tools.report.site.visit import Visit
from ivwatch_tools.report.verdict_summary import VerdictSummary
from support.curves import points, record, shaded_points, write_table

NAMES = ["=1+1", "007", "1.10", "1-2", "12", "<b>Süd</b>", "@x\x1b", "#N/A"]


def site(path, kinds, g=1000, t=45):
    return write_table(path, [record(name, kind, g, t) for name, kind in kinds.items()])


@pytest.fixture
def strings(tmp_path):
    kinds = {f"s{number}": points() for number in range(6)}
    kinds |= {"joint": points(ohms=0.4), "shade": shaded_points(), "short": points(count=3)}
    return site(tmp_path / "strings.csv", kinds)


@pytest.fixture
def sheet():
    v, i = points(1000, 25)
    best = (v * i).argmax()
    return "--datasheet", f"{i.max():.2f},{v.max():.2f},{i[best]:.2f},{v[best]:.2f}"


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_page_the_table_and_the_terminal_rank_alike(ivwatch, strings, sheet, tmp_path):
    page, table = tmp_path / "site.html", tmp_path / "site.csv"
    options = "--report", page, "--table", table, "--site", "<i>Barn", "--age", 1
    out = ivwatch("diagnose", strings, *sheet, *options).out
    html, rows = page.read_text(), rows_of(table)
    assert "<h1>2 of 8 judged curves show a fault; 1 could not be judged.</h1>" in html
    assert re.search(r"Worst first:\n  shade +\d\d\.\d %.*\n  joint ", out)
    names = [row["String"] for row in rows]
    assert names[:2] == ["shade", "joint"] and names[-1] == "short"
    assert [row["Rank"] for row in rows] == [*"12345678", ""]
    assert re.findall(r'class="name">(\w+)', html)[:9] == names
    assert "&lt;i&gt;Barn" in html and "IEC 62446-1" in html and "up to year 1" in html
    assert html.count("<img") == 2 + 2 and "thermal camera" in rows[1]["Next action"]
    measured, expected = (float(rows[0][f"Pmp {kind} (W)"]) for kind in ("measured", "expected"))
    assert float(rows[0]["Performance (%)"]) == pytest.approx(100 * measured / expected, abs=0.06)


def test_a_large_site_s_page_is_bounded_and_its_table_is_not(
    ivwatch, strings, tmp_path, monkeypatch
):
    monkeypatch.setattr("ivwatch_tools.report.site.page.MOST_ROWS", 4)
    monkeypatch.setattr("ivwatch_tools.report.site.curves.MOST_BAD", 1)
    monkeypatch.setattr("ivwatch_tools.report.site.curves.MOST_OTHERS", 2)
    page, table = tmp_path / "site.html", tmp_path / "site.csv"
    ivwatch("diagnose", strings, "--peers", "--report", page, "--table", table)
    html = page.read_text()
    assert "lists 4 of 9" in html and "worst 1 of 2" in html and "3 of the 8 judged" in html
    assert {"shade", "joint", "short"} < set(re.findall(r'class="name">(\w+)', html))
    assert len(rows_of(table)) == 9


def test_names_stay_text_in_both_kinds_of_table(ivwatch, tmp_path):
    path = site(tmp_path / "in.csv", dict.fromkeys(NAMES, points()))
    for table in ("out.csv", "out.xlsx"):
        assert ivwatch("diagnose", path, "--table", tmp_path / table, "--site", "=A1").code == 0
    guarded = ["'=1+1", "'007", "'1.10", "'1-2", "12", "<b>Süd</b>", "'@x?", "#N/A"]
    assert [row["String"] for row in rows_of(tmp_path / "out.csv")] == guarded
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    cells = [*book["Strings"]["B"][1:], book["Visit"]["B2"]]
    assert [cell.value for cell in cells] == [x.replace("\x1b", "?") for x in [*NAMES, "=A1"]]
    assert {cell.data_type for cell in cells} == {"s"}
    assert book["Strings"]["H2"].value == 1000


def test_a_table_is_refused_before_the_work(ivwatch, strings, tmp_path):
    new = tmp_path / "new.csv"
    for options, expected in {
        ("--table", strings): "exists already",
        ("--table", tmp_path / "t.xls"): ".csv or .xlsx",
        ("--table", tmp_path / "no/t.csv"): "no folder",
        ("--table", new, "--report", new): "a name each",
        ("--tester", "x"): "goes with --report",
    }.items():
        outcome = ivwatch("diagnose", strings, *options)
        assert expected in outcome.refusal() and not outcome.out


def test_with_no_reference_the_headline_says_what_would_judge_more(ivwatch, tmp_path):
    path = site(tmp_path / "in.csv", {"a": points(), "b": points(ohms=0.2)})
    out = ivwatch("diagnose", path, "--report", tmp_path / "p.html").out
    for text in (out, (tmp_path / "p.html").read_text()):
        assert "Losses were not judged. Of 2 curves" in text and "--peers" in text
        assert "no step; loss not judged" in text and "Site report" not in text


def test_without_sensors_nothing_is_sound_and_nothing_is_expected(ivwatch, sheet, tmp_path):
    path = site(tmp_path / "in.csv", dict.fromkeys("abc", points()), None, None)
    out = ivwatch("diagnose", path, *sheet, "--table", tmp_path / "t.csv").out
    assert "3 curves could be judged only in part" in out and "sound" not in out
    assert out.count("only the curve's shape is judged") == 1 and "For 3 of 3 curves" in out
    row = rows_of(tmp_path / "t.csv")[0]
    assert row["Voc measured (V)"]
    assert row["Voc expected (V)"] == row["Isc expected (A)"] == row["Irradiance (W/m2)"] == ""


@pytest.mark.parametrize(
    "change", [{"reason": "9 % seems lost"}, {"performance_pct": 91.0}, {"performance_pct": 130.0}]
)
def test_an_uncertain_loss_reaches_the_headline(ivwatch, strings, change):
    sound = ivwatch("diagnose", strings, "--peers", "--json").json[0]
    summary = VerdictSummary()
    summary.add(Record("a"), sound)
    assert summary.headline() == "1 of 1 curve keeps up with its peers."
    summary.add(Record("b"), sound | change)
    assert summary.headline() == "1 of 2 judged curves is in doubt."


def test_a_power_log_s_headline_counts_only_the_days_that_were_judged():
    dark, bright = ({"phase": "ready", "alarm": False, "expected_wh": wh} for wh in (0, 900))
    assert model.headline(ModelRun([dark, dark], {})).startswith("No day could be judged")
    assert "on 1 of 2 days; the rest were not" in model.headline(ModelRun([dark, bright], {}))


def test_an_option_outranks_the_files_and_dates_make_a_span():
    visit = Visit({"site": "Barn"})
    visit.add(Record("a", time="2025-06-18 09:00", details={"site": "x", "instrument": "One"}))
    visit.add(Record("b", time="2025-06-17T16:00", details={"instrument": "Two"}))
    dates = "2025-06-17 to 2025-06-18"
    assert visit.details() == {
        "site": "Barn",
        "date": dates,
        "tester": "",
        "instrument": "One, Two",
    }


def test_pid_is_explained_once_and_only_where_it_is_named(ivwatch, tmp_path):
    page = tmp_path / "p.html"
    for names, times in ((["PID a", "PID b"], 1), (["rapid", "PIDs"], 0)):
        path = site(tmp_path / "in.csv", dict.fromkeys(names, points()))
        ivwatch("diagnose", path, "--report", page)
        assert page.read_text().count("potential-induced degradation") == times


@pytest.mark.parametrize(
    ("seconds", "said"),
    [(850657333, "set"), (-7300, "put back by 2 hours"), (45, "put forward by 45 seconds")],
)
def test_a_change_of_the_clock_is_told_in_words(seconds, said):
    assert reworded("changed", f"modbus: clock moved by {seconds} s") == f"clock {said} over Modbus"
