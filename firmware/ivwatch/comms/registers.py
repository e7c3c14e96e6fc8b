"""The SunSpec chain of this board, read and written by address."""

import struct

from ivwatch.comms.commands import BAD_VALUE, NO_SUCH_REGISTER, Refused
from ivwatch.comms.layout import decode, encode, lay_out, size_of
from ivwatch.comms.table import BASE, INPUT_SETTINGS, WRITABLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ivwatch.comms.commands import Commands
    from ivwatch.comms.layout import Block
    from ivwatch.comms.readings import Readings


class RegisterMap:
    def __init__(self, readings: "Readings", commands: "Commands") -> None:
        self._readings, self._commands = readings, commands
        self._blocks: list[Block] = []
        self._marks = [(BASE, b"SunS")]
        address = BASE + 2
        for model_id in readings.model_ids:
            blocks = lay_out(model_id, address + 2, len(readings.inputs))
            self._blocks += blocks
            self._marks.append(
                (address, struct.pack(">HH", model_id, blocks[-1].end - address - 2))
            )
            address = blocks[-1].end
        self._marks.append((address, b"\xff\xff\x00\x00"))
        self.end = address + 2

    def read(self, first: int, count: int) -> bytes:
        end = first + count
        if first < BASE or end > self.end:
            raise Refused(NO_SUCH_REGISTER, "outside the map")
        result = bytearray(2 * count)

        def put(address: int, data: bytes) -> None:
            low, high = max(address, first), min(address + len(data) // 2, end)
            if low < high:
                part = data[2 * (low - address) : 2 * (high - address)]
                result[2 * (low - first) : 2 * (high - first)] = part

        for mark in self._marks:
            put(*mark)
        readings = self._readings
        for block in self._blocks:
            if block.end <= first or block.start >= end:
                continue
            if block.name == "curve" and block.start >= first:
                readings.latch(block.owner)
            read = readings.reader(block.name)
            repeat = max(first - block.start, 0) // block.size
            address = block.start + repeat * block.size
            while address < min(block.end, end):
                values = read(block.owner, repeat)
                for point in block.points:
                    size = size_of(point[1])
                    if first - size < address < end:
                        scales = values if point[2] in values else readings.scales
                        put(address, encode(point, values.get(point[0]), scales))
                    address += size
                repeat += 1
        return bytes(result)

    def write(self, address: int, data: bytes, broadcast: bool) -> None:
        """All of it, or none: only whole, writable points, each with an allowed value."""
        changes: list[tuple[str, Any]] = []
        for block in self._blocks:
            if not (data and block.start <= address < block.end):
                continue
            at = block.start
            for point in block.points:
                size = size_of(point[1])
                if at == address and point[0] in WRITABLE and len(data) >= 2 * size:
                    name = WRITABLE[point[0]]
                    if name in INPUT_SETTINGS:
                        name += str(block.owner + 1)
                    try:
                        changes.append((name, decode(point, data[: 2 * size], {})))
                    except (ValueError, UnicodeError):
                        raise Refused(BAD_VALUE, "not UTF-8") from None
                    address, data = address + size, data[2 * size :]
                at += size
        if data:
            raise Refused(NO_SUCH_REGISTER, "not a whole writable point")
        if changes[0][0] == "datasheet":  # its points have no writable neighbour
            figures = [value or 0 for _, value in changes]
            changes = [("datasheet", None if figures == [0, 0, 0, 0] else figures)]
        self._commands.run(changes, "broadcast" if broadcast else "modbus")
