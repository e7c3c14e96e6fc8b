"""Collection goes on, and catches up, whatever happens to the database, the disk or itself."""

import gc
import json
import random
import resource
import signal
import sqlite3
import subprocess
import sys
import time
import tracemalloc
from contextlib import ExitStack, closing, contextmanager
from itertools import count
from pathlib import Path

import pytest

from ivwatch.comms.table import BASE
from ivwatch_tools.fleet import courier, spool, store
from ivwatch_tools.fleet.polls import Poll
from support.recorded_board import RecordedBoard, RecordedBus, gateway
from support.servers import Mosquitto, wait_until
from support.sites import Site

ENERGIES = "SELECT energy_wh FROM readings ORDER BY time"


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(store, "_WRITER_WAIT_S", 0.02)


class Meter:
    """Gives each reading a number of its own as its energy, and keeps count of them."""

    def __init__(self, boards):
        self._boards, self._numbers = boards, count(1)
        self.taken, self.in_hand = [], []

    def on_read(self, unit, address):
        if address == BASE:  # the collector has gone on to another board
            self.taken += self.in_hand
            self.in_hand = []
        elif address == self._boards[unit].address_of("input"):
            self.in_hand.append(next(self._numbers))
            self._boards[unit].set("input", Wh=self.in_hand[-1])

    def wait_for(self, more):
        wanted = len(self.taken) + more
        wait_until(lambda: len(self.taken) >= wanted, what="readings")


def numbered(site, board, numbers, deliver=False):
    for number in numbers:
        board.set("input", Wh=number)
        assert site.poll(deliver=deliver)["answered"] == 1


def test_no_reading_is_lost_or_doubled_when_server_broker_and_collector_are_killed(
    on_a_server, postgresql, monkeypatch
):
    import paho.mqtt.client as mqtt

    boards = {unit: RecordedBoard(f"SN-{unit}") for unit in (1, 2, 3)}
    meter, cut_short = Meter(boards), []
    monkeypatch.setenv("IVWATCH_DB_PASSWORD", postgresql.PASSWORD)
    url = on_a_server.text.replace(f":{postgresql.PASSWORD}", "")

    def stored():
        return on_a_server.column("SELECT energy_wh FROM readings ORDER BY energy_wh")

    def catches_up():
        taken = set(meter.taken)
        wait_until(lambda: taken <= set(stored()), what="delivery")

    def is_published():
        heard, client = [], mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        client.on_message = lambda _, __, message: heard.append(message)
        client.connect("127.0.0.1", broker.port)
        client.subscribe("#")

        def fresh():
            client.loop(0.02)
            return any(b"energy_wh" in each.payload and not each.retain for each in heard)

        wait_until(fresh, what="a fresh reading from the broker")
        client.disconnect()

    with ExitStack() as stack:
        broker = stack.enter_context(Mosquitto())
        port = stack.enter_context(gateway(boards, meter.on_read))
        log = stack.enter_context(Path("log").open("w"))
        command = [sys.executable, "-m", "ivwatch_tools", "collect", "--port", port, "--units"]
        command += ["1-3", "--db", url, "--mqtt", broker.url, "--interval", "0.1", "--timeout", "9"]

        def start():
            process = stack.enter_context(subprocess.Popen(command, stdout=log, stderr=log))
            stack.callback(process.kill)
            meter.wait_for(3)
            return process

        def kill(process):
            process.kill()
            process.wait()
            time.sleep(0.05)  # for the gateway to finish with its last request
            cut_short.extend(meter.in_hand)  # it may not have had all of this one's registers
            meter.in_hand = []

        collector = start()
        is_published()
        postgresql.kill()
        broker.kill()
        try:
            meter.wait_for(9)
            kill(collector)  # with a backlog
            collector = start()  # with neither server there
        finally:
            postgresql.start()
        broker.start()
        catches_up()
        is_published()

        # Killed inside a delivery, which this lock holds up after its readings are inserted.
        with postgresql.connect(url) as other, other.transaction():
            other.execute("LOCK TABLE days")
            held = "SELECT 1 FROM pg_locks WHERE NOT granted"
            wait_until(lambda: on_a_server.sql(held), what="a delivery")
            kill(collector)
        collector = start()
        collector.send_signal(signal.SIGTERM)
        assert collector.wait(30) == 0

    taken = meter.taken + meter.in_hand
    assert len(taken) >= 18 and len(cut_short) <= 2
    assert [number for number in stored() if number not in cut_short] == taken
    assert len(set(stored())) == len(stored())
    assert on_a_server.column("SELECT sum(readings) FROM days") == [len(stored())]
    assert on_a_server.column("SELECT count(*) FROM curves") == [3]
    assert on_a_server.column("SELECT count(*) FROM events") == [3]
    said = Path("log").read_text()
    assert "readings wait in" in said and "is back" in said and "Traceback" not in said
    assert postgresql.PASSWORD not in said + str(list(Path("state").rglob("*")))


