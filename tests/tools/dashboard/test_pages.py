"""What the pages say, without a browser."""

import html
import re
import sqlite3
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from ivwatch_tools.dashboard import pictures, wording
from ivwatch_tools.dashboard.app import create_app
from ivwatch_tools.dashboard.pages import BOARDS_ON_A_PAGE
from ivwatch_tools.dashboard.power_plot import with_gaps
from ivwatch_tools.fleet.address import parse_address
from ivwatch_tools.fleet.migrations import prepare
from ivwatch_tools.fleet.reader import Fleet
from ivwatch_tools.fleet.store import Store
from ivwatch_tools.fleet.values import later, now
from ivwatch_tools.report.conclusions import conclusion_lines
from support.dashboards import QUOTE, SHADED, text_of

FORMAT_1 = Path(__file__).parents[2] / "released/snapshots/collect-1.sql"


def client_of(path):
    return create_app(Fleet(parse_address(path))).test_client()


def boards_on(response):
    return re.findall(r'href="\./board\?id=([\w-]+)"', response.text)


@pytest.fixture
def drawn(monkeypatch):
    """What each plot was given. Drawing is slow, and the browser's test sees the pictures."""
    calls = []
    monkeypatch.setattr(pictures, "svg_of", lambda _, __, *data: calls.append(data) or b"")
    return calls


def test_the_fleet_is_ranked_by_cost_paged_searched_and_summed(stored, client):
    costs = {f"B-{k:02}": 10_000 + 1000 * (k * 7 % 30) for k in range(30)}
    stored.store(*(stored.poll(serial, lost_wh=cost) for serial, cost in costs.items()))
    first, second = (boards_on(client.get(f"/?page={page}")) for page in (1, 2))
    assert len(first) == BOARDS_ON_A_PAGE
    assert first + second == [*sorted(costs, key=costs.get, reverse=True), SHADED]
    found = client.get("/?q=b-1")
    assert sorted(boards_on(found)) == [f"B-1{k}" for k in range(10)]
    lost_kwh = sum(costs[serial] for serial in boards_on(found)) // 1000
    assert "Power now10.00 kW" in text_of(found) and f"faults{lost_kwh} kWh" in text_of(found)
    assert boards_on(client.get("/?show=alarm")) == [SHADED]
    assert "No board fits" in text_of(client.get("/?q=%25"))


def test_an_alarm_is_worded_as_status_words_it(stored, client):
    lines = list(conclusion_lines(stored.fleet.board(SHADED)["inputs"][1]))
    assert lines[0].startswith("ALARM Shading") and any("Next: Look for" in x for x in lines)
    for path in (f"/board?id={SHADED}", f"/input?id={SHADED}&n=2"):
        text = text_of(client.get(path))
        for line in lines:
            assert line.strip().replace("ALARM", "Alarm") in text
        assert text.count("Alarm ") == 1


@pytest.mark.parametrize(
    ("facts", "then", "said"),
    [
        ({"ago_s": 5}, lambda stored: stored.add_silence(7), "Silent since"),
        ({"ago_s": 700}, lambda stored: None, "Not reported since"),
        ({"ago_s": 5}, lambda stored: stored.add("NEW", watts=0, unit=7), "Replaced. NEW now"),
        ({"ago_s": 7200, "due_s": 86_400}, lambda stored: None, "Powernot known7.77 kW on"),
    ],
    ids=["silent", "its collector has died", "replaced", "read once a day"],
)
def test_old_power_is_never_called_now(stored, client, facts, then, said):
    stored.add("OLD", watts=7770, unit=7, **facts)
    then(stored)
    for path in ("/board?id=OLD", "/input?id=OLD&n=1"):
        text = text_of(client.get(path))
        assert said in text and "Power now" not in text and "tracking" not in text
    listed = client.get("/?q=old")
    assert "last read" in text_of(listed) and "Power now" not in text_of(listed)
    assert 'class="amount now"' not in listed.text


def test_a_board_that_never_answered_is_listed_with_the_cause(stored, client):
    stored.add_silence(9, "the gateway hears no reply")
    for path in ("/", "/?show=never"):
        text = text_of(client.get(path))
        assert f"Unit 9 on bus at {QUOTE}" in text and "the gateway hears no reply" in text
        assert "0 silent, 1 never answered" in text


