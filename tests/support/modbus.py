"""A Modbus master for the firmware on its virtual board. The CRC is pymodbus's."""

import struct

from pymodbus.framer import FramerRTU

from ivwatch_sim.design import UNLOCK_CODE
from ivwatch_tools.device.bus import DeviceRefused, Line
from ivwatch_tools.device.client import Device
from support.rig import Stand


def frame(*parts):
    body = b"".join(bytes([part]) if isinstance(part, int) else part for part in parts)
    return body + FramerRTU.compute_CRC(body).to_bytes(2, "big")


def read_request(address, count, unit=1, function=3):
    return frame(unit, function, struct.pack(">HH", address, count))


def write_request(address, data, unit=1):
    return frame(unit, 16, struct.pack(">HHB", address, len(data) // 2, len(data)), data)


class Wired(Stand):
    """It also stands in for the host's `Bus`, so that `device` is the real client."""

    line = Line("test")

    def __init__(self, *arguments, design=None, **options):
        super().__init__(*arguments, design={"ports": True, **(design or {})}, **options)
        self.port = self.board.bus_port
        self.device = Device(self, self.app.configuration.get("unit"))

    def hear(self, data, ms=8):
        self.port.incoming += data
        self.rig.wake()
        self.run(ms / 1000)
        return self.port.take()

    def place(self, unit):
        return f"unit {unit}"

    def read(self, unit, address, count):
        starts = range(address, address + count, 125)
        requests = [read_request(s, min(125, address + count - s), unit) for s in starts]
        return b"".join(self._ask(request)[3:-2] for request in requests)

    def write(self, unit, address, data):
        self._ask(write_request(address, data, unit))

    def _ask(self, request):
        reply = self.hear(request)
        assert reply == frame(reply[:-2]) and reply[0] == request[0]
        if reply[1] & 0x80:
            raise DeviceRefused("test", reply[2])
        return reply

    def refusal(self, name, value):
        """The exception code of a write, or None if it was taken."""
        try:
            self.device.write(name, value)
        except DeviceRefused as refused:
            return refused.code
        return None

    def unlock(self):
        self.device.write("Unlock", UNLOCK_CODE)

    def type(self, text):
        self.board.console_port.incoming += text if isinstance(text, bytes) else text.encode()
        self.rig.wake()
        self.run(2)
        return self.board.console_port.take().decode(errors="replace")