def test_a_kill_between_storing_and_striking_off_doubles_nothing(database, monkeypatch):
    board = RecordedBoard("A")
    with monkeypatch.context() as patch:
        # It goes on in this run, but the file keeps every poll for the next.
        patch.setattr(
            spool.Spool, "remove", lambda self, b: setattr(self, "_delivered", b.last_number)
        )
        with Site(database, RecordedBus({1: board})) as site:
            numbered(site, board, [10, 20, 30], deliver=True)
    with closing(sqlite3.connect(site.courier.spool.path)) as db:
        assert db.execute("SELECT count(*) FROM polls").fetchone() == (3,)
    with Site(database, RecordedBus({1: board}), now=site.now) as site:
        numbered(site, board, [40], deliver=True)
    assert database.column(ENERGIES) == [10, 20, 30, 40]
    assert database.sql("SELECT sum(readings), sum(produced_wh) FROM days") == [(4, 30)]


def test_a_server_that_hangs_holds_up_neither_start_nor_polls_nor_end(
    on_a_server, postgresql, monkeypatch
):
    board = RecordedBoard("A")
    bus = RecordedBus({1: board})
    with monkeypatch.context() as patch, ExitStack() as stack:
        stack.callback(postgresql.thaw)
        with Site(on_a_server, bus) as first:
            numbered(first, board, [1], deliver=True)
            postgresql.freeze()
            patch.setattr(courier, "PATIENCE_S", 0.1)
            numbered(first, board, [2, 3])
        with Site(on_a_server, bus, now=first.now) as second:
            numbered(second, board, [4])
    assert first.has_said("2 polls wait in") and second.has_said("3 polls wait in")
    with Site(on_a_server, bus, now=second.now) as third:
        numbered(third, board, [5], deliver=True)
    assert on_a_server.column(ENERGIES) == [1, 2, 3, 4, 5]


def test_a_call_that_never_returns_is_cut_off(on_a_server, monkeypatch):
    monkeypatch.setattr(store, "PATIENCE_S", 0.1)
    server = store.Store(on_a_server.address)
    with closing(server), pytest.raises(store.Away), server.transaction() as db:
        db.exec_driver_sql("SELECT pg_sleep(20)")


def test_f17_a_long_reader_does_not_even_delay_delivery(in_a_file):
    board = RecordedBoard("A")
    with Site(in_a_file, RecordedBus({1: board})) as site:
        numbered(site, board, [1], deliver=True)
        with closing(sqlite3.connect(in_a_file.text, isolation_level=None)) as reader:
            reader.execute("BEGIN")
            reader.execute("SELECT * FROM readings").fetchall()
            numbered(site, board, [2, 3], deliver=True)
            assert in_a_file.column(ENERGIES) == [1, 2, 3]
    assert not site.said


def test_f17_a_lock_from_before_the_start_is_waited_out(in_a_file):
    board = RecordedBoard("A")
    with closing(sqlite3.connect(in_a_file.text, isolation_level=None)) as other:
        other.execute("BEGIN EXCLUSIVE")
        with Site(in_a_file, RecordedBus({1: board})) as site:
            numbered(site, board, [1, 2, 3])
            other.execute("ROLLBACK")
            wait_until(lambda: site.has_said("is back"))  # by itself, with no further poll
            assert in_a_file.column(ENERGIES) == [1, 2, 3]
    assert site.has_said("database is locked; collection goes on") == 1