def test_times_are_the_reader_s_and_unsure_ones_are_marked(stored, client):
    event = {"boot": 1, "input": None, "kind": "boot", "text": "number 1"}
    times = {"2025-06-21T22:30:00+00:00": False, "2025-01-21T22:30:00+00:00": True, None: True}
    events = [
        event | {"sequence": k, "time": time, "time_unsure": unsure}
        for k, (time, unsure) in enumerate(times.items())
    ]
    stored.add("B", events=events)
    client.set_cookie("ivwatch_zone", "Europe%2FBerlin")
    text = text_of(client.get("/board?id=B"))
    for said in ("22 Jun 2025, 00:30 started", "21 Jan 2025, 23:30 (unsure)", "time unknown"):
        assert said in text
    client.set_cookie("ivwatch_zone", "../nowhere")
    assert "21 Jun 2025, 22:30 started" in text_of(client.get("/board?id=B"))


def test_a_day_s_plot_holds_the_reader_s_day(stored, client, drawn):
    midnight = datetime(2025, 3, 30, tzinfo=ZoneInfo("Europe/Berlin"))  # a day of 23 hours
    since_s = datetime.fromisoformat(now()).timestamp() - midnight.timestamp()
    for watts, hours in enumerate((-0.1, 0.1, 22.9, 23.1)):
        stored.add("B", watts=watts, ago_s=since_s - 3600 * hours)
    client.set_cookie("ivwatch_zone", "Europe%2FBerlin")
    client.get("/power.svg?id=B&day=2025-03-30")
    inputs, start, end = drawn[0]
    assert [watts for _, watts in inputs[1]] == [1, 2]
    assert (start, end) == (midnight, midnight + timedelta(days=1))
    assert "No reading of this day" in text_of(client.get("/board?id=B&day=2025-03-01"))


def test_missing_readings_leave_a_gap_but_a_new_interval_does_not():
    def gaps(*minutes):
        start = now()
        return np.isnan(with_gaps([(later(start, 60 * each), 1) for each in minutes])[1]).tolist()

    assert gaps(0, 10, 20, 200, 210) == [False] * 3 + [True] + [False] * 2
    assert not any(gaps(0, 120, 240, 250, 260, 261, 262))
    assert gaps(0) == [False] and gaps() == []


def test_every_stored_curve_can_be_chosen(stored, client, drawn):
    with closing(sqlite3.connect(stored.path)) as db:
        kept = db.execute("SELECT v FROM curves WHERE input = 2 ORDER BY sequence DESC").fetchall()
    links = re.findall(r'href="\.(\S+sweep=\d+)#', client.get(f"/input?id={SHADED}&n=2").text)
    assert len(links) == len(kept) > 3
    for link in links:
        page = client.get(html.unescape(link)).text
        client.get(html.unescape(re.search(r'src="\.(/curve.svg\S+)"', page)[1]))
    assert [curve["v"] for curve, _ in drawn] == [list(map(float, v.split())) for (v,) in kept]
    assert drawn[0][1] == "shading" and drawn[0][0]["expected_v"] and drawn[-1][1] is None


def test_a_chosen_day_opens_at_its_brightest_sweep(stored, client):
    sound = stored.fleet.curve(SHADED, 1)
    times = {"2025-06-21T08:00": 5, "2025-06-21T12:00": 9, "2025-06-21T18:00": 2}
    curves = [
        sound | {"sequence": k, "time": f"{time}:00+00:00", "isc": isc}
        for k, (time, isc) in enumerate((times | {"2025-06-22T12:00": 10}).items())
    ]
    stored.add("B", curves=curves)
    text = text_of(client.get("/input?id=B&n=1&day=2025-06-21"))
    assert "The sweep of 21 Jun 2025, 12:00" in text and "22 Jun" not in text


