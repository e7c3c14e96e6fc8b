import csv
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import time
import urllib.request
from contextlib import closing
from html import escape
from itertools import cycle
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

from ivwatch_sim.design import UNLOCK_CODE
from support.adapter import Adapter
from support.modbus import Wired

STORED = Path(__file__).parents[2] / "firmware/store/format-1"
SCRIPT, FORMULA = '=<script>"x"</script>', "=1+1'); --"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def corroded(serve, tmp_path):
    """Two boards on the sixth day of `corroded-roof`: the first remembers it, the second is new."""
    shutil.copytree(STORED, tmp_path / "flash/unit1")
    text = (STORED.parents[3] / "host_sim/ivwatch_sim/scenarios/corroded-roof.toml").read_text()
    Path("roof.toml").write_text("start_h = 132\n" + text)
    return serve("roof.toml", "--state", tmp_path / "flash", "--units", 2, "--tcp")


def chromium(program, *options):
    quiet = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    quiet += ["--disable-background-networking", "--disable-component-update"]
    root = ["--no-sandbox"] * (os.geteuid() == 0)
    command = [
        program("chromium"),
        "--headless",
        *quiet,
        *root,
        "--user-data-dir=profile",
        *options,
    ]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout


def test_from_cable_to_report(ivwatch, corroded, program):
    port, code = ("--port", corroded["port"]), ("--unlock", corroded["unlock_code"])
    found = ivwatch("scan", *port, "--units", "1-3", "--timeout", 1, "--json").json
    assert [(each["unit"], each["name"], each["inputs"]) for each in found] == [
        (1, "Barn", 2),
        (2, "", 2),
    ]

    assert "locked" in ivwatch("config", *port, "name=x").refusal()
    assert "wrong unlock code" in ivwatch("config", *port, "--unlock", 999_999, "name=x").refusal()
    assert "from 1 to 366" in ivwatch("config", *port, *code, "name=x", "learning_days=0").refusal()
    changes = (f"name={SCRIPT}", f"input_name1={FORMULA}", "clock=now")
    (settings,) = ivwatch("config", *port, *code, *changes, "--json").json
    assert (settings["name"], settings["input_name1"]) == (SCRIPT, FORMULA) and settings["clock"]
    assert "locked" in ivwatch("commission", *port, "--restart", 1).refusal()

    status = ivwatch("status", *port).out
    assert (
        re.search(r"ALARM Series resistance: 2\.[45]\d* ohm", status) and "No fault found" in status
    )
    assert status.count("ALARM") == 1 and "Also seen as: power loss" in status
    assert "still learning" in ivwatch("status", "--port", corroded["tcp"], "--unit", 2).out

    assert "* measured, . expected" in ivwatch("sweep", *port, "--out", "now.csv").out
    assert "exists already" in ivwatch("sweep", *port, "--out", "now.csv").refusal()
    with open("now.csv", newline="") as file:
        assert next(csv.DictReader(file))["curve"].startswith(f"'{SCRIPT}")
    first, second = ivwatch("diagnose", "now.csv", "--json").json
    assert first["pmp"] / second["pmp"] == pytest.approx(0.925, abs=0.01)

    assert ivwatch("report", *port).code == 0
    page = Path("ivwatch-report.html").read_text()
    assert (
        page.index("needs attention")
        < page.index("Next:")
        < page.index("<img")
        < page.index("Events")
    )
    assert [source[:5] for source in re.findall(r'(?:src|href)="([^"]*)', page)] == ["data:"] * 4
    probe = (
        "const d = this.contentDocument; document.title = [d.documentElement.scrollWidth <= 360, "
        "d.scripts.length, [...d.images].filter(i => i.naturalWidth).length]"
    )
    Path("phone.html").write_text(
        f'<iframe width=360 onload="{probe}" srcdoc="{escape(page)}"></iframe>'
    )
    assert "<title>true,0,4</title>" in chromium(
        program, "--dump-dom", Path("phone.html").resolve()
    )
    chromium(program, "--print-to-pdf=page.pdf", Path("ivwatch-report.html").resolve())
    assert 1 <= len(re.findall(rb"/Type /Page\b", Path("page.pdf").read_bytes())) <= 3

    ivwatch("collect", *port, "--units", "1-2", "--rounds", 1)
    fleet = ivwatch("report", "--db", "ivwatch.sqlite", "--out", "fleet.html", "--json").json
    assert [each["name"] for each in fleet] == [SCRIPT, ""] and fleet[0]["lost_wh"] > 2000
    assert (
        fleet[0]["inputs"][0]["name"] == FORMULA and "<script" not in Path("fleet.html").read_text()
    )

    relearned, _ = ivwatch("commission", *port, *code, "--restart", 1, "--json").json
    assert (relearned["commissioning_pct"], relearned["model"]["phase"]) == (0, "learning")
    assert "learning restarted for input 1" in ivwatch("events", *port).out


def test_a_limited_board_is_swept_and_says_what_it_cannot_judge(ivwatch, serve):
    served = serve()
    port = ("--port", served["port"])
    ivwatch("config", *port, "--unlock", served["unlock_code"], "power_limit_w=900")
    time.sleep(3)  # for the power to come down
    for command in ("sweep", "status"):
        assert "only series resistance can be judged" in ivwatch(command, *port).out