@contextmanager
def disk_full():
    """No file of this process can be written to, as the kernel itself reports."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_f17_a_full_disk_stops_nothing(database):
    board = RecordedBoard("A")
    with Site(database, RecordedBus({1: board})) as site:
        numbered(site, board, [1], deliver=True)
        with disk_full():
            numbered(site, board, [2, 3, 4])
            assert site.courier.flush() == (database.address.path is None)  # a server has room
        numbered(site, board, [5], deliver=True)
    assert database.column(ENERGIES) == [1, 2, 3, 4, 5]
    assert site.has_said("wait in memory") == site.has_said("can be written again") == 1


def test_f17_memory_is_bounded_and_what_is_dropped_is_said(in_a_file, monkeypatch):
    monkeypatch.setattr(spool, "MEMORY_BYTES", 5000)
    board = RecordedBoard("A")
    with Site(in_a_file, RecordedBus({1: board})) as site:
        numbered(site, board, [1], deliver=True)
        with disk_full():
            numbered(site, board, range(2, 30))
        numbered(site, board, [30], deliver=True)
    dropped = sum(int(line.split()[0]) for line in site.said if "were dropped" in line)
    assert 15 < dropped < 27 and in_a_file.column(ENERGIES) == [1, *range(2 + dropped, 31)]


def test_what_is_still_in_memory_at_the_end_is_said_to_be_lost(in_a_file):
    board = RecordedBoard("A")
    with ExitStack() as stack, Site(in_a_file, RecordedBus({1: board})) as site:
        stack.enter_context(disk_full())
        numbered(site, board, [1, 2])
    assert site.has_said("2 polls are lost")


def test_a_damaged_spool_is_set_aside(in_a_file):
    Path("plant.sqlite.spool").write_bytes(random.Random(1).randbytes(9000))
    board = RecordedBoard("A")
    with Site(in_a_file, RecordedBus({1: board})) as site:
        numbered(site, board, [1, 2], deliver=True)
    assert in_a_file.column(ENERGIES) == [1, 2] and site.has_said("damaged") == 1
    assert [path.stat().st_size for path in Path().glob("*.damaged-*")] == [9000]


def test_a_poll_that_cannot_be_stored_holds_up_no_other(database):
    board = RecordedBoard("A")
    with Site(database, RecordedBus({1: board})) as site:
        site.courier.send(Poll("", "p", 2**70, "2026-01-01T00:00:00+00:00", error="odd"))
        numbered(site, board, [1, 2], deliver=True)
    assert database.column(ENERGIES) == [1, 2] and site.has_said("cannot be stored") == 1
    assert json.loads(Path(f"{site.courier.spool.path}.rejected").read_text())["error"] == "odd"


def test_readings_within_one_second_are_all_kept_across_a_restart_too(database):
    board, now = RecordedBoard("A"), int(time.time())
    for first in (1, 3):
        with Site(database, RecordedBus({1: board}), now=now + first / 10) as site:
            for number in (first, first + 1):
                board.set("input", Wh=number)
                site.poll(after_s=0.05)
    assert database.column(ENERGIES) == [1, 2, 3, 4]


def test_memory_is_flat_over_rounds(in_a_file):
    board = RecordedBoard("A")

    def held_after(rounds):
        for number in rounds:
            board.set("input", Sweeps=number)
            board.set("curve", Seq=number)
            board.set("end", Seq=number)
            assert site.poll()["curves"] == 1
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    with Site(in_a_file, RecordedBus({1: board}), units=(1, 2)) as site:
        held_after(range(1, 4))
        tracemalloc.start(1)
        try:
            before, after = held_after(range(4, 7)), held_after(range(7, 27))
        finally:
            tracemalloc.stop()
    # The sqlite3 module tidies up after 200 cursors, so 700 bytes a round come and go. A poll
    # that stayed would take over 2,000, even packed.
    assert after - before < 20 * 1500
