"""Format 1 state, as it reads over Modbus at night, before the board has measured anything."""

import json
import shutil
import struct

import pytest

from ivwatch_sim.physics.array import NO_OUTPUT
from ivwatch_tools.device.readout import Readout
from released.samples import AGED_MODEL, DARK, STATE
from support.modbus import Wired


def boot(folder, **options):
    wired = Wired(NO_OUTPUT, design={"state_folder": str(folder)}, **options)
    readout = Readout(wired.device)
    assert not [event for event in readout.events() if event["kind"] in ("storage", "error")]
    return wired, readout


def test_a_board_shows_what_it_had_stored(tmp_path, still_holds):
    shutil.copytree(STATE, tmp_path / "state")
    _, readout = boot(tmp_path / "state", inputs=2)
    facts = [
        f"{name} {readout.header[name]}" for name in ("Name", "Boots", "ComSweeps", "LearnDays")
    ]
    for event in readout.events():
        facts.append("event {sequence}, boot {boot}, input {input}: {kind} {text}".format(**event))
    for index, source in enumerate(readout.status()["inputs"]):
        about = [f"{key} {source[key]}" for key in ("energy_wh", "lost_wh", "commissioning_pct")]
        about.append(f"model {source['model']['phase']}")
        about.append("alarms " + json.dumps([alarm["fault"] for alarm in source["alarms"]]))
        for number, day in enumerate(readout.history(index)):
            about.append(f"day {number}: {day['energy_wh']} Wh, {day['lost_wh']} lost")
        facts += [f"input {index + 1} {line}" for line in about]
    still_holds("state-1", facts)


def test_a_master_that_knows_only_addresses_reads_it(tmp_path):
    shutil.copytree(STATE, tmp_path / "state")
    wired, _ = boot(tmp_path / "state", inputs=2)
    assert wired.read(1, 40_149, 16).rstrip(b"\0") == b"Barn"
    energies = [struct.unpack(">I", wired.read(1, address, 2))[0] for address in (41_177, 41_894)]
    assert energies == [122_528, 125_488]


def test_an_aged_model_shows_its_ageing(tmp_path):
    shutil.copy(AGED_MODEL, tmp_path / "model1.bin")
    _, readout = boot(tmp_path)
    model = readout.status()["inputs"][0]["model"]
    assert model["phase"] == "ready"
    assert model["ageing_pct"][0] == pytest.approx(-1.0, abs=0.3)


def test_a_dark_reference_shows_its_curves(tmp_path):
    shutil.copy(DARK, tmp_path)
    _, readout = boot(tmp_path, board={"bidirectional": True})
    dark = readout.status()["inputs"][0]["dark"]
    assert (dark["mode"], dark["cells"], dark["vd_max"]) == ("none", 60, 42.46)
    assert [len(volts) for volts, _ in readout.dark_curves(0).values()] == [44, 44]
