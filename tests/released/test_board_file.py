"""`board.json` 1, and the calls at the prompt that write it."""

import json
import runpy
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

DRIVER = Path(__file__).parents[2] / "boards/drivers/unit.py"
STORED = {
    "address": 7,
    "baud": 9600,
    "unlock_code": 402_917,
    "bench": True,
    "calibration": {
        "volts": [1.02, -0.5],
        "amps": [0.97, 0.01],
        "bus": [1.01, 0.2],
        "reference": [0.99, 0.3],
    },
}


@pytest.fixture
def new_unit(monkeypatch):
    monkeypatch.setitem(sys.modules, "machine", SimpleNamespace(unique_id=lambda: b"\x01"))
    monkeypatch.setattr(time, "sleep_ms", lambda ms: None, raising=False)
    Path("board.json").write_text(json.dumps(STORED))
    return runpy.run_path(str(DRIVER))["Unit"]


def stored():
    found = json.loads(Path("board.json").read_text())
    return {name: found[name] for name in STORED}


def test_it_opens_whole(new_unit):
    unit = new_unit()
    nameplate = unit.nameplate("model", module_converter=True)
    assert (nameplate.unit, nameplate.unlock_code) == (7, 402_917)
    assert (unit.baud, unit.bench) == (9600, True)
    for name, (gain, offset) in STORED["calibration"].items():
        assert unit.scale(name, lambda: 10.0, 50.0).read() == pytest.approx(10 * gain + offset)


def test_set_keeps_the_rest(new_unit):
    new_unit().set(bench=False, address=9, unlock_code=135_790, baud=19_200)
    assert stored() == STORED | {
        "bench": False,
        "address": 9,
        "unlock_code": 135_790,
        "baud": 19_200,
    }


def test_calibrate_keeps_the_other_channels(new_unit):
    unit, nominal = new_unit(), 0.0
    unit.scale("volts", lambda: nominal, 50.0)
    for nominal in (10.0, 40.0):
        unit.calibrate(name="volts", true_value=1.05 * nominal + 0.1)
    calibration = STORED["calibration"] | {"volts": pytest.approx([1.05, 0.1])}
    assert stored() == STORED | {"calibration": calibration}
