"""Versions of the database, and daily values before and after thinning."""

import random
import sqlite3
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from pathlib import Path

import pytest

from ivwatch_sim.errors import InputError
from ivwatch_tools.fleet import days, format1, schema
from ivwatch_tools.fleet.bulk import load_readings
from ivwatch_tools.fleet.migrations import prepare
from ivwatch_tools.fleet.store import Store
from support.recorded_board import RecordedBoard, RecordedBus
from support.sites import Database, Site

DUMP = Path(__file__).parents[2] / "released/snapshots/collect-1.sql"
RELEASED = ("devices", "readings", "curves", "events")


@pytest.fixture
def format_1(in_a_file):
    with closing(sqlite3.connect(in_a_file.text)) as db:
        db.executescript(DUMP.read_text("utf-8"))
    return in_a_file


def columns(database, table):
    return database.column(f"SELECT name FROM pragma_table_info('{table}')")


def everything(fleet):
    return [fleet.page(), fleet.page(search="BARN"), fleet.sites()] + [
        (
            fleet.report(board),
            fleet.readings(board, 2),
            fleet.days(board, 1),
            fleet.curves(board, 1),
        )
        for board in ("SIM-0001", "SIM-0002")
    ]


def test_format_1_reads_the_same_before_and_after_its_upgrade(format_1, ivwatch):
    format_1.sql("UPDATE devices SET unit = 1, last_seen = replace(last_seen, ':16', ':0' || unit)")
    queries = [f"SELECT {', '.join(columns(format_1, name))} FROM {name}" for name in RELEASED]
    rows, content = list(map(format_1.sql, queries)), Path(format_1.text).read_bytes()
    fleet = format_1.fleet
    before = everything(fleet)
    assert before[0].totals["lost_wh"] == 2476 and before[1].matching == 1
    assert fleet.board("SIM-0001")["replaced_by"] == "SIM-0002"
    assert ivwatch("report", "--db", format_1.text, "--board", "SIM-0001", "--json").json
    assert ivwatch("thin", "--db", format_1.text, "--keep-days", 1, "--dry-run", "--curves").out
    assert Path(format_1.text).read_bytes() == content and len(list(Path().glob("plant.*"))) == 1

    assert prepare(Store(format_1.address)) == 1
    assert everything(fleet) == before and list(map(format_1.sql, queries)) == rows
    new = Database("new.sqlite")
    prepare(Store(new.address))
    names = "SELECT name FROM sqlite_master ORDER BY name"
    assert format_1.sql(names) == new.sql(names)
    assert all(columns(format_1, name) == columns(new, name) for name in schema.metadata.tables)


def test_an_upgrade_that_fails_leaves_the_file_as_it_was(format_1, monkeypatch):
    content = Path(format_1.text).read_bytes()
    monkeypatch.setattr(format1, "summary_query", lambda _: "SELECT nothing")
    with pytest.raises(InputError):
        prepare(Store(format_1.address))
    assert Path(format_1.text).read_bytes() == content


def test_a_newer_schema_is_refused_untouched_even_in_mid_run(database, ivwatch):
    path = database.address.path
    with Site(database, RecordedBus({1: RecordedBoard("A")})) as site:
        site.poll()
        database.sql("PRAGMA user_version = 3" if path else "UPDATE ivwatch_schema SET version = 3")
        content = path and path.read_bytes()
        site.poll(deliver=False)
    assert site.has_said("newer ivwatch") and site.has_said("1 polls wait")
    for command in (["collect", "--port", "unplugged"], ["report"], ["thin", "--keep-days", 1]):
        assert "newer ivwatch" in ivwatch(*command, "--db", database.text).refusal()
    assert database.column("SELECT count(*) FROM readings") == [1]
    assert content == (path and path.read_bytes())


