"""A point's address is its model's address on the wire, plus its offset in the published model.

`tests/firmware/comms` holds the published models in step with the firmware's table, and the
standard ones with SunSpec's definitions.
"""

import json
import struct
from pathlib import Path

import pytest

from ivwatch_sim.design import Sensors
from support.modbus import Wired

DOCS = Path(__file__).parents[2] / "docs"
SENSORS = {"sensors": Sensors(irradiance=True, temperature=True).model_dump()}
BOARDS = {
    "1 input": {},
    "4 inputs": {"inputs": 4},
    "1 input, sensors": {"design": SENSORS},
    "4 inputs, sensors": {"inputs": 4, "design": SENSORS},
    "module converter": {"board": {"module_converter": True}},
    "bidirectional": {"board": {"bidirectional": True}},
    "4 bidirectional, sensors": {"inputs": 4, "board": {"bidirectional": True}, "design": SENSORS},
}
SCALE_FACTORS = {160: (2, 4), 502: (2, 4), 64_900: (3, 3)}  # model: offset and count


def chain(wired):
    assert wired.read(1, 40_000, 2) == b"SunS"
    address = 40_002
    while (header := struct.unpack(">HH", wired.read(1, address, 2)))[0] != 0xFFFF:
        model, length = header
        line = f"model {model} at {address}, length {length}"
        if model in SCALE_FACTORS:
            offset, count = SCALE_FACTORS[model]
            line += (
                f", scales {struct.unpack(f'>{count}h', wired.read(1, address + offset, count))}"
            )
        yield line
        address += 2 + length


def size(group):
    """Of one repeat, on a board with one input."""
    inner = sum(size(each) * repeats(each) for each in group.get("groups", []))
    return inner + sum(point["size"] for point in group["points"])


def repeats(group):
    return 1 if group.get("count") == "N" else group.get("count", 1)


def layout(group, offset=0):
    if "count" in group:
        yield f"{offset} {group['name']}: {group['count']} times, {size(group)} apart"
    for point in group["points"]:
        name = f"{group['name']}.{point['name']}"
        if point["type"] != "pad":  # a pad may become a point
            about = [f"{key}={point[key]}" for key in ("size", "sf", "units") if key in point]
            yield " ".join([str(offset), name, point["type"], *about])
        if point.get("access") == "RW":
            yield f"{offset} {name} is writable"
        for symbol in point.get("symbols", []):
            yield f"{offset} {name} {symbol['value']} is {symbol['name']}"
        offset += point["size"]
    for inner in group.get("groups", []):
        yield from layout(inner, offset)
        offset += size(inner) * repeats(inner)


def test_models_stay_where_they_are(still_holds):
    found = [f"{name}: {line}" for name, how in BOARDS.items() for line in chain(Wired(**how))]
    still_holds("register-chains", found)


@pytest.mark.parametrize("model", [64_900, 64_901, 64_902, 64_903, 64_904])
def test_points_keep_their_offsets_types_scales_and_symbols(model, still_holds):
    published = json.loads((DOCS / f"model_{model}.json").read_text())
    still_holds(f"registers-{model}", layout(published["group"]))
