"""A served plant's connections: pseudo-terminals, and a Modbus TCP gateway on loopback."""

import contextlib
import os
import select
import socket
import struct
import time
import tty
from collections import deque
from typing import Any

from ivwatch.comms.rtu import crc16
from ivwatch_sim.errors import InputError
from ivwatch_sim.served import ServedPlant

_BUSY_S, _IDLE_S = 0.002, 0.05
_STAY_BUSY_S = 0.2
_GATEWAY_PATIENCE_S = 0.3
_NO_ANSWER = 0x0B  # "gateway target device failed to respond"


class Terminal:
    def __init__(self) -> None:
        self._master, self._slave = os.openpty()  # holding the slave open lets clients come and go
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.path = os.ttyname(self._slave)

    def fileno(self) -> int:
        return self._master

    def read(self) -> bytes:
        try:
            return os.read(self._master, 1024)
        except BlockingIOError:
            return b""

    def write(self, data: bytes) -> None:
        with contextlib.suppress(BlockingIOError):  # nobody is listening: a wire would not wait
            os.write(self._master, data)


class Gateway:
    """Puts one TCP request at a time on the bus."""

    def __init__(self, port: int) -> None:
        try:
            self._listener = socket.create_server(("127.0.0.1", port))
        except OSError as error:
            raise InputError(f"--tcp {port}: {error.strerror}") from None
        self.address = f"tcp://127.0.0.1:{self._listener.getsockname()[1]}"
        self._clients: dict[socket.socket, bytes] = {}
        self._queue: deque[tuple[socket.socket, bytes]] = deque()
        self._asked_at: float | None = None

    def sockets(self) -> list[socket.socket]:
        return [self._listener, *self._clients]

    def receive(self, ready: socket.socket) -> None:
        if ready is self._listener:
            client = ready.accept()[0]
            client.settimeout(1)
            self._clients[client] = b""
            return
        try:
            new = ready.recv(1024)
        except OSError:
            new = b""
        data = self._clients[ready] + new
        while len(data) >= 6 and len(data) >= 6 + (length := int.from_bytes(data[4:6])):
            if data[2:4] != b"\0\0" or not 2 <= length <= 254:
                new = b""  # not Modbus
                break
            self._queue.append((ready, data[: 6 + length]))
            data = data[6 + length :]
        self._clients[ready] = data
        if not new:
            del self._clients[ready]
            ready.close()

    def request(self) -> bytes:
        """The next frame for the bus, if it is free."""
        if self._asked_at is not None or not self._queue:
            return b""
        self._asked_at = time.monotonic()
        frame = self._queue[0][1][6:]
        return frame + struct.pack("<H", crc16(frame))

    def takes(self, reply: bytes) -> bool:
        """Whether the bus's output, or its silence, belongs to a TCP client."""
        if self._asked_at is None:
            return False
        if reply or time.monotonic() - self._asked_at > _GATEWAY_PATIENCE_S:
            client, asked = self._queue.popleft()
            self._asked_at = None
            body = reply[:-2] or bytes((asked[6], asked[7] | 0x80, _NO_ANSWER))
            if asked[6]:  # a broadcast gets no answer
                with contextlib.suppress(OSError):
                    client.sendall(asked[:4] + struct.pack(">H", len(body)) + body)
        return True


def serve(plant: ServedPlant, bus: Terminal, console: Terminal, gateway: Gateway | None) -> None:
    """Run the plant in real time until interrupted."""
    origin = time.monotonic() - plant.now_ms / 1000
    busy_until = 0.0
    while True:
        wait = _BUSY_S if time.monotonic() < busy_until else _IDLE_S
        watched: list[Any] = [bus, console, *(gateway.sockets() if gateway else [])]
        ready = select.select(watched, [], [], wait)
        for each in ready[0]:
            if gateway and isinstance(each, socket.socket):
                gateway.receive(each)
        asked = bus.read() or (gateway.request() if gateway else b"")
        now_ms = round(1000 * (time.monotonic() - origin))
        replies, printed = plant.exchange(now_ms, asked, console.read())
        if not (gateway and gateway.takes(replies)):
            bus.write(replies)
        console.write(printed)
        if ready[0] or asked or replies or printed:
            busy_until = time.monotonic() + _STAY_BUSY_S
