"""One board's registers by name, laid out by the firmware's own table."""

import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ivwatch.comms.commands import BAD_VALUE, BUSY, LOCKED, NO_SUCH_REGISTER
from ivwatch.comms.layout import Block, decode, encode, lay_out, size_of
from ivwatch.comms.table import ARRAY_ID, BASE, DARK_ID, LOSS_ID, SHEET_POINTS, STAGE_ID, VENDOR_ID
from ivwatch_sim.errors import InputError
from ivwatch_tools.device.bus import Bus, DeviceRefused

_END = 0xFFFF
_MOST_MODELS = 40
_NOT_THERE = (1, NO_SUCH_REGISTER, BAD_VALUE)  # any other exception may come from a board of ours
_GROUPS = {"DA": "common", "InName": "input", "Modules": "array", "Strings": "array"}

Values = dict[str, Any]


class NotIvwatch(InputError):
    """Something answers, but it has no ivwatch model."""


class Device:
    def __init__(self, bus: Bus, unit: int) -> None:
        self.bus, self.unit = bus, unit
        self.scales: dict[str, int] = {}
        starts = self.model_starts = self._find_models()  # the address of each model's body
        self.inputs = struct.unpack(">H", bus.read(unit, starts[VENDOR_ID], 1))[0]
        if not 1 <= self.inputs <= 4:
            raise NotIvwatch(f"{self.place}: model {VENDOR_ID} is another maker's")
        blocks = lay_out(1, starts[1], 1) + lay_out(VENDOR_ID, starts[VENDOR_ID], self.inputs)
        self.takes_dark_sweeps = DARK_ID in starts
        self.splits_loss = LOSS_ID in starts  # earlier firmware does not
        self.measures_stage = STAGE_ID in starts
        self.takes_data_sheet = ARRAY_ID in starts
        for model_id in (DARK_ID, LOSS_ID, STAGE_ID, ARRAY_ID):
            if model_id in starts:
                blocks += lay_out(model_id, starts[model_id], self.inputs)
        self._blocks = {(block.name, block.owner): block for block in blocks}
        self.common = self.read("common")
        self.scales = {k: v for k, v in self.read("ivwatch").items() if k.endswith("_SF")}

    @property
    def place(self) -> str:
        return self.bus.place(self.unit)

    def read(self, group: str, owner: int = 0) -> Values:
        return self.read_rows(group, owner)[0]

    def read_rows(
        self, group: str, owner: int = 0, first: int = 0, count: int | None = None
    ) -> list[Values]:
        block = self._blocks[group, owner]
        count = block.repeats - first if count is None else count
        data = self.bus.read(self.unit, block.start + first * block.size, count * block.size)
        size = 2 * block.size
        return [self._decode(block, data[at : at + size]) for at in range(0, len(data), size)]

    def write(self, name: str, value: Any, owner: int = 0) -> None:
        block = self._blocks[_GROUPS.get(name, "ivwatch"), owner]
        address = block.start
        for point in block.points:
            if point[0] == name:
                self.bus.write(self.unit, address, encode(point, value, self.scales))
            address += size_of(point[1])
        if name == "DA":
            self.unit = value

    def write_data_sheet(self, figures: Sequence[float] | None) -> None:
        """In one request, because the board takes all four figures or none."""
        block = self._blocks["ivwatch_array", 0]
        first = [point[0] for point in block.points].index(SHEET_POINTS[0])
        address = block.start + sum(size_of(point[1]) for point in block.points[:first])
        pairs = zip(block.points[first:], figures or [0] * len(SHEET_POINTS), strict=False)
        self.bus.write(self.unit, address, b"".join(encode(*pair, {}) for pair in pairs))

    @contextmanager
    def unlocked(self, code: int | None) -> Iterator[None]:
        """Unlock for the changes inside, and lock again. Without a code, the policy decides."""
        try:
            if code:
                self.write("Unlock", code)
        except DeviceRefused as refusal:
            why = {BAD_VALUE: "wrong unlock code", BUSY: "too many wrong codes"}.get(refusal.code)
            wait_s = self.read("ivwatch")["LockOut"]
            wait = f"; the next is heard in {wait_s // 60 + 1} min" if wait_s else ""
            raise (InputError(f"{self.place}: {why}{wait}") if why else refusal) from None
        try:
            yield
        except DeviceRefused as refusal:
            if refusal.code != LOCKED:
                raise
            raise InputError(
                f"{self.place}: locked; give --unlock CODE, or hold the board's service input"
            ) from None
        finally:
            if code:
                self.write("Unlock", 0)

    def _find_models(self) -> dict[int, int]:
        starts: dict[int, int] = {}
        try:
            start = self.bus.read(self.unit, BASE, 4)
            if start[:4] != b"SunS":  # it may be a late reply to the program that ran before
                start = self.bus.read(self.unit, BASE, 4)
            address, header = BASE + 2, start[4:]
            while start[:4] == b"SunS" and len(starts) < _MOST_MODELS and address < 60_000:
                model_id, length = struct.unpack(">HH", header)
                starts[model_id] = address + 2
                if model_id == _END:
                    break
                address += 2 + length
                header = self.bus.read(self.unit, address, 2)
        except DeviceRefused as refusal:
            if refusal.code not in _NOT_THERE:
                raise
        if not {1, VENDOR_ID} <= set(starts):
            raise NotIvwatch(
                f"{self.place}: it answers, but does not run ivwatch{self._who(starts)}"
            )
        return starts

    def _who(self, starts: dict[int, int]) -> str:
        """Another maker's SunSpec device gives its maker and model in 16 registers each."""
        try:
            data = self.bus.read(self.unit, starts[1], 32) if 1 in starts else b""
        except DeviceRefused:
            return ""
        name = " ".join(filter(None, (_text(data[:32]).strip(), _text(data[32:]).strip())))
        return f"; it is '{name}'" if name else ""

    def _decode(self, block: Block, data: bytes) -> Values:
        values, at = {}, 0
        for point in block.points:
            raw = data[at : at + 2 * size_of(point[1])]
            at += len(raw)
            if point[1].startswith("string"):
                values[point[0]] = _text(raw)
            else:
                values[point[0]] = decode(point, raw, self.scales)
        return values


def _text(raw: bytes) -> str:
    return raw.partition(b"\0")[0].decode(errors="replace")
