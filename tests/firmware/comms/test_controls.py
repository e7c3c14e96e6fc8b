"""A plant controller that knows only SunSpec. F25 and F26 are faults that others shipped."""

import random
import shutil
import struct
from pathlib import Path

import pytest

from ivwatch.comms.commands import BAD_VALUE, LOCKED, NO_SUCH_REGISTER
from ivwatch.store import state
from ivwatch_sim.physics.array import NO_OUTPUT
from ivwatch_tools.device.board_text import clock_lines, limit_lines
from ivwatch_tools.device.bus import DeviceRefused
from ivwatch_tools.device.readout import Readout, host_clock
from support.modbus import Wired, write_request

RATED = 1500
ENDLESS = b"ab"  # heard every 30 ms, it is a frame that never ends
FORMAT_1 = Path(__file__).parents[1] / "store/format-1"


def boot(folder=None, *arguments, **options):
    options = {"remote_control": 1, "sweep_interval_s": 0, "board": {"max_watts": RATED}} | options
    return Wired(*arguments, design={"state_folder": folder and str(folder)}, **options)


def in_force(wired):
    limit = Readout(wired.device).status()["limit"]
    return limit["watts"], limit["source"]


def settled_watts(wired):
    wired.run(12)  # a limit that is lifted is followed by a scan
    return wired.run(3)


def test_the_rating_is_what_the_stages_can_pass_and_the_rest_is_not_implemented(standard_client):
    client = standard_client(boot(inputs=2))
    known = {
        model.model_id: {k: p.cvalue for k, p in model.points.items() if p.value is not None}
        for model in (client.nameplate[0], client.controls[0])
    }
    known[120].pop("Pad", None)
    assert known == {
        120: {"ID": 120, "L": 26, "DERTyp": 4, "WRtg": 2 * RATED, "WRtg_SF": 0},
        123: {"ID": 123, "L": 24, "WMaxLimPct": 100, "WMaxLimPct_SF": -2}
        | {"WMaxLimPct_RvrtTms": 0, "WMaxLim_Ena": 0},
    }


@pytest.mark.parametrize("fallback", [None, 0, 300, 800])
def test_f26_the_fall_back_applies_when_the_controller_falls_silent(standard_client, fallback):
    wired = boot(fallback_limit_w=fallback)
    client = standard_client(wired)
    for _ in range(3):  # each write starts the time again
        client.limit(40, revert_s=10)
        wired.run(7)
        assert wired.run(2.9) == pytest.approx(600, rel=0.03)
    wired.run(1.2)
    assert in_force(wired) == (fallback, None if fallback is None else "fallback")
    wanted = wired.table.pmp if fallback is None else fallback
    assert settled_watts(wired) == pytest.approx(wanted, rel=0.05, abs=5)
    assert client.fresh(123).WMaxLim_Ena.value == 0
    assert wired.events("limit") == ["controller silent for 10 s: fall-back"]

    client.limit(10, enabled=None)
    assert in_force(wired)[0] == fallback
    client.limit(enabled=0)
    wired.run(12)
    assert in_force(wired) == (None, None)


def test_the_lower_of_the_setting_and_the_controller_s_limit_holds(standard_client):
    wired = boot(power_limit_w=500, fallback_limit_w=900)
    client = standard_client(wired)
    client.limit(20, revert_s=0)
    wired.run(20)
    assert in_force(wired) == (300, "controller")
    client.limit(100, revert_s=8)
    assert limit_lines(Readout(wired.device).status()["limit"]) == [
        "Power is limited to 500 W, by the setting power_limit_w.",
        "Unless the plant controller writes again, its limit reverts to 900 W in 8 s.",
    ]
    assert "limit 500 W, from the setting" in wired.type("status\r")
    wired.run(8)
    assert in_force(wired) == (500, "setting") and settled_watts(wired) < 500
    wired.device.write("WLim", None)
    assert in_force(wired) == (900, "fallback")


