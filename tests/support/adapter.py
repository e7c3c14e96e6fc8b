"""An adapter or a gateway that misbehaves, between the host and real firmware."""

import os
import select
import socket
import struct
import termios
import threading
import time
import tty
from contextlib import suppress

from support.modbus import frame

KINDS = ("serial", "rtu+tcp", "tcp")


def faithful(request, reply):
    yield reply


class Adapter:
    """`boards` take an RTU request and give a reply, or nothing.

    `mischief(request, reply)` yields the bytes that the host gets, and pauses in seconds. One
    request is served at a time, as on a wire.
    """

    def __init__(self, kind, *boards, mischief=faithful):
        self.kind, self.boards, self.mischief = kind, boards, mischief
        self.requests = []  # as the boards heard them
        self._stop = threading.Event()
        if kind == "serial":
            self._ends = list(os.openpty())
            tty.setraw(self._ends[1])
            self.port = os.ttyname(self._ends[1])
        else:
            listener = socket.create_server(("127.0.0.1", 0))
            self.address = f"127.0.0.1:{listener.getsockname()[1]}"
            self.port = f"{kind}://{self.address}"
            self._listener, self._ends = listener, []
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self):
        self._stop.set()
        self._thread.join()
        for end in self._ends:
            os.close(end)
        if self.kind != "serial":
            self._listener.close()

    def runs_at(self, baud):
        return termios.tcgetattr(self._ends[1])[4] == getattr(termios, f"B{baud}")

    def _run(self):
        if self.kind == "serial":
            self._serve(self._ends[0])
        while self.kind != "serial" and self._readable(self._listener):
            with self._listener.accept()[0] as client, suppress(OSError):
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._serve(client.fileno())

    def _readable(self, end):
        while not self._stop.is_set():
            if select.select([end], [], [], 0.01)[0]:
                return True
        return False

    def _serve(self, end):
        while self._readable(end) and (data := os.read(end, 1024)):
            while data:
                length = self._length(data)
                request, data = data[:length], data[length:]
                for step in self.mischief(request, self._answer(request)):
                    os.write(end, step) if isinstance(step, bytes) else time.sleep(step)

    def _length(self, data):
        if self.kind != "tcp":
            return {3: 8, 16: 9 + data[6]}.get(data[1], len(data))
        if data[2:4] != b"\0\0":
            raise ConnectionAbortedError  # as gateways do with what is not Modbus TCP
        return 6 + data[5]

    def _answer(self, request):
        self.requests.append(frame(request[6:]) if self.kind == "tcp" else request)
        replies = [reply for board in self.boards if (reply := board(self.requests[-1]))]
        if self.kind != "tcp":
            return b"".join(replies)
        return b"".join(request[:4] + struct.pack(">H", len(r) - 2) + r[:-2] for r in replies)


def counting(unit=1):
    """A device in which each register holds its own address, so that no two replies are alike."""

    def answer(request):
        if request[0] != unit or request != frame(request[:-2]):
            return b""
        address, count = struct.unpack_from(">HH", request, 2)
        if request[1] == 16:
            return frame(request[:6])
        return frame(unit, 3, 2 * count, registers(address, count))

    return answer


def registers(address, count):
    return struct.pack(f">{count}H", *range(address, address + count))
