"""Modbus RTU framing on a shared half-duplex bus, without ever waiting.

The firmware looks at the port only every few milliseconds, so it cannot see every gap between
frames. It therefore finds a request by its content, at the end of whatever has arrived, and answers
once the line has gone quiet.
"""

from array import array

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ivwatch.hardware import BusPort

    Bytes = bytes | bytearray | memoryview

BROADCAST = 0
_LONGEST_FRAME = const(256)
_SHORT_REQUEST = const(8)  # functions 3, 4 and 6
_WRITE_MANY = const(16)
_STALE_MS = const(60)  # a USB adapter may pause this long within a frame
_STRAY_AFTER = const(1)  # the byte that a master's driver may leave as it lets go of the line
_MOST_READS = const(4)


def _crc_table() -> "array[int]":
    table = array("H", range(256))
    for index in range(256):
        for _ in range(8):
            table[index] = table[index] >> 1 ^ (0xA001 if table[index] & 1 else 0)
    return table


_TABLE = _crc_table()


def crc16(data: "Bytes") -> int:
    """Zero over a frame that ends in its own CRC."""
    crc, table = 0xFFFF, _TABLE
    for byte in data:
        crc = crc >> 8 ^ table[(crc ^ byte) & 0xFF]
    return crc


class Link:
    def __init__(
        self,
        port: "BusPort",
        unit: "Callable[[], int]",
        answer: "Callable[[memoryview, bool], bytes]",
    ) -> None:
        """`answer(request, broadcast)` takes and gives a frame without its unit and CRC."""
        self._port, self._unit, self._answer = port, unit, answer
        self._buffer = memoryview(bytearray(2 * _LONGEST_FRAME))
        self._front = self._buffer[:_LONGEST_FRAME]
        self._count = self._segment = 0  # bytes held, and where those since the last gap begin
        self._quiet_ms = 0
        # 3.5 characters, and one more tick because ticks are whole milliseconds.
        self._gap_ms = (2 if port.baud > 19_200 else 38_500 // port.baud + 1) + 1
        self._unsent = memoryview(b"")
        self.driving_ms = 0  # counts down to the latest moment to release the bus
        self._echo = 0
        port.drive(False)

    def busy(self) -> bool:
        return bool(self.driving_ms or self._count)

    def step(self, elapsed_ms: int) -> int:
        """Returns the milliseconds until it wants to look again."""
        if self.driving_ms:
            self.driving_ms = max(self.driving_ms - elapsed_ms, 0)
            try:
                self._listen()  # whatever is heard now is our own voice
                self._count = self._segment = 0
            finally:
                self._send()
        elif not (self._count or self._echo):  # the usual case, which allocates nothing
            self._count = self._port.readinto(self._front) or 0
            if not self._count:
                return self._port.poll_ms
            self._listen()
            self._quiet_ms = 0
        elif self._listen():
            self._quiet_ms = 0
        else:
            self._quiet_ms += elapsed_ms
            if self._quiet_ms >= self._gap_ms and self._segment < self._count:
                self._take_request()
            elif self._quiet_ms >= _STALE_MS:
                self._count = self._segment = self._echo = 0
        return 1 if self.driving_ms or self._segment < self._count else self._port.poll_ms

    def _listen(self) -> bool:
        buffer, heard = self._buffer, False
        for _ in range(_MOST_READS):  # a babbling bus must not hold up control
            if self._count > _LONGEST_FRAME:
                excess = self._count - _LONGEST_FRAME
                buffer[:_LONGEST_FRAME] = bytes(buffer[excess : self._count])
                self._count, self._segment = _LONGEST_FRAME, max(self._segment - excess, 0)
            room = min(self._echo, _LONGEST_FRAME) or _LONGEST_FRAME
            count = self._port.readinto(buffer[self._count : self._count + room])
            if not count:
                break
            heard = True
            if self._echo:
                self._echo -= count
            else:
                self._count += count
        return heard

    def _take_request(self) -> None:
        unit = self._unit()
        frame = self._find_frame(unit)
        if frame is None:
            self._segment = self._count
            return
        self._count = self._segment = 0
        if frame[0] not in (unit, BROADCAST) or frame[1] & 0x80:
            return
        reply = bytes((unit,)) + self._answer(frame[1:-2], frame[0] == BROADCAST)
        if frame[0] == BROADCAST:
            return
        crc = crc16(reply)
        self._unsent = memoryview(reply + bytes((crc & 0xFF, crc >> 8)))
        self._echo = len(self._unsent) if self._port.echoes else 0
        # With parity and two stop bits, a character has 12 bits.
        self.driving_ms = 12_000 * len(self._unsent) // self._port.baud + 50
        self._quiet_ms = 0
        self._port.drive(True)
        self._send()

    def _find_frame(self, unit: int) -> "memoryview | None":
        buffer, end = self._buffer, self._count
        for start in (self._segment, 0):
            if 4 <= end - start <= _LONGEST_FRAME and not crc16(buffer[start:end]):
                # Stray zeros after a frame leave its CRC right.
                return self._request_at(start, end - start) or buffer[start:end]
        # Noise, or another unit's reply, may lie in front of a request.
        for start in range(end - _SHORT_REQUEST, max(end - _LONGEST_FRAME, 0) - 1, -1):
            if buffer[start] == unit or buffer[start] == BROADCAST:
                request = self._request_at(start, _STRAY_AFTER)
                if request:
                    return request
        return None

    def _request_at(self, start: int, most_after: int) -> "memoryview | None":
        buffer = self._buffer
        function = buffer[start + 1]
        if function == _WRITE_MANY and start + _SHORT_REQUEST < self._count:
            end = start + 9 + buffer[start + 6]
        elif function in (3, 4, 6):
            end = start + _SHORT_REQUEST
        else:
            return None
        whole = 0 <= self._count - end <= most_after and not crc16(buffer[start:end])
        return buffer[start:end] if whole else None

    def _send(self) -> None:
        if self._unsent and self.driving_ms:
            self._unsent = self._unsent[self._port.write(self._unsent) or 0 :]
        if not self.driving_ms or (not self._unsent and self._port.txdone()):
            self.driving_ms = 0
            self._port.drive(False)
