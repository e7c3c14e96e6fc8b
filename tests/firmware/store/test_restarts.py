"""F11, F13 and F15 are faults that other products shipped."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from ivwatch.store import state
from ivwatch_sim.physics.array import NO_OUTPUT
from ivwatch_sim.runtimes import unix
from ivwatch_tools.device.readout import Readout
from support.modbus import Wired, read_request
from support.rig import table

HERE = Path(__file__).parent


def boot(folder, *arguments, **options):
    return Wired(*arguments, design={"state_folder": str(folder)}, **options)


def test_settings_baseline_alarms_history_and_events_survive_a_restart(tmp_path):
    wired = boot(tmp_path, sweep_interval_s=60, commissioning_sweeps=10, control_period_ms=1000)
    wired.unlock()
    for name, value in (("Name", "Süd"), ("DA", 7), ("WLim", 5000), ("Clock", 850_000_000)):
        wired.device.write(name, value)
    wired.run(1500)
    wired.jump(table(shaded=3))
    wired.run(3700)
    before = Readout(wired.device)
    baseline = json.dumps(wired.app.inputs[0].monitor.stored_baseline)

    wired = boot(tmp_path, NO_OUTPUT)
    after = Readout(wired.device)
    status = after.status()
    assert (status["name"], status["unit"], status["power_limit_w"]) == ("Süd", 7, 5000)
    assert json.dumps(wired.app.inputs[0].monitor.stored_baseline) == baseline
    assert [alarm["fault"] for alarm in status["inputs"][0]["alarms"]] == ["shading"]
    assert after.history(0)[-1]["lost_wh"] > 0 and after.history(0)[-1]["energy_wh"] > 300
    assert [event["kind"] for event in after.events()[-3:]] == ["commissioned", "alarm", "boot"]
    assert after.header["NextEvent"] == before.header["NextEvent"] + 1 and status["boots"] == 2


def test_commissioning_goes_on_after_a_restart(tmp_path):
    boot(tmp_path, sweep_interval_s=60, control_period_ms=1000).run(3700)
    assert 55 < boot(tmp_path).device.read("input")["Progress"] < 70


def test_f11_lifetime_energy_is_never_zero_never_falls_and_is_not_inflated(tmp_path):
    random, reported, drawn = np.random.default_rng(0), [], 0.0
    for life in range(25):
        if life == 12:
            (tmp_path / "counters.bin").write_bytes(b"damaged")
        wired = boot(tmp_path, control_period_ms=5000, sweep_interval_s=0)
        for _ in range(4):
            reported.append(wired.device.read("input")["Wh"])
            wired.run(random.uniform(0, 1500))
        reported.append(wired.device.read("input")["Wh"])
        drawn += wired.converter.joules / 3600
    assert reported[0] >= 1 and reported == sorted(reported)
    assert 0.8 * drawn < reported[-1] < drawn + 0.3 * wired.stage.limits.max_watts


def test_f11_a_board_that_resets_again_and_again_gains_no_energy(tmp_path):
    for _ in range(20):
        wired = boot(tmp_path, NO_OUTPUT)
        wired.run(70)
    assert wired.device.read("input")["Wh"] < 0.31 * wired.stage.limits.max_watts


def test_f13_a_save_waits_for_a_frame_and_for_a_sweep(tmp_path, monkeypatch):
    wired = boot(tmp_path, tracker="po")
    wired.run(25)
    saves = []
    monkeypatch.setattr(state, "saving", lambda path, _: saves.append(Path(path).name) or iter(()))
    request = read_request(40_000, 2)
    wired.hear(request[:1], ms=2)
    wired.app.configuration.change("name", "a")
    for byte in request[1:]:
        assert wired.hear(bytes([byte]), ms=2) == b"" and saves == []
    assert wired.hear(b"", ms=1200) and saves == ["settings.bin"]

    wired.run_until("sweep")
    wired.app.configuration.file.changed(urgent=True)
    wired.run(0.3)
    assert wired.input.state == "sweep" and len(saves) == 1
    wired.run(1)
    assert len(saves) == 2


def test_damaged_state_falls_back_and_raises_an_event(tmp_path):
    wired = boot(tmp_path)
    for name in ("first", "second"):
        wired.app.configuration.change("name", name)
        wired.run(11)
    (tmp_path / "settings.bin").write_bytes(b"IVW\x01" + bytes(20))
    wired = boot(tmp_path)
    assert wired.app.settings.name == "first"
    assert wired.events("storage") == ["settings: damaged; using the copy before"]


def test_a_newer_format_is_never_overwritten(tmp_path):
    newer = b"IVW\x02" + bytes(50)
    for name in ("settings", "counters", "events", "input1", "model1"):
        (tmp_path / f"{name}.bin").write_bytes(newer)
    wired = boot(tmp_path, control_period_ms=1000)
    wired.app.configuration.change("name", "x")
    assert wired.efficiency(4000) > 0.99 and len(wired.events("storage")) == 5
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [newer] * 5


def test_a_format_1_board_opens_whole(tmp_path):
    shutil.copytree(HERE / "format-1", tmp_path, dirs_exist_ok=True)
    wired = boot(tmp_path, NO_OUTPUT, inputs=2)
    readout = Readout(wired.device)
    first, second = readout.status()["inputs"]
    assert wired.events("storage") == [] and readout.header["Name"] == "Barn"
    assert {alarm["fault"] for alarm in first["alarms"]} >= {"series_resistance", "power_loss"}
    assert first["alarms"][0]["size"]["added_ohms"] == pytest.approx(2.5, rel=0.05)
    assert (second["alarms"], second["commissioning_pct"]) == ([], 100)
    assert second["energy_wh"] > 120_000 and len(readout.history(1)) == 6
    assert wired.app.inputs[1].model.status()["watts_at_stc"] == pytest.approx(3000, rel=0.01)
    assert len(wired.app.sweeps.siblings.stored) == 2 and len(readout.events()) > 8


def test_f15_on_littlefs_a_power_cut_at_every_write_leaves_the_old_state_or_the_new(micropython):
    script = HERE.parents[1] / "support/littlefs_power_cuts.py"
    done = subprocess.run(
        [*micropython, "-X", "heapsize=16M", script],
        env=unix.environment(),
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    figures = json.loads(done.stdout)
    assert len(figures["cuts"]) == 3
    for saves_before, days in enumerate(figures["cuts"]):
        assert len(days) > 20 and days == sorted(days)
        assert set(days) == {saves_before, saves_before + 1}
    # docs/storage.md works out the flash's wear from this.
    assert 1 < figures["erases"] <= 2.5
