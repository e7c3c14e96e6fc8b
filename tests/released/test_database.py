"""A database that the released `collect` wrote is read whole, and continued."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from released.samples import ROOF, STATE

DUMP = Path(__file__).with_name("snapshots") / "collect-1.sql"
TABLES = ("devices", "readings", "curves", "events")


@pytest.fixture
def stored():
    """The rows by table, as they are in `ivwatch.sqlite` at first."""
    with closing(sqlite3.connect("ivwatch.sqlite")) as db:
        db.executescript(DUMP.read_text("utf-8"))
    return {table: rows(table) for table in TABLES}


def rows(table):
    with closing(sqlite3.connect("ivwatch.sqlite")) as db:
        db.row_factory = sqlite3.Row
        return [dict(row) for row in db.execute(f"SELECT * FROM {table}")]


def holds(new, old):
    """Whether `new` is `old`, but for added keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def lost(table, old_rows):
    now = rows(table)
    return [old for old in old_rows if not any(holds(new, old) for new in now)]


def test_the_report_shows_every_device_and_changes_no_row(ivwatch, stored):
    fleet = ivwatch("report", "--db", "ivwatch.sqlite", "--json").json
    assert len(fleet) == len(stored["devices"]) == 2
    for shown, row in zip(fleet, stored["devices"], strict=True):
        assert holds(shown, json.loads(row["status_json"]))
    assert "Barn" in ivwatch("report", "--db", "ivwatch.sqlite", "--out", "fleet.html").out
    assert "Barn" in Path("fleet.html").read_text("utf-8")
    assert not any(lost(table, stored[table]) for table in TABLES)


def test_collect_continues_it(ivwatch, serving, stored, tmp_path):
    shutil.copytree(STATE, tmp_path / "unit1")
    Path("roof.toml").write_text(ROOF)
    with serving("roof.toml", "--state", tmp_path) as served:
        port = ("--port", served["port"], "--timeout", 5)
        ivwatch("config", *port, "--unlock", served["unlock_code"], "name=Stable")
        assert ivwatch("collect", *port, "--rounds", 1).code == 0

    polled, absent = stored["devices"]
    assert not any(lost(table, stored[table]) for table in TABLES[1:])
    assert not lost("devices", [absent, {"serial": polled["serial"], "name": "Stable"}])
    assert len(rows("readings")) == len(stored["readings"]) + 2
    added = rows("events")[len(stored["events"]) :]
    assert [event["kind"] for event in added] == ["unlocked", "changed"]
    assert len(ivwatch("report", "--db", "ivwatch.sqlite", "--json").json) == 2
