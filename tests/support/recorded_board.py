"""Boards that answer at once, from a copy of the real firmware's registers that a test may edit."""

import socketserver
import struct
import threading
from contextlib import contextmanager, nullcontext, suppress
from functools import cache

from ivwatch.comms.layout import encode, size_of
from ivwatch.comms.table import BASE
from ivwatch_tools.device.bus import Line
from ivwatch_tools.terminal import NoAnswer
from support.modbus import Wired


@cache
def _recording():
    wired = Wired(control_period_ms=1000)
    wired.run(60)
    blocks = wired.device._blocks
    wired.device.read("curve")  # which latches it
    end = BASE + 2
    while (header := struct.unpack(">HH", wired.read(1, end, 2)))[0] != 0xFFFF:
        end += 2 + header[1]
    return wired.read(1, BASE, end + 2 - BASE), blocks, wired.device.scales


class RecordedBoard:
    def __init__(self, serial):
        registers, self._blocks, self._scales = _recording()
        self._registers = bytearray(registers)
        self.set("common", SN=serial)

    def address_of(self, group):
        return self._blocks[group, 0].start

    def set(self, group, **values):
        """Bytes go into the register as they are."""
        at = 2 * (self.address_of(group) - BASE)
        for point in self._blocks[group, 0].points:
            size = 2 * size_of(point[1])
            if point[0] in values:
                value = values.pop(point[0])
                raw = value if isinstance(value, bytes) else encode(point, value, self._scales)
                self._registers[at : at + size] = raw.ljust(size, b"\0")
            at += size
        assert not values

    def read(self, address, count):
        return bytes(self._registers[2 * (address - BASE) :][: 2 * count])


class RecordedBus:
    """Stands in for `Bus`. `boards` are by unit, and may be changed."""

    def __init__(self, boards, port="/dev/ttyUSB0"):
        self.boards, self.line = boards, Line(port)

    def opened(self, _line):
        return nullcontext(self)

    def place(self, unit):
        return f"{self.line.port} unit {unit}"

    def read(self, unit, address, count):
        if unit not in self.boards:
            raise NoAnswer(f"no answer from {self.place(unit)}")
        return self.boards[unit].read(address, count)


@contextmanager
def gateway(boards, on_read=lambda unit, address: None):
    """Serves Modbus TCP on loopback, and gives the --port."""

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            with suppress(OSError):
                while len(request := self.rfile.read(12)) == 12:
                    unit, _, address, count = struct.unpack(">BBHH", request[6:])
                    if unit in boards:
                        on_read(unit, address)
                        body = bytes([unit, 3, 2 * count]) + boards[unit].read(address, count)
                    else:
                        body = bytes([unit, 0x83, 0x0B])
                    self.wfile.write(request[:4] + struct.pack(">H", len(body)) + body)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"tcp://127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()
