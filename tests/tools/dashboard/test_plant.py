"""`ivwatch plant`, with only this morning for a history."""

import re
import signal
import sqlite3
import urllib.request
from contextlib import closing
from pathlib import Path

from ivwatch_tools.fleet.address import parse_address
from ivwatch_tools.plant import operation
from ivwatch_tools.plant.boards import Layout, farm
from support.dashboards import started
from support.servers import wait_until


def test_it_comes_up_labelled_with_every_kind_of_board_and_leaves_nothing(ivwatch):
    with started("plant", "--days", 0, "--listen", 0) as (process, first):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(first["url"]) as reply:
            page = reply.read().decode()
        (status,) = ivwatch("status", "--port", first["port"], "--timeout", 20, "--json").json
        process.send_signal(signal.SIGTERM)
        out, err = process.communicate(timeout=30)
    assert (process.returncode, out) == (0, "") and not Path(first["db"]).parent.exists()
    assert re.search(r"Simulating and collecting +\d+%", err) and "Traceback" not in err
    assert "Simulated plant" in page and "from 4 boards answering" in page
    for kind in ("Silent", "Never answered", "Replaced"):
        assert f"{kind} <b>1</b>" in page
    # Fourteen 300 W modules in the late morning, and a clock that agrees with this machine's.
    assert 3200 < status["inputs"][0]["watts"] < 4200 and status["name"] == "Barn"
    assert status["clock_set"]


def test_it_goes_on_collecting_in_real_time(tmp_path, monkeypatch):
    monkeypatch.setattr(operation, "LIVE_INTERVAL_S", 0.05)
    whole, path = farm(0), tmp_path / "live.sqlite"
    layout = Layout("", [5], whole.boards[-1:], whole.now_h)

    def count():
        with closing(sqlite3.connect(path)) as db:
            return db.execute("SELECT count(*) FROM readings").fetchone()[0]

    with operation.Plant(layout, parse_address(path)) as plant:
        plant.collect_history()
        past = count()
        plant.go_live()
        assert wait_until(lambda: count() >= past + 2)