def test_the_installer_decides_whether_a_controller_may_write(standard_client):
    wired = boot(remote_control=0)
    client = standard_client(wired)
    assert client.limit(10) == LOCKED and in_force(wired) == (None, None)
    wired.board.service = True
    assert "ok" in wired.type("set remote_control 1\r")
    wired.board.service = False
    assert client.limit(10) is None and in_force(wired) == (150, "controller")
    assert wired.refusal("WFallback", 1000) == LOCKED
    wired.unlock()
    wired.device.write("Remote", 0)
    assert in_force(wired) == (None, None)


@pytest.mark.parametrize(
    ("offset", "registers", "code"),
    [
        (5, (5000, 0, 120, 0, 1), None),  # across the window and the ramp
        (4, (1, 5000, 0xFFFF, 120, 0xFFFF, 1, 0x8000), None),  # what it has read, written back
        (5, (5000, 0, 120, 30, 1), BAD_VALUE),  # a ramp
        (4, (0, 5000, 0, 120, 0, 1), BAD_VALUE),  # disconnect
        (5, (10_001, 0, 120, 0, 1), BAD_VALUE),
        (5, (0xFFFF, 0, 120, 0, 1), BAD_VALUE),
        (5, (5000, 0, 120, 0, 2), BAD_VALUE),
        (5, (5000, 0, 120, 0, 1, 90, 0, 0, 0, 1), BAD_VALUE),  # a power factor
        (23, (0,), NO_SUCH_REGISTER),
    ],
)
def test_a_write_is_taken_whole_or_refused_whole(standard_client, offset, registers, code):
    wired, refused = boot(None, NO_OUTPUT), None
    address = standard_client(wired).controls[0].model_addr + offset
    try:
        wired.write(1, address, struct.pack(f">{len(registers)}H", *registers))
    except DeviceRefused as refusal:
        refused = refusal.code
    assert (refused, in_force(wired)[0]) == (code, None if code else 750)


def test_a_broadcast_limits_every_board(standard_client):
    wired = boot(None, NO_OUTPUT)
    address = standard_client(wired).controls[0].model_addr + 5
    assert wired.hear(write_request(address, struct.pack(">5H", 0, 0, 0, 0, 1), unit=0)) == b""
    assert in_force(wired) == (0, "controller")