def test_another_program_s_tables_on_a_server_are_left_alone(on_a_server, ivwatch):
    assert "has not written to it" in ivwatch("report", "--db", on_a_server.text).refusal()
    on_a_server.sql("CREATE TABLE events (party text)")
    refusal = ivwatch("collect", "--port", "unplugged", "--db", on_a_server.text).refusal()
    assert "not a database of" in refusal
    assert on_a_server.column("SELECT tablename FROM pg_tables WHERE schemaname = 'public'") == [
        "events"
    ]


def test_the_reader_cannot_write(database):
    with closing(Store(database.address)) as store:
        prepare(store)
    reader = Store(database.address, read_only=True)
    with pytest.raises(InputError, match=r"read-?only"), reader.transaction() as db:
        db.exec_driver_sql("DELETE FROM readings")


def test_days_add_up_in_any_order_of_arrival_and_across_gaps_and_resets(database):
    chance, moment, energy, rows = random.Random(4), datetime(2025, 1, 1, tzinfo=UTC), 500, []
    for _ in range(60):
        moment += timedelta(hours=chance.choice([1, 2, 3, 5, 60]))
        energy += chance.randrange(900)
        alarms = chance.choice(["", "pid", "shading pid"])
        watts = float(chance.randrange(3000))
        rows.append(("A", 1, moment.isoformat(), "track", watts, 1, 1, energy, energy // 9, alarms))
    reset = [(*row[:1], 2, *row[2:7], row[7] % 9000, *row[8:]) for row in rows]

    def expected(rows):
        made = dict.fromkeys((row[2][:10] for row in rows), 0)
        for before, row in pairwise(rows):
            made[row[2][:10]] += max(row[7] - before[7], 0)
        return made

    with closing(Store(database.address)) as store:
        load_readings(store, rows + reset)
        at_once = [database.fleet.days("A", number) for number in (1, 2)]
        database.sql("DELETE FROM days")
        with store.transaction() as db:
            for row in chance.sample(rows, len(rows)) + reset:
                days.enter(db, [dict(zip(schema.readings.c.keys(), row, strict=True))])
    assert [database.fleet.days("A", number) for number in (1, 2)] == at_once
    for found, given in zip(at_once, (rows, reset), strict=True):
        assert {day["date"]: day["energy_wh"] for day in found} == expected(given)
    assert sum(day["energy_wh"] for day in at_once[0]) == rows[-1][7] - rows[0][7]
    assert sum(day["lost_wh"] for day in at_once[0]) == rows[-1][8] - rows[0][8]


def test_thinning_keeps_the_daily_values_and_may_be_repeated(database, ivwatch):
    board, midnight = RecordedBoard("A"), int(time.time()) // 86_400 * 86_400
    with Site(database, RecordedBus({1: board}), now=midnight - 100 * 86_400) as site:
        for number, gap_h in enumerate([9, 1, 1, 24, 1, 24 * 60, 1, 24 * 38, 1], 1):
            board.set("input", Wh=100 * number, Sweeps=number)
            board.set("ivwatch", Clock=site.now + 3600 * gap_h - 946_684_800, Uptime=10**7)
            board.set("curve", Seq=number, Tms=site.now + 3600 * gap_h - 946_684_800)
            board.set("curve", Pmp=900 if number % 2 else 1000)
            board.set("end", Seq=number)
            site.poll(3600 * gap_h, deliver=False)
    daily = database.fleet.days("A", 1)
    assert [day["energy_wh"] for day in daily] == [200, 200, 200, 200]

    def thin(*flags):
        (said,) = ivwatch("thin", "--db", database.text, "--keep-days", 7, "--json", *flags).json
        return said["readings"], said["curves"]

    assert thin("--dry-run", "--curves") == (7, 4)
    assert [thin(), thin("--curves"), thin("--curves")] == [(7, 0), (0, 4), (0, 0)]
    assert [row["energy_wh"] for row in database.fleet.readings("A", 1)] == [800, 900]
    assert [curve["sequence"] for curve in database.fleet.curves("A", 1)] == [9, 8, 6, 4, 2]
    assert database.fleet.days("A", 1) == daily
