import struct

import pytest

from ivwatch.comms.commands import BAD_VALUE, BUSY, LOCKED, NO_SUCH_REGISTER
from ivwatch.comms.controls_table import CONTROLS_MODEL
from ivwatch.comms.table import SHEET_POINTS, WRITABLE
from ivwatch_sim.design import UNLOCK_CODE
from ivwatch_tools.device.bus import DeviceRefused
from support.modbus import Wired, frame, write_request

NOW = 850_000_000
GUARDED = {
    "DA": 9,
    "Relearn": 1,
    "Clock": NOW,
    "WLim": 500,
    "Tracker": "po",
    "SweepS": 60,
    "ComSweeps": 50,
    "LearnDays": 7,
    "Remote": 1,
    "UtcOffset": -300,
    "Cells": 72,
    "WFallback": 300,
    "Name": "Süd",
    "InName": "East",
    "Modules": 8,
    "Strings": 2,
}


@pytest.fixture
def wired():
    return Wired()


def address_of(wired, name):
    written = []
    wired.write = lambda unit, address, data: written.append(address)
    wired.device.write(name, GUARDED.get(name, 1))
    del wired.write
    return written[0]


def test_only_a_sweep_request_and_the_code_are_open_by_default(wired):
    of_model_123 = {point[0] for point in CONTROLS_MODEL[2]}  # see test_controls.py
    assert set(WRITABLE) - set(GUARDED) - set(SHEET_POINTS) - of_model_123 == {"Sweep", "Unlock"}
    before = dict(vars(wired.app.settings))
    assert {wired.refusal(name, value) for name, value in GUARDED.items()} == {LOCKED}
    assert vars(wired.app.settings) == before and not wired.app.clock.is_set


@pytest.mark.parametrize("name", GUARDED)
@pytest.mark.parametrize("key", ["code", "service input"])
def test_a_key_opens_each_change_and_it_is_logged(wired, name, key):
    if key == "code":
        wired.unlock()
    wired.board.service = key == "service input"
    assert wired.refusal(name, GUARDED[name]) is None
    assert len(wired.events("changed")) == 1 and WRITABLE[name] in wired.events("changed")[0]
    group = {"DA": "common", "InName": "input", "Modules": "array", "Strings": "array"}
    assert wired.device.read(group.get(name, "ivwatch"))[name] == (
        0 if name == "Relearn" else GUARDED[name]
    )


def test_it_locks_again_after_ten_minutes_or_when_told(wired):
    wired.unlock()
    wired.run(601)
    assert wired.refusal("Name", "x") == LOCKED
    wired.unlock()
    wired.device.write("Unlock", 0)
    assert wired.refusal("Name", "x") == LOCKED


def test_remote_control_opens_the_power_limit_and_the_clock_and_nothing_else():
    wired = Wired(remote_control=1)
    assert {name for name, value in GUARDED.items() if not wired.refusal(name, value)} == {
        "WLim",
        "Clock",
    }
    wired.run(5)
    assert wired.run(5) == pytest.approx(495, abs=10)
    assert wired.device.read("input")["St"] == "curtailed"
    wired.device.write("WLim", None)
    wired.run(5)
    assert wired.efficiency(5) > 0.97  # with the scan that follows


def test_wrong_codes_lock_out_for_ever_longer_and_a_restart_does_not_end_it(tmp_path):
    wired = Wired(design={"state_folder": str(tmp_path)})
    assert [wired.refusal("Unlock", 111_111) for _ in range(6)] == [BAD_VALUE] * 5 + [BUSY]
    assert wired.refusal("Unlock", UNLOCK_CODE) == BUSY
    wired.run(2)
    wired = Wired(design={"state_folder": str(tmp_path)})
    assert wired.refusal("Unlock", UNLOCK_CODE) == BUSY
    wired.run(901)
    assert wired.refusal("Unlock", 111_111) == BAD_VALUE
    assert wired.device.read("ivwatch")["LockOut"] == pytest.approx(1800, abs=1)
    wired.run(1801)
    assert wired.refusal("Unlock", UNLOCK_CODE) is None


def test_a_board_without_a_code_takes_none():
    wired = Wired(design={"unlock_code": None})
    assert wired.refusal("Unlock", UNLOCK_CODE) == wired.refusal("Unlock", None) == BAD_VALUE


def test_sweep_requests_are_rate_limited():
    wired = Wired(sweep_interval_s=0)
    wired.run(2)
    assert [wired.refusal("Sweep", 1) for _ in range(2)] == [None, BUSY]
    wired.run(31)
    assert wired.refusal("Sweep", 1) is None
    wired.run(2)
    assert len(wired.verdicts) == 2


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (struct.pack(">HIH", 1, 60, 3), BAD_VALUE),  # the third is too small
        (struct.pack(">HI", 7, 60), BAD_VALUE),
        (struct.pack(">HH", 1, 0), NO_SUCH_REGISTER),  # half of a 32-bit point
    ],
)
def test_a_write_with_one_bad_value_is_refused_whole(wired, data, code):
    wired.unlock()
    before = dict(vars(wired.app.settings))
    with pytest.raises(DeviceRefused) as refused:
        wired.write(1, address_of(wired, "Tracker"), data)
    assert refused.value.code == code and vars(wired.app.settings) == before


@pytest.mark.parametrize("name", [b"\xff\xfe", b"a\x1b[2J", b"a\0b"])
def test_a_name_must_be_plain_text(wired, name):
    wired.unlock()
    with pytest.raises(DeviceRefused):
        wired.write(1, address_of(wired, "Name"), name.ljust(32, b"\0"))


def test_no_register_reaches_a_hard_limit(wired):
    wired.board.service = True
    before = dict(vars(wired.stage.limits)), dict(vars(wired.board.limits))
    taken = [
        address
        for address in range(40_070, 41_900)
        if wired.hear(frame(1, 6, struct.pack(">HH", address, 1)))[1] == 6
    ]
    assert 4 <= len(taken) <= len(WRITABLE)
    assert (vars(wired.stage.limits), vars(wired.board.limits)) == before


def test_a_broadcast_is_acted_on_and_never_answered():
    wired = Wired(remote_control=1)
    wired.board.service = True
    assert wired.hear(write_request(address_of(wired, "Clock"), struct.pack(">I", NOW), 0)) == b""
    assert wired.hear(write_request(address_of(wired, "Relearn"), b"\0\1", 0)) == b""
    assert wired.app.clock.now_s() == NOW and wired.events("recommissioning") == []
    assert wired.app.events.since(0)[0][1] == pytest.approx(NOW, abs=1)  # the boot is dated too