@pytest.mark.parametrize("through", ["model 123", "WLim"])
@pytest.mark.parametrize("busy_bus", [False, True])
def test_f25_a_limit_of_0_w_holds_from_the_first_step_after_a_restart(
    standard_client, tmp_path, through, busy_bus
):
    wired = boot(tmp_path)
    client = standard_client(wired)
    for percent in (60, 0):
        wired.run(2)
        if through == "WLim":
            wired.device.write("WLim", percent * RATED // 100)
        else:
            client.limit(percent)
    for _ in range(500):  # 15 s
        wired.hear(ENDLESS * busy_bus, ms=30)
    wired = boot(tmp_path)
    seen = wired.watch()
    assert wired.run(10) < 0.002 * wired.table.pmp
    assert seen.most_watts() < 0.03 * wired.table.pmp and in_force(wired)[0] == 0
    for _ in range(10):
        wired.run(0.1)
        assert wired.device.read("input")["St"] == "curtailed"


def test_a_restart_begins_the_revert_time_again_and_keeps_a_fall_back(standard_client, tmp_path):
    wired = boot(tmp_path, NO_OUTPUT)
    wired.unlock()
    wired.device.write("WFallback", 200)
    standard_client(wired).limit(50, revert_s=60)
    wired.run(45)
    wired = boot(tmp_path, NO_OUTPUT)
    wired.run(59)
    assert in_force(wired) == (750, "controller")
    wired.run(5)
    assert in_force(boot(tmp_path, NO_OUTPUT)) == (200, "fallback")


def test_the_revert_does_not_wait_for_a_save_that_waits_for_the_bus(standard_client, tmp_path):
    wired = boot(tmp_path, NO_OUTPUT, fallback_limit_w=0)
    standard_client(wired).limit(50, revert_s=5)
    wired.run(2)
    wired.app.configuration.change("name", "a")
    assert any(wired.hear(b"", ms=1) == b"" and wired.app.files.saving for _ in range(2000))
    for _ in range(150):
        wired.hear(ENDLESS, ms=30)
    assert wired.app.budget.power_limit == 0


@pytest.mark.parametrize("pattern", ["wandering", "sawtooth", "every two minutes"])
def test_a_busy_controller_never_wears_the_flash_nor_comes_back_looser(
    standard_client, tmp_path, monkeypatch, pattern
):
    saves, saving, draw = [], state.saving, random.Random(1)
    monkeypatch.setattr(state, "saving", lambda *how: saves.append(how[0]) or saving(*how))
    wired = boot(tmp_path, NO_OUTPUT, control_period_ms=1000)
    address = standard_client(wired).controls[0].model_addr + 5
    period_s = 120 if pattern == "every two minutes" else 1
    for second in range(0, 3600, period_s):
        percent = 100 - second % 100 if pattern == "sawtooth" else draw.randrange(20, 90)
        wired.write(1, address, struct.pack(">5H", 100 * percent, 0, 0, 0, 1))
        if not second % 50:
            wired.device.write("WLim", draw.randrange(500, RATED))
        wired.run(period_s - 0.008)
        stored = Stored()
        state.load(str(tmp_path / "limit.bin"), stored)
        assert stored.share <= 100 * percent and stored.watts <= wired.app.settings.power_limit_w
    # docs/storage.md: one in five minutes, and 17 more
    assert len([path for path in saves if path.endswith(("limit.bin", "settings.bin"))]) <= 12 + 17
    assert len(wired.events("changed")) == 1

    wired.run(30 * 60)
    assert in_force(boot(tmp_path, NO_OUTPUT)) == in_force(wired)


def test_a_busy_controller_does_not_use_up_the_installer_s_saves(standard_client, tmp_path):
    wired = boot(tmp_path, NO_OUTPUT)
    client = standard_client(wired)
    for percent in range(99, 70, -1):
        client.limit(percent)
    for watts in (900, 1200, 800):
        wired.device.write("WLim", watts)
    wired.run(2)
    wired = boot(tmp_path, NO_OUTPUT)
    assert in_force(wired) == (0, "controller")
    standard_client(wired).limit(71)
    assert in_force(wired) == (800, "setting")


class Stored:
    STATE = ("watts", "share")
    watts = share = 1e9


def test_a_limit_that_earlier_firmware_stored_holds_until_it_is_lifted(tmp_path):
    shutil.copytree(FORMAT_1, tmp_path, dirs_exist_ok=True)
    wired = boot(tmp_path, NO_OUTPUT)
    wired.app.settings.power_limit_w = 700
    state.save(str(tmp_path / "settings.bin"), wired.app.settings)
    wired = boot(tmp_path, NO_OUTPUT)
    assert in_force(wired) == (700, "setting") and wired.events("storage") == []
    wired.unlock()
    wired.device.write("WLim", None)
    wired.run(2)
    assert in_force(boot(tmp_path, NO_OUTPUT)) == (None, None)


def test_f18_status_says_that_the_clock_is_slow():
    wired, said = boot(None, NO_OUTPUT), []
    for slow_s in (None, 36_000, -600, 0):
        if slow_s is not None:
            wired.device.write("Clock", host_clock(lambda: 1.8e9) - slow_s)
        status = Readout(wired.device, lambda: 1.8e9).status()
        said += [line.partition(";")[0] for line in clock_lines(status["clock_slow_s"])]
    assert said == ["Its clock is 10.0 h slow", "Its clock is 10 min fast"]


def test_the_pads_of_earlier_firmware_are_not_taken_for_a_limit():
    wired = boot(None, NO_OUTPUT, power_limit_w=400)
    read = wired.read
    wired.read = lambda *where: read(*where)[:-14] + b"\x80\0" * 7
    readout = Readout(wired.device)
    wired.read = read
    limit = readout.status()["limit"]
    assert limit == {"watts": 400, "source": "setting", "reverts_in_s": None, "fallback_w": None}
