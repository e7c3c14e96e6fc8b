"""Which request a reply belongs to.

An RTU reply names neither its request nor its address. But a device answers in order, so a reply
is given to the oldest open request that it fits, and the requests before that one are lost.
"""

import struct
import time
from collections import deque
from typing import NamedTuple

from ivwatch.comms.table import BASE
from ivwatch_tools.device.framing import FAILED, READ

_MOST_OPEN = 32


class Request(NamedTuple):
    pdu: bytes
    sent_at: float


def read_request(address: int, count: int) -> bytes:
    return struct.pack(">BHH", READ, address, count)


def registers_asked(request: bytes) -> int:
    return int.from_bytes(request[3:5])


class Dialogue:
    """With one unit."""

    def __init__(self) -> None:
        self.open: deque[Request] = deque(maxlen=_MOST_OPEN)
        self.answered = False
        self.unasked_replies = 0
        self.patience_s = 0.0  # raised when it has been late

    def note(self, request: bytes) -> None:
        self.open.append(Request(request, time.monotonic()))

    def claim(self, reply: bytes) -> Request | None:
        self.answered = True
        for position, request in enumerate(self.open):
            if _fits(request.pdu, reply):
                for _ in range(position + 1):
                    self.open.popleft()
                return request
        self.unasked_replies += 1
        return None

    def marker(self, upcoming: bytes) -> bytes:
        """A read whose reply fits nothing else. Once that is in, no older reply can follow."""
        taken = {registers_asked(pdu) for pdu in (upcoming, *(each.pdu for each in self.open))}
        return read_request(BASE, min(set(range(1, _MOST_OPEN + 3)) - taken))


def _fits(request: bytes, reply: bytes) -> bool:
    if reply[0] == READ:
        return request[0] == READ and reply[1] == 2 * registers_asked(request)
    return reply[0] == request[0] | FAILED or reply == request[:5]
