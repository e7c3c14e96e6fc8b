"""What the database says of boards that fall silent, move, are replaced or have odd names."""

import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from ivwatch_tools.fleet.store import Store
from ivwatch_tools.fleet.writer import store_polls
from support.recorded_board import RecordedBoard, RecordedBus
from support.sites import Site


def presences(database):
    return {board["id"]: board["presence"] for board in database.fleet.page().boards}


def test_silent_boards_and_those_that_never_answered_are_shown(database, ivwatch):
    bus = RecordedBus({1: RecordedBoard("A"), 2: RecordedBoard("B")})
    with Site(database, bus, units=(1, 2, 3), name="Barn") as site:
        site.poll()
        gone = bus.boards.pop(2)
        site.poll()
        page = database.fleet.page()
        assert presences(database) == {"A": "answering", "B": "silent"}
        assert [page.totals[key] for key in ("boards", "silent", "never")] == [2, 1, 1]
        assert page.totals["watts"] == round(database.fleet.board("A")["inputs"][0]["watts"]) > 0
        lines = ivwatch("report", "--db", database.text, "--out", "fleet.html").out.splitlines()
        assert "silent since" in lines[2] and lines[3].split()[2:] == ["3", "never", "answered"]
        html = Path("fleet.html").read_text()
        assert "Silent since" in html and "Barn, /dev/ttyUSB0 unit 3" in html

        bus.boards |= {2: gone, 3: RecordedBoard("C")}
        site.poll()
    assert set(presences(database).values()) == {"answering"}
    assert not database.fleet.page().never_answered and site.has_said("no answer") == 2


def test_boards_whose_collector_has_died_are_overdue(database):
    with Site(database, RecordedBus({1: RecordedBoard("A")}), interval_s=60) as site:
        site.poll()
    page = database.fleet.page(show="silent")
    assert [board["presence"] for board in page.boards] == ["overdue"]
    assert page.totals["watts"] == 0


def test_a_mistyped_unit_is_forgotten_a_day_after_it_left_the_list(in_a_file):
    bus = RecordedBus({1: RecordedBoard("A")})
    with Site(in_a_file, bus, units=(1, 9), now=time.time() - 200_000) as site:
        site.poll()
    with Site(in_a_file, bus, now=site.now) as site:
        site.poll(after_s=80_000)
        assert in_a_file.fleet.page().totals["never"] == 1
        site.poll(after_s=10_000)
        assert in_a_file.fleet.page().totals["never"] == 0


def test_f22_a_replaced_board_is_shown_as_replaced_with_its_history(database, ivwatch):
    old = RecordedBoard("OLD")
    old.set("input", LostWh=900, Alarms=["pid"])
    bus = RecordedBus({1: old})
    with Site(database, bus, units=(1, 2)) as site:
        site.poll()
        del bus.boards[1]
        site.poll()
        bus.boards[1] = RecordedBoard("NEW")
        assert site.poll()["events"] == 1 and site.has_said("OLD has been replaced by NEW")
        fleet = database.fleet
        assert list(presences(database).items()) == [("NEW", "answering"), ("OLD", "replaced")]
        assert fleet.board("OLD")["replaced_by"] == "NEW" == fleet.page().boards[0]["id"]
        assert fleet.board("NEW")["replaces"] == ["OLD"]
        assert fleet.readings("OLD", 1) and fleet.events("OLD") and fleet.report("OLD").curves[0]
        totals = fleet.page().totals
        assert [totals[key] for key in ("boards", "silent", "alarm", "lost_wh")] == [1, 0, 0, 900]
        assert "replaced by NEW" in ivwatch("report", "--db", database.text).out

        bus.boards[2] = old  # mended, and put to use again
        site.poll()
    assert presences(database) == {"NEW": "answering", "OLD": "answering"}


def test_a_late_delivery_never_overwrites_what_is_newer(database, monkeypatch):
    board, polls = RecordedBoard("A"), []
    bus = RecordedBus({1: board})
    with Site(database, bus) as site:
        monkeypatch.setattr(site.courier, "send", polls.append)
        for name in ("first", None, "second", None):
            board.set("ivwatch", Name=name or "")
            bus.boards = {1: board} if name else {}
            site.poll()
        bus.boards = {1: RecordedBoard("B")}
        site.poll()
    first, early_silence, second, late_silence, successor = polls
    store = Store(database.address)

    def after(*late):
        for poll in late:
            store_polls(store, [poll])
        shown = database.fleet.board("A")
        return shown["name"], shown["presence"]

    assert after(second, early_silence) == ("second", "answering")
    assert after(late_silence, first) == ("second", "silent")
    assert after(successor, late_silence, second) == ("second", "replaced")
    assert database.fleet.board("B")["presence"] == "answering"
    assert database.column("SELECT count(*) FROM readings") == [3]
    store.close()


def test_a_host_clock_that_once_ran_ahead_does_not_freeze_the_status(in_a_file):
    board = RecordedBoard("A")
    with Site(in_a_file, RecordedBus({1: board})) as site:
        site.poll(after_s=10**8)
        board.set("ivwatch", Name="today")
        site.poll(after_s=-(10**8))
    assert in_a_file.fleet.board("A")["name"] == "today"


