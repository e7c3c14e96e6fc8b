"""F10, F12 and F16 are faults that other products shipped."""

import json
from pathlib import Path

import numpy as np
import pytest
import sunspec2
from sunspec2 import mdef

from ivwatch.comms import table as registers
from ivwatch.comms.layout import encode, model_of, size_of
from ivwatch.comms.table import ALARMS, DAYS, EVENTS, MODES, POINTS
from ivwatch.curve.buffer import SWEEP_POINTS
from ivwatch.diagnosis import loss, loss_history, references, verdict
from ivwatch.diagnosis.alarms import SWEEPS_TO_LATCH
from ivwatch.diagnosis.messages import cannot_judge
from ivwatch.diagnosis.modes import RULES
from ivwatch.inputs import energy_history
from ivwatch.store import events
from ivwatch_sim.physics.array import NO_OUTPUT
from ivwatch_tools.device.readout import Readout
from ivwatch_tools.device.sunspec import generated_files, vendor_model
from support.modbus import Wired
from support.rig import table

DOCS = Path(__file__).parents[3] / "docs"


def test_the_generated_files_are_in_step_with_the_table():
    for name, text in generated_files().items():
        assert (DOCS / name).read_text() == text, "run 'make registers'"
    assert [mdef.validate_model_def(vendor_model(k)) for k in range(64900, 64905)] == [""] * 5


def test_the_table_is_in_step_with_the_firmware():
    assert set(ALARMS) == set(SWEEPS_TO_LATCH)
    assert (EVENTS, POINTS, DAYS) == (events.CAPACITY, SWEEP_POINTS, energy_history.DAYS)
    assert set(MODES[2:]) == {*RULES, "unexplained_loss"}


def test_the_loss_model_is_in_step_with_the_firmware():
    assert set(registers.FAULT_POINTS) == set(verdict.FAULTS)
    assert (registers.LOSS_ROWS, registers.BASES) == (loss_history.ROWS, references.BASES)
    assert len(registers.PART_POINTS) == len(loss.PARTS) and len(ALARMS) <= registers.ALARM_BITS
    assert all(cannot_judge(registers.BLIND_SPOTS))


@pytest.mark.parametrize("model_id", [1, 101, 103, 160, 302, 303, 502])
def test_standard_models_match_sunspec_s_own_definitions(model_id):
    path = Path(sunspec2.__file__).parent / f"models/json/model_{model_id}.json"
    group = json.loads(path.read_text())["group"]
    theirs = group["points"][2:] + [p for inner in group.get("groups", []) for p in inner["points"]]
    _, _, points, groups = model_of(model_id)
    ours = list(points) + [point for inner in groups for point in inner[2]]
    assert [
        (name, "string" if "string" in kind else kind, size_of(kind), scale)
        for name, kind, scale, *_ in ours
    ] == [(p["name"], p["type"], p["size"], p.get("sf", 0)) for p in theirs]


def test_f10_scale_factors_never_change():
    wired = Wired(NO_OUTPUT)
    seen = set()
    for array in (NO_OUTPUT, table(5), table(1300)):
        wired.jump(array)
        wired.run(5)
        header = wired.device.read("ivwatch")
        seen.add((wired.read(1, 40_072, 4), header["A_SF"], header["V_SF"], header["W_SF"]))
    assert len(seen) == 1


def test_f12_the_night_reads_as_real_zeros():
    wired = Wired(board={"noise_lsb": 0.0})
    wired.run(60)
    wired.jump(NO_OUTPUT)
    wired.run(60)
    night = wired.device.read("input")
    assert [night[name] for name in ("St", "A", "V", "W")] == ["sleep", 0, 0, 0]
    assert night["Wh"] == 17 and night["Shade"] == "no"


@pytest.mark.parametrize(
    ("kind", "value", "registers"),
    [
        ("uint16", 1e9, "fffe"),
        ("uint16", float("inf"), "fffe"),
        ("uint16", -0.4, "0000"),
        ("int16", 1e9, "7fff"),
        ("int16", -1e9, "8001"),
        ("uint32", 2**40, "fffffffe"),
        ("acc32", 0, "00000001"),
        ("uint16", float("nan"), "ffff"),
        ("int16", None, "8000"),
        ("string1", "aü", "6100"),
    ],
)
def test_f12_a_value_saturates_short_of_not_implemented(kind, value, registers):
    assert encode(("X", kind, 0), value, {}).hex() == registers


def test_a_read_in_mid_sweep_gives_the_operating_point():
    wired = Wired(tracker="po")
    wired.run_until("sweep")
    while wired.converter.volts > 0.6 * wired.table.voc and wired.input.state == "sweep":
        wired.run(0.01)
    assert wired.input.state == "sweep"
    assert wired.device.read("input")["W"] == pytest.approx(wired.table.pmp, rel=0.01)


def test_f16_a_curve_stays_whole_while_new_sweeps_end():
    wired = Wired(sweep_interval_s=10)
    wired.run(32)
    heading = wired.device.read("curve")
    points = wired.device.read_rows("point", count=60)
    wired.jump(table(600))
    wired.run(35)
    points += wired.device.read_rows("point", first=60)
    assert wired.device.read("end")["Seq"] == heading["Seq"] == 1
    assert [point["A"] for point in points] == pytest.approx(wired.verdicts[0]["i"], abs=0.001)
    newest = Readout(wired.device).curve(0)
    assert newest["sequence"] == 4 and newest["isc"] == pytest.approx(
        0.6 * heading["Isc"], rel=0.02
    )


def test_the_expected_curve_is_the_sound_array_s():
    wired = Wired(sweep_interval_s=10, commissioning_sweeps=10)
    wired.run(300)
    wired.jump(table(shaded=2))
    wired.run(15)
    curve, sound = Readout(wired.device).curve(0), table()
    truth = np.interp(curve["expected_v"][7:], sound.voltage, sound.current)
    assert curve["expected_i"][7:] == pytest.approx(truth, rel=0.02)
    assert max(np.multiply(curve["expected_v"], curve["expected_i"])) == pytest.approx(
        sound.pmp, rel=0.015
    )
