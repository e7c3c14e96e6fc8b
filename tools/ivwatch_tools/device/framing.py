"""Finds Modbus replies among echoes and stray bytes.

They are found by content, because USB and networks blur the gaps between frames.
"""

import struct
from abc import ABC, abstractmethod
from collections import deque
from typing import NamedTuple

from ivwatch.comms.rtu import crc16

READ, WRITE, FAILED = 3, 16, 0x80
_REMEMBERED = 64


class Reply(NamedTuple):
    unit: int
    pdu: bytes  # the function code and its data
    transaction: bytes = b""  # Modbus TCP numbers them; RTU does not


class Framing(ABC):
    def __init__(self) -> None:
        self._sent: deque[bytes] = deque(maxlen=_REMEMBERED)
        self.pending = b""  # the start of what may become a frame
        self.stray_bytes = 0
        self.echoes = False
        self.transaction = b""  # of the last request

    def request(self, unit: int, pdu: bytes) -> bytes:
        self._sent.append(self._wrap(unit, pdu))
        return self._sent[-1]

    def replies(self, data: bytes, last: bool = False) -> list[Reply]:
        """`last` says that no more will come, so that no beginning is worth waiting on."""
        found, rest = [], self.pending + data
        while rest:
            if echo := next(filter(rest.startswith, self._sent), None):
                self.echoes, rest = True, rest[len(echo) :]
                continue
            # A write's reply begins as its request does, so half an echo can pass for one.
            half_echo = any(sent.startswith(rest) for sent in self._sent)
            length = self._length(rest)
            if not last and (half_echo or length > len(rest)):
                break
            if 0 < length <= len(rest) and (reply := self._unwrap(rest[:length])):
                found.append(reply)
                rest = rest[length:]
            else:
                self.stray_bytes += 1
                rest = rest[1:]
        self.pending = rest
        return found

    @abstractmethod
    def _wrap(self, unit: int, pdu: bytes) -> bytes: ...

    @abstractmethod
    def _length(self, start: bytes) -> int:
        """The least that a reply which starts so can have; 0 if none starts so."""

    @abstractmethod
    def _unwrap(self, frame: bytes) -> Reply | None: ...


class RtuFraming(Framing):
    def _wrap(self, unit: int, pdu: bytes) -> bytes:
        frame = bytes([unit]) + pdu
        return frame + struct.pack("<H", crc16(frame))

    def _length(self, start: bytes) -> int:
        if not any(sent[0] == start[0] for sent in self._sent):
            return 0
        length = _pdu_length(start[1:3])
        return length and length + 3

    def _unwrap(self, frame: bytes) -> Reply | None:
        return None if crc16(frame) else Reply(frame[0], frame[1:-2])


class TcpFraming(Framing):
    def _wrap(self, unit: int, pdu: bytes) -> bytes:
        self.transaction = (int.from_bytes(self.transaction) % 0xFFFF + 1).to_bytes(2)
        return self.transaction + struct.pack(">HHB", 0, len(pdu) + 1, unit) + pdu

    def _length(self, start: bytes) -> int:
        if not any(sent.startswith(start[:5]) for sent in self._sent):
            return 0
        return 6 + int.from_bytes(start[5:6])

    def _unwrap(self, frame: bytes) -> Reply | None:
        pdu = frame[7:]
        return Reply(frame[6], pdu, frame[:2]) if 0 < _pdu_length(pdu) == len(pdu) else None


def _pdu_length(start: bytes) -> int:
    if len(start) < 2 or start[0] in (READ | FAILED, WRITE | FAILED):
        return 2
    if start[0] == READ and start[1] and not start[1] % 2:
        return 2 + start[1]
    return 5 if start[0] == WRITE else 0
