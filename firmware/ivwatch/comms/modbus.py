"""Modbus functions 3, 4, 6 and 16 over a register map."""

import struct

from ivwatch.comms.commands import BAD_VALUE, NO_SUCH_REGISTER, Refused
from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.comms.registers import RegisterMap

_NO_SUCH_FUNCTION = const(1)
_DEVICE_FAILURE = const(4)
_MOST_READ = const(125)
_MOST_WRITTEN = const(123)


class Slave:
    def __init__(self, registers: "RegisterMap") -> None:
        self._registers = registers
        self.error: Exception | None = None  # behind the last "device failure", for the log

    def answer(self, request: memoryview, broadcast: bool) -> bytes:
        try:
            return self._serve(request, broadcast)
        except Refused as refusal:
            return bytes((request[0] | 0x80, refusal.code))
        except Exception as error:
            self.error = error
            return bytes((request[0] | 0x80, _DEVICE_FAILURE))

    def _serve(self, request: memoryview, broadcast: bool) -> bytes:
        function = request[0]
        if function not in (3, 4, 6, 16):
            raise Refused(_NO_SUCH_FUNCTION, "no such function")
        if len(request) < 5 or (len(request) > 5) != (function == 16):
            raise Refused(BAD_VALUE, "wrong length")
        address, count = struct.unpack_from(">HH", request, 1)
        if function in (3, 4):
            if not 1 <= count <= _MOST_READ:
                raise Refused(BAD_VALUE, "wrong quantity")
            if broadcast:
                raise Refused(NO_SUCH_REGISTER, "nobody would hear it")
            return bytes((function, 2 * count)) + self._registers.read(address, count)
        data = request[3:] if function == 6 else request[6:]
        if function == 16 and not (
            1 <= count <= _MOST_WRITTEN and request[5] == len(data) == 2 * count
        ):
            raise Refused(BAD_VALUE, "wrong quantity")
        self._registers.write(address, bytes(data), broadcast)
        return bytes(request[:5])