def test_a_limit_the_ac_side_and_a_dark_sweep_are_shown(stored, client):
    night = {"mode": "cracks", "evidence": ["it leaks"], "note": None, "time": None}
    dark = {"last night": [[20, 30, 35], [0.01, 1, 8]]}
    history = {"input": 1, "days": [], "losses": [], "dark": dark, "energy_wh": 0, "lost_wh": 0}
    poll = stored.poll("B", histories=[history])
    poll.status["limit"] |= {"watts": 900, "source": "fallback"}
    poll.status["ac"] = {"watts": 870, "hertz": 50.02}
    poll.status["inputs"][0]["dark"] = night
    stored.store(poll)
    text = text_of(client.get("/board?id=B"))
    assert "limited to 900 W, by the setting fallback" in text and "AC power870 W50.02 Hz" in text
    assert "cracks; it leaks." in text_of(client.get("/input?id=B&n=1"))
    assert "last night" in client.get("/dark.svg?id=B&n=1").text


def test_the_loss_s_parts_are_drawn_by_their_age(stored, client):
    parts = dict.fromkeys(("current", "voltage", "series_resistance", "leakage", "mismatch"), 1.0)
    losses = [{"days_ago": ago, "days": 1, "loss_parts_pct": parts} for ago in (40, 1)]
    history = {"input": 1, "days": [], "losses": losses, "dark": {}, "energy_wh": 0, "lost_wh": 0}
    assert "No day has been weighed" in text_of(client.get(f"/input?id={SHADED}&n=1"))
    stored.add("B", histories=[history])
    assert "./loss.svg?" in client.get("/input?id=B&n=1").text
    labels = re.findall(r"<!-- (.*?) -->", client.get("/loss.svg?id=B&n=1").text)
    assert {"40", "Days ago", "series resistance", "whole"} <= set(labels)


def test_bad_addresses_get_a_clear_page(client):
    board = f"id={SHADED}"
    for path, code, said in (
        ("/board?id=%3Cb%3E%00", 404, "no board with the serial number “<b>"),
        ("/report?id=x", 404, "no board"),
        (f"/input?{board}&n=3", 404, "no such input"),
        (f"/input?{board}&n=1&boot=1&sweep=999999999999999", 404, "no such sweep"),
        (f"/dark.svg?{board}&n=1", 404, "No dark sweep"),
        (f"/board?{board}&day=9999-12-31", 400, "must be a date"),
        (f"/board?{board}&events=-1", 400, "whole number"),
        ("/?page=1e999", 400, "whole number"),
        ("/?order=serial", 400, "must be one of"),
        ("/nowhere", 404, "no such page"),
    ):
        response = client.get(path)
        assert (response.status_code, said in text_of(response)) == (code, True), path
        assert "default-src 'none'" in response.headers["Content-Security-Policy"]
    assert "only reads" in text_of(client.post("/"))


def test_an_empty_database_says_so(tmp_path):
    path = tmp_path / "new.sqlite"
    path.touch()
    client = client_of(path)
    assert "No board yet" in text_of(client.get("/")) and path.stat().st_size == 0
    with closing(Store(parse_address(path))) as store:
        prepare(store)
    assert "The database is empty" in text_of(client.get("/"))


def test_every_page_of_a_format_1_file_opens_and_leaves_it_as_it_is(tmp_path, drawn):
    path = tmp_path / "old.sqlite"
    with closing(sqlite3.connect(path)) as db:
        db.executescript(FORMAT_1.read_text())
    before, client = path.read_bytes(), client_of(path)
    seen, waiting = {}, ["/"]
    while waiting:
        if (link := waiting.pop()) not in seen:
            response = client.get(link)
            assert response.status_code == 200, link
            seen[link] = text_of(response)
            found = re.findall(r'(?:href|src)="\.(/(?:board|input|\w+\.svg)[^"#]*)', response.text)
            waiting += [html.unescape(each) for each in found if "day=" not in each]
    assert any("No expected curve is stored" in text for text in seen.values()) and drawn
    report = client.get("/report", query_string={"id": boards_on(client.get("/"))[0]})
    assert "has not been heard from since" in report.text and "not judged: None" not in report.text
    assert path.read_bytes() == before


def test_figures_keep_a_readable_size():
    shown = map(wording.power, (None, -0.2, 999.4, 999.6, 123_456, 25e6))
    assert "|".join(shown).replace("\xa0", " ") == "-|0 W|999 W|1.00 kW|123 kW|25.00 MW"
    assert wording.energy(1_234_567) == "1,235\xa0kWh"
