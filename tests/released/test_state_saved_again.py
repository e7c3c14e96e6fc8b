"""Format 1 state is loaded, run on and saved again, and nothing in it is lost.

The files are decoded here, after docs/storage.md, and not by the firmware.
"""

import json
import re
import shutil
import struct
import zlib

import pytest

from released.samples import AGED_MODEL, DARK, STATE
from support.modbus import Wired

# Running on changes these. The first kind only counts up, so a lost one shows.
GROWING = re.compile(
    r"count|boots|clock\.stored_s|energy\d\.|diary\.lost_wh|taken_at_s|rating\.count"
    r"|today\.(\w+_wh|\w+_s$|bright_|sun_hours|voc_count|losses)|history\.(sums|weights)"
)
MEASURED_ANEW = re.compile(
    r"today\.|rating\.|monitor\.alarms\.(active|votes)\.|latest\.|mode$|curve$"
)


def decoded(path):
    """The JSON, and the bytes of the arrays."""
    raw = path.read_bytes()
    magic, _, length, crc = struct.unpack_from("<3sBII", raw)
    assert (magic, crc) == (b"IVW", zlib.crc32(raw[12:]))
    return json.loads(raw[12 : 12 + length]), raw[12 + length :]


def losses(old, new, name=""):
    if isinstance(old, dict):
        for key, value in old.items():
            if key in new:
                yield from losses(value, new[key], f"{name}{key}.")
            else:
                yield f"{name}{key} is gone"
        return
    name = name.removesuffix(".")
    if name == "ring":
        kept = all(event in [row[: len(event)] for row in new if row] for event in old if event)
    elif GROWING.match(name):
        kept = new >= old
    else:
        kept = new == old or MEASURED_ANEW.match(name)
    if not kept:
        yield f"{name} was {old} and is {new}"


def arrays_after_saving(sample, saved):
    """Checks the JSON, and returns the arrays of both."""
    assert saved.with_suffix(".bin.old").exists(), "it was not saved again"
    (old, old_arrays), (new, new_arrays) = decoded(sample), decoded(saved)
    assert list(losses(old, new)) == []
    return old_arrays, new_arrays


@pytest.mark.parametrize("name", ["counters", "events", "siblings", "model1", "model2"])
def test_a_file_keeps_every_name_and_value(name, roof, flash):
    old, new = arrays_after_saving(STATE / f"{name}.bin", flash / f"roof/unit1/{name}.bin")
    assert old in new


@pytest.mark.parametrize("name", ["input1", "input2"])
def test_an_input_keeps_its_baseline_alarms_and_past_days(name, roof, flash):
    old, new = arrays_after_saving(STATE / f"{name}.bin", flash / f"roof/unit1/{name}.bin")
    assert old[: 5 * 12] in new  # five days of three floats; the sixth is still counting


def test_an_aged_model_keeps_its_years(roof, flash):
    old, new = arrays_after_saving(AGED_MODEL, flash / "roof/unit2/model1.bin")
    assert old in new


def test_the_dark_reference_stays(module_converter, flash):
    old, new = arrays_after_saving(DARK, flash / "module/unit1/dark1.bin")
    assert old[-88 * 4 :] in new  # the first curve; the night has replaced the other


def test_settings_stay_when_another_is_changed(tmp_path):
    shutil.copy(STATE / "settings.bin", tmp_path)
    wired = Wired(design={"state_folder": str(tmp_path)})
    wired.unlock()
    wired.device.write("Cells", 72)  # the sample has no such name
    wired.run(15)
    arrays_after_saving(STATE / "settings.bin", tmp_path / "settings.bin")
