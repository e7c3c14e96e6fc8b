import os
import shutil
from pathlib import Path

import pytest

from ivwatch.model.power import PowerModel
from ivwatch.store import state
from ivwatch_sim.runtimes import pack
from ivwatch_sim.target.file_model import FileModel
from ivwatch_tools.bench.model.simulated import pvlib_log

FORMAT_1 = Path(__file__).with_name("aged-model-format-1.bin")


@pytest.fixture
def path(tmp_path):
    return str(tmp_path / "model1.bin")


def saved(path, day):
    model = PowerModel()
    model.day = day
    state.save(path, model)


def loaded(path):
    model = PowerModel()
    return model, state.load(path, model)


@pytest.mark.parametrize("restart_day", [5, 20])
def test_a_restart_changes_no_later_result(path, restart_day):
    days = pvlib_log(40).to_numpy().reshape(40, 96, -1)
    results = []
    for restart in (None, restart_day):
        file_model, lines = FileModel(14), []
        for number, rows in enumerate(days):
            file_model.add(pack(rows[:12]))
            if number == restart:
                state.save(path, file_model.model)
                file_model.model, _ = loaded(path)
            file_model.add(pack(rows[12:]))
            lines.append(file_model.end_day(1))
        results.append((lines, file_model.status()))
    assert results[0] == results[1] and results[0][1]["phase"] == "ready"


def test_a_format_1_file_opens_whole(path):
    shutil.copy(FORMAT_1, path)
    model, note = loaded(path)
    status = model.status()
    assert (note, status["phase"], model.day) == (None, "ready", 800)
    assert status["watts_at_stc"] == pytest.approx(2999, rel=0.005)
    assert status["ageing_pct"]["energy"][0] == pytest.approx(-1.0, abs=0.1)


@pytest.mark.parametrize(
    "damage", [lambda raw: raw[:-1], lambda raw: raw[:5], lambda raw: raw[:40] + b"x" + raw[41:]]
)
def test_a_damaged_file_falls_back_to_the_one_before_which_the_next_save_keeps(path, damage):
    saved(path, 1)
    saved(path, 2)
    Path(path).write_bytes(damage(Path(path).read_bytes()))
    model, note = loaded(path)
    assert model.day == 1 and "damaged" in note
    saved(path, 3)
    assert loaded(path)[0].day == 3 and loaded(path + ".old")[0].day == 1


@pytest.mark.parametrize("renames", [0, 1])
def test_a_power_cut_during_a_save_leaves_the_old_state(path, monkeypatch, renames):
    saved(path, 1)
    allowed = [os.rename] * renames
    monkeypatch.setattr(os, "rename", lambda *names: allowed.pop()(*names))
    with pytest.raises(IndexError):
        saved(path, 2)
    assert loaded(path)[0].day == 1


def test_a_newer_format_is_neither_read_nor_overwritten(path):
    newer = b"IVW\x02" + bytes(range(50))
    Path(path).write_bytes(newer)
    for attempt in (lambda: loaded(path), lambda: saved(path, 1)):
        with pytest.raises(state.NewerFormat):
            attempt()
    assert Path(path).read_bytes() == newer