def test_sites_start_at_once_and_share_ports_and_units(database, tmp_path):
    buses = {name: RecordedBus({1: RecordedBoard(f"SN-{name}")}) for name in "abcd"}

    def collect(name):
        with Site(database, buses[name], (1, 2), name, spool=tmp_path / name) as site:
            for _ in range(3):
                site.poll()
        return [line for line in site.said if "no answer" not in line]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(collect, buses)) == [[]] * 4
    assert presences(database) == {f"SN-{name}": "answering" for name in buses}
    assert [place["site"] for place in database.fleet.page().never_answered] == list(buses)
    assert database.column("SELECT count(*) FROM readings") == [12]
    assert [board["id"] for board in database.fleet.page(site="c").boards] == ["SN-c"]


@pytest.mark.parametrize(
    ("header", "ids"),
    [
        ({"Boots": 3, "Uptime": 9060}, ["A"]),  # the site was renamed
        ({"Boots": 4, "Uptime": 20}, ["A"]),  # the board was moved
        ({"Boots": 3, "Uptime": 500}, ["A", "A@south"]),
        ({"Boots": 4, "Uptime": 9000}, ["A", "A@south"]),
    ],
)
def test_two_boards_with_one_serial_number_are_kept_apart(in_a_file, header, ids):
    board, now = RecordedBoard("A"), int(time.time()) - 900
    for name, values in (("north", {"Boots": 3, "Uptime": 9000}), ("south", header)):
        board.set("ivwatch", **values)
        with Site(in_a_file, RecordedBus({1: board}), name=name, now=now) as site:
            site.poll()
        now = site.now
    assert sorted(in_a_file.fleet.ids()) == ids
    assert in_a_file.fleet.board(ids[-1])["site"] == "south"


def test_an_erased_board_counts_anew_without_hiding_behind_its_old_numbers(in_a_file):
    board = RecordedBoard("A")
    with Site(in_a_file, RecordedBus({1: board})) as site:
        for boots, uptime in ((1, 50), (2, 60), (1, 70), (1, 130), (1, 20)):
            board.set("ivwatch", Boots=boots, Uptime=uptime)
            board.set("input", Wh=uptime)
            board.set("event", Boot=boots)
            site.poll()
    assert in_a_file.column("SELECT boot FROM events ORDER BY boot") == [1, 2, 3, 4]
    assert [curve["boot"] for curve in in_a_file.fleet.curves("A", 1)] == [4, 3, 2, 1]


def test_names_stay_text_and_stop_nothing(database, ivwatch):
    names = {1: b"'; DROP TABLE devices; --", 2: b"S\xc3\xbcd \xff\xfe", 3: b"<script>100%_"}
    boards = {unit: RecordedBoard(f"'a/#{unit}") for unit in names}
    for unit, name in names.items():
        boards[unit].set("ivwatch", Name=name)
        boards[unit].set("event", Text=name)
    bus = RecordedBus(boards, port="/dev/\udcff")
    with Site(database, bus, (1, 2, 3, 4), name="a\0b\udc80'; --") as site:
        site.poll()
        site.poll()
    expected = [name.decode(errors="replace") for name in names.values()]
    assert database.column("SELECT name FROM devices ORDER BY unit") == expected
    assert database.column("SELECT text FROM events ORDER BY serial") == expected
    assert database.fleet.sites() == ["a\ufffdb\ufffd'; --"]

    def found(words):
        return [board["unit"] for board in database.fleet.page(search=words).boards]

    assert [found(words) for words in ("drop", "SÜD", "%", "_", "a\0b")] == [
        *([1], [2], [3], [3]),
        [1, 2, 3],
    ]
    assert database.fleet.board("\0") is None and not database.fleet.readings("x", 10**30)
    assert ivwatch("report", "--db", database.text, "--out", "fleet.html").code == 0
    assert "&lt;script&gt;100%_" in Path("fleet.html").read_text()


def test_a_board_with_senseless_registers_stops_no_other(in_a_file):
    odd = RecordedBoard("ODD")
    odd.set("ivwatch", Clock=None)
    with Site(in_a_file, RecordedBus({1: odd, 2: RecordedBoard("A")}), (1, 2)) as site:
        assert site.poll()["answered"] == 1 and site.has_said("make no sense")


def test_the_fleet_is_ranked_paged_and_summed(database):
    lost = {unit: unit * 37 % 11 for unit in range(1, 8)}
    boards = {unit: RecordedBoard(f"SN{unit}") for unit in lost}
    for unit, board in boards.items():
        board.set("input", LostWh=lost[unit], Alarms=["pid"] if unit % 2 else [])
    boards[2].set("input", St="fault")
    boards[4].set("stage", Unheld=1)
    with Site(database, RecordedBus(boards), boards) as site:
        site.poll()
    pages = [database.fleet.page(number, size=3) for number in (1, 2, 99)]
    ranked = [board["unit"] for page in pages for board in page.boards]
    assert ranked == sorted(lost, key=lost.get, reverse=True)
    assert (pages[2].page, pages[2].pages, pages[2].totals["lost_wh"]) == (3, 3, sum(lost.values()))
    alarmed = database.fleet.page(show="alarm")
    assert {board["unit"] for board in alarmed.boards} == set(lost) - {6} and alarmed.matching == 6
