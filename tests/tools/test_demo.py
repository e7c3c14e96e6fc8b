import re

import pytest

from ivwatch_sim.runtimes import unix


def test_the_demo_names_all_three_faults_and_none_while_sound(ivwatch, micropython, tmp_path):
    (result,) = ivwatch("demo", "--json", "--report", tmp_path / "demo.html").json
    assert result["runtime"] == "micropython"
    told = [
        (chapter["done"] == "nothing", set(chapter["flagged"])) for chapter in result["chapters"]
    ]
    assert told == [
        (True, set()),
        (True, set()),
        (False, {"shading"}),
        (False, {"series_resistance"}),
        (False, {"pid"}),
    ]
    assert all(chapter["judged"] > 40 for chapter in result["chapters"])
    alarms = [(e["detail"], e["hours"] // 24) for e in result["events"] if e["kind"] == "alarm"]
    assert alarms == [("shading", 2), ("series_resistance", 3), ("pid", 4)]

    page = (tmp_path / "demo.html").read_text()
    assert [source[:5] for source in re.findall(r'(?:src|href)="([^"]*)', page)] == ["data:"] * 4


@pytest.mark.usefixtures("coarse_scenarios")
def test_without_micropython_the_demo_says_it_runs_on_cpython(ivwatch, monkeypatch, tmp_path):
    monkeypatch.setattr(unix, "command", lambda: None)
    monkeypatch.chdir(tmp_path)
    outcome = ivwatch("demo")
    assert outcome.code == 0 and "runs on CPython" in outcome.err
    assert re.search(r"corrodes to 2 ohm +Series resistance: (1\.9|2\.0)", outcome.out)
    assert (tmp_path / "ivwatch-demo.html").exists()
