"""The real client on the firmware's registers, with the array in the test's hands."""

import pytest

from ivwatch.comms.table import LOSS_ID
from ivwatch.diagnosis.advice import describe
from ivwatch.diagnosis.messages import cannot_judge
from ivwatch_tools.device.readout import Readout
from ivwatch_tools.report.conclusions import conclusion_lines, conclusions
from ivwatch_tools.report.device import write_device
from ivwatch_tools.report.wording import trend_text
from support.modbus import Wired
from support.rig import MODULE, table

QUICK = {"sweep_interval_s": 10, "commissioning_sweeps": 10}


@pytest.fixture
def wired():
    stand = Wired(**QUICK)
    stand.run(300)
    return stand


def source_of(wired):
    return Readout(wired.device).status()["inputs"][0]


def summaries(source):
    return [each["summary"] for each in conclusions(source)]


def raise_a_joint(wired):
    each = wired.app.inputs[0]
    each.monitor.alarms.confirm("series_resistance", {"added_ohms": 2.5, "power_loss_pct": 7.5})
    each.monitor.alarms.confirm("lagging", {"power_loss_pct": 6.0})
    each.monitor.alarms.confirm("power_loss", {"power_loss_pct": 5.0})
    each.history.lose(3200)


def page_of(wired, path):
    readout = Readout(wired.device)
    losses = [readout.loss_history(0)]
    write_device(path, readout.status(), [readout.curve(0)], [[]], losses, [{}], [])
    return path.read_text()


def test_status_carries_the_verdict_under_its_own_names(wired):
    wired.jump(table(shaded=2))
    wired.run(15)
    source, verdict = source_of(wired), wired.verdicts[-1]
    for key in ("degradation", "unexplained_loss", "loss_basis"):
        assert source[key] == verdict[key]
    for key in ("scores", "loss_parts_pct", "loss_uncertainty_pct"):
        assert source[key] == pytest.approx(verdict[key], abs=0.006)
    parts = source["loss_parts_pct"]
    assert sum(parts.values()) == pytest.approx(source["power_loss_pct"], abs=0.08)
    assert parts["mismatch"] > 5


def test_one_fault_is_one_message_and_the_alarms_stay(wired):
    raise_a_joint(wired)
    source = source_of(wired)
    assert {a["fault"]: a["size"]["power_loss_pct"] for a in source["alarms"]} == {
        "series_resistance": 7.5,
        "lagging": 6.0,
        "power_loss": 5.0,
    }
    lines = list(conclusion_lines(source))
    assert lines[:2] == [
        "ALARM Series resistance: 2.5 ohm added, 7.5 % of the power lost in full sun, "
        "3.2 kWh lost so far.",
        "  Also seen as: power loss, lagging input.",
    ]
    assert len(conclusions(source)) == 1 and lines[0] in wired.type("status\r")


def test_a_poll_adds_two_short_requests_and_another_while_an_alarm_stands(wired):
    counts, read = [], wired.read
    wired.read = lambda unit, address, count: counts.append(count) or read(unit, address, count)
    source_of(wired)
    assert len(counts) == 4 and max(counts[-2:]) < 40
    raise_a_joint(wired)
    source_of(wired)
    assert len(counts) == 9 and min(counts) < 10


@pytest.mark.parametrize("board", [{}, {"bidirectional": True}])
def test_a_board_without_the_loss_model_is_still_read(board, tmp_path):
    class Released(Wired):
        def read(self, unit, address, count):
            data = super().read(unit, address, count)
            return b"\xff\xff\0\0" if count == 2 and data[:2] == LOSS_ID.to_bytes(2) else data

    wired = Released(board=board, **QUICK)
    assert not wired.device.splits_loss and wired.device.takes_dark_sweeps == bool(board)
    wired.run(300)
    source = source_of(wired)
    assert (source["degradation"], source["unexplained_loss"]) == ("undefined", "undefined")
    new = ("loss_uncertainty_pct", "loss_parts_pct", "loss_basis", "loss_trend_pct")
    assert {source[key] for key in (*new, "recent_lost_wh", "cannot_judge", "stage")} == {None}
    assert summaries(source) == ["No fault found"]
    wired.jump(table(shaded=2))
    wired.run(35)
    (summary,) = summaries(source_of(wired))
    assert "of the power lost" in summary and "full sun" not in summary
    assert summary in page_of(wired, tmp_path / "page.html")


