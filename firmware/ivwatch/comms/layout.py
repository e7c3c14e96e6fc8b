"""Where the table's points lie, and how their values are coded."""

import struct

from ivwatch.comms.controls_table import CONTROLS_MODEL, NAMEPLATE_MODEL
from ivwatch.comms.table import DARK_ID, MODELS, SYMBOLS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any

    from ivwatch.comms.table import Group, Point

# type: (format, lowest, highest, "not implemented")
_UINT16 = (">H", 0, 0xFFFE, 0xFFFF)
_UINT32 = (">I", 0, 0xFFFFFFFE, 0xFFFFFFFF)
_INT16 = (">h", -0x7FFF, 0x7FFF, -0x8000)
_NUMBERS = {
    "uint16": _UINT16,
    "count": _UINT16,
    "enum16": _UINT16,
    "int16": _INT16,
    "sunssf": _INT16,
    "uint32": _UINT32,
    "enum32": _UINT32,
    "bitfield32": _UINT32,
    "int32": (">i", -0x7FFFFFFF, 0x7FFFFFFF, -0x80000000),
    "acc32": (">I", 1, 0xFFFFFFFF, 0),
}


def size_of(kind: str) -> int:
    """In registers."""
    if kind in _NUMBERS:
        return 2 if kind.endswith("32") else 1
    return int(kind[6 if kind.startswith("string") else 3 :] or 1)


class Block:
    """A group's own points, `repeats` times in a row. `owner` is the input that it belongs to."""

    def __init__(self, group: "Group", start: int, repeats: int, owner: int) -> None:
        self.name, self.points = group[0], group[2]
        self.start, self.repeats, self.owner = start, repeats, owner
        self.size = sum(size_of(point[1]) for point in self.points)
        self.end = start + self.size * repeats


def model_of(model_id: int) -> "Group":
    """Those that some boards lack are loaded when they are asked for."""
    if model_id == DARK_ID:
        from ivwatch.comms.dark_table import DARK_MODEL

        return DARK_MODEL
    if model_id == 502:
        from ivwatch.comms.solar_module import MODULE_MODEL

        return MODULE_MODEL
    if model_id in (101, 103):
        from ivwatch.comms.inverter import INVERTER_MODEL

        return INVERTER_MODEL
    if model_id in (120, 123):
        return NAMEPLATE_MODEL if model_id == 120 else CONTROLS_MODEL
    return MODELS[model_id]


def lay_out(model_id: int, start: int, inputs: int) -> "list[Block]":
    """The blocks of a model whose body starts at `start`, after its ID and length."""
    blocks: list[Block] = []

    def place(group: "Group", owner: int) -> None:
        per_input = isinstance(group[1], str)
        for index in range(inputs) if per_input else (owner,):
            repeats = 1 if per_input else int(group[1])
            blocks.append(Block(group, blocks[-1].end if blocks else start, repeats, index))
            for inner in group[3]:
                place(inner, index)

    place(model_of(model_id), 0)
    return blocks


def encode(point: "Point", value: "Any", scales: "Mapping[str, int]") -> bytes:
    """None is "not implemented". A number too large for its register stops just short of that."""
    name, kind, scale = point
    if kind not in _NUMBERS:
        length = 2 * size_of(kind)
        if kind.startswith("pad"):
            return b"\x80\x00" * (length // 2)
        text = (value or "").encode()
        end = min(len(text), length)
        while 0 < end < len(text) and text[end] & 0xC0 == 0x80:  # never half a character
            end -= 1
        return bytes(text[:end]) + bytes(length - end)
    form, lowest, highest, absent = _NUMBERS[kind]
    if isinstance(value, str):
        value = SYMBOLS[name].index(value)
    elif isinstance(value, list):
        value = sum(1 << SYMBOLS[name].index(symbol) for symbol in value)
    if value is None or value != value:
        return struct.pack(form, absent)
    power = scales[scale] if isinstance(scale, str) else scale
    if power:
        value = value * 10.0**-power
    if value >= highest:
        return struct.pack(form, highest)
    return struct.pack(form, round(value) if value > lowest else lowest)


def decode(point: "Point", data: bytes, scales: "Mapping[str, int]") -> "Any":
    """A symbol that this firmware does not know stays a number. Bad UTF-8 raises ValueError."""
    name, kind, scale = point
    if kind not in _NUMBERS:
        return None if kind.startswith("pad") else data.rstrip(b"\0").decode()
    form, _, _, absent = _NUMBERS[kind]
    value = struct.unpack(form, data)[0]
    if value == absent:
        return None
    symbols = SYMBOLS.get(name)
    if symbols and kind == "bitfield32":
        return [symbol for bit, symbol in enumerate(symbols) if value >> bit & 1]
    if symbols and value < len(symbols):
        return symbols[value]
    power = scales[scale] if isinstance(scale, str) else scale
    return value / 10**-power if power < 0 else value * 10**power