@pytest.mark.parametrize("command", ["status", "sweep", "events", "config", "commission", "report"])
def test_no_answer_is_exit_3_with_a_hint(ivwatch, command):
    master, slave = os.openpty()
    hints = {os.ttyname(slave): ("wiring", "baud", "unit"), "/dev/no-such-port": ("no such port",)}
    for port, words in hints.items():
        outcome = ivwatch(command, "--port", port, "--timeout", 0.05)
        assert (outcome.code, outcome.out, len(outcome.err.splitlines())) == (3, "", 1)
        assert all(word in outcome.err for word in words)
    assert ivwatch("scan", "--port", os.ttyname(slave), "--units", 1, "--timeout", 0.05).code == 3
    os.close(master), os.close(slave)


def counts():
    with closing(sqlite3.connect("ivwatch.sqlite")) as db:
        tables = ("devices", "readings", "curves", "events")
        return [db.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in tables]


@pytest.fixture
def full_bus():
    """32 boards after their first sweep. Their time passes only while they are spoken to."""
    boards = [Wired(design={"unit": unit}) for unit in range(1, 33)]
    for board in boards:
        board.run(40)
    bystanders = cycle(boards)

    def answer(request):
        asked = boards[request[0] - 1] if request[0] <= len(boards) else None
        reply = asked.hear(request, ms=8 if request[1] == 3 else 3000) if asked else b""
        # The others overhear it in turn, and must keep quiet.
        other = next(each for each in bystanders if each is not asked)
        return reply + other.hear(request) + other.hear(reply)

    with closing(Adapter("serial", answer)) as adapter:
        yield adapter.port


def test_collect_covers_32_units_carries_on_past_dead_ones_and_resumes(ivwatch, full_bus):
    Path("plant.txt").write_text(f"port,units\n/dev/no-such-port,1\n{full_bus},1-33\n")
    command = ("collect", "--devices", "plant.txt", "--rounds", 1, "--json")
    command += ("--baud", 115_200, "--timeout", 0.3)
    assert ivwatch(*command).json == [{"answered": 32, "silent": 2, "curves": 32, "events": 32}]
    assert counts() == [32, 32, 32, 32]

    unit = ("--port", full_bus, "--unit", 17)
    ivwatch("config", *unit, "--unlock", UNLOCK_CODE, "name=Row 3")
    ivwatch("sweep", *unit)
    assert ivwatch(*command).json == [{"answered": 32, "silent": 2, "curves": 1, "events": 2}]
    assert counts() == [32, 64, 33, 34]


def test_events_of_a_restarted_board_are_neither_lost_nor_doubled(ivwatch, serve, tmp_path):
    for life in (1, 2):
        shutil.copytree(STORED, tmp_path / f"life{life}/unit1")
    first = serve("--state", tmp_path / "life1")
    ivwatch("config", "--port", first["port"], "--unlock", first["unlock_code"], "name=Unsaved")
    ivwatch("collect", "--port", first["port"], "--rounds", 1)
    events = counts()[3]
    # The first life saved its boot, but not yet the two events that followed.
    shutil.copy(tmp_path / "life1/unit1/events.bin", tmp_path / "life2/unit1")
    ivwatch("collect", "--port", serve("--state", tmp_path / "life2")["port"], "--rounds", 1)
    assert counts()[3] == events + 1


def test_another_database_is_left_alone(ivwatch):
    with closing(sqlite3.connect("other.db")) as db:
        db.execute("CREATE TABLE invoices (amount)")
    Path("text.db").write_text("not a database, whatever its name" * 9)
    for name, why in (("other.db", "not a database of"), ("text.db", "not a database")):
        before = Path(name).read_bytes()
        assert why in ivwatch("collect", "--port", "/dev/no-such-port", "--db", name).refusal()
        assert Path(name).read_bytes() == before
    assert "no such file" in ivwatch("report", "--db", "gone.db").refusal()


def test_prometheus_gets_the_readings_on_loopback_and_watch_repeats(ivwatch, serve):
    served = serve("--tcp")
    ivwatch("config", "--port", served["port"], "--unlock", served["unlock_code"], f"name={SCRIPT}")
    tool = [sys.executable, "-m", "ivwatch_tools"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    collect = [*tool, "collect", "--port", served["tcp"], "--prometheus", "0"]
    with subprocess.Popen(collect, **pipes) as process:
        try:
            address = process.stderr.readline().split()[-1]
            assert (
                address.startswith("http://127.0.0.1:")
                and "1 answered" in process.stdout.readline()
            )
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            text = direct.open(address, timeout=10).read().decode()
        finally:
            process.kill()
    (power,) = {f.name: f for f in text_string_to_metric_families(text)}[
        "ivwatch_power_watts"
    ].samples
    assert power.labels["name"] == SCRIPT and 2600 < power.value < 2750

    watch = [*tool, "status", "--port", served["port"], "--watch", "0.1", "--json"]
    with subprocess.Popen(watch, **pipes) as process:
        lines = [process.stdout.readline() for _ in range(3)]
        process.kill()
    assert all('"state": "track"' in line for line in lines)