@pytest.mark.parametrize(("lacking", "title"), [(8.0, "Weak cells"), (60.0, "A step that stays")])
def test_a_faint_step_is_worded_as_weak_cells(wired, lacking, title):
    size = {"shaded_pct": 4.0, "light_lost_pct": lacking, "power_loss_pct": 2.0}
    for name in ("shading", "fixed_step"):
        wired.app.inputs[0].monitor.alarms.confirm(name, size)
    (summary,) = summaries(source_of(wired))
    assert summary.startswith(title)


@pytest.mark.parametrize(
    ("standing", "cause", "fault", "shown"),
    [
        ("damage", "cracks", "pid", False),
        ("damage", "pid", "pid", True),
        ("damage", "cracks", "series_resistance", True),
        ("damage", "optical", "shading", True),
        ("damage", "cracks", "open_string", True),
        ("soiling", None, "shading", False),
        ("soiling", None, "degradation", True),
    ],
)
def test_what_a_standing_alarm_hides_of_the_last_sweep(wired, standing, cause, fault, shown):
    source = source_of(wired) | {fault: "yes", "alarms": [describe(standing, {}, cause)]}
    assert any("not yet confirmed" in each for each in summaries(source)) == shown


@pytest.mark.parametrize(("share", "spot"), [(1 / 3, "limit"), (0, "low_limit")])
@pytest.mark.parametrize("commissioned", [True, False])
def test_a_limited_input_is_never_called_sound(share, spot, commissioned, tmp_path):
    wired = Wired(**QUICK)
    wired.run(300 if commissioned else 0.1)
    wired.app.budget.set_power_limit(round(share * wired.table.pmp))
    wired.run(400)
    source = source_of(wired)
    assert source["cannot_judge"] == cannot_judge([spot] + ["learning"] * (not commissioned))
    (conclusion,) = conclusions(source)
    assert conclusion["level"] == "open" and "limit" in conclusion["summary"]
    page = page_of(wired, tmp_path / "page.html")
    assert "No fault found" not in page and source["cannot_judge"][0] in page


def test_a_loss_too_unsure_to_name_is_not_called_sound(wired):
    doubtful = {"unexplained_loss": "undefined", "power_loss_pct": 4.2, "loss_uncertainty_pct": 2.1}
    (conclusion,) = conclusions(source_of(wired) | doubtful)
    assert conclusion["level"] == "open" and "4.2 % of the power lost" in conclusion["summary"]


def test_the_page_shows_the_loss_and_its_history(wired, tmp_path):
    history = wired.app.inputs[0].monitor.early.history
    for history.today in range(60):
        history.add(history.today, [0, 0, 0.0005 * history.today, 0, 0])
    rows = Readout(wired.device).loss_history(0)
    assert sum(row["days"] for row in rows) == 60 and rows[0]["days_ago"] > rows[-1]["days_ago"]
    assert rows[-1]["loss_parts_pct"]["series_resistance"] == pytest.approx(2.95)
    page = page_of(wired, tmp_path / "page.html")
    for words in ("give or take", "Its parts", "shape alone", "over time", "grows by 1.52 points"):
        assert words in page


@pytest.mark.parametrize(
    ("trend", "words"),
    [
        ([0.9, 0.1], "grows"),
        ([-0.9, 0.1], "shrinks"),
        ([0.9, 0.4], "no clear"),
        ([0.01, 0], "no clear"),
    ],
)
def test_a_trend_must_be_clear_of_its_uncertainty(trend, words):
    assert words in trend_text(trend)


def test_while_a_data_sheet_judges_the_conclusion_says_so():
    wired = Wired(sweep_interval_s=10, datasheet=[MODULE.isc, MODULE.voc, MODULE.imp, MODULE.vmp])
    wired.run(90)
    assert summaries(source_of(wired))[0].startswith("As the data sheet promises; still learning")
