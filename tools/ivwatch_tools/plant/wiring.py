"""The plant's boards behind one Modbus TCP gateway on loopback."""

import select
import threading
from collections.abc import Callable, Sequence
from typing import Any

from ivwatch_sim.frames import HOUR_MS
from ivwatch_sim.runtimes import launch
from ivwatch_sim.served import ServedPlant
from ivwatch_sim.wires import Gateway
from ivwatch_tools.device.bus_errors import NO_RESPONSE
from ivwatch_tools.device.framing import FAILED
from ivwatch_tools.plant.boards import Board

_STEP_MS, _PATIENCE_MS = 4, 1000  # of the boards' own time


class Wiring:
    """`hours` says what time it is in the plant, so that the gateway never waits for a real one."""

    def __init__(
        self, boards: Sequence[Board], settings: dict[str, Any], hours: Callable[[], float]
    ) -> None:
        self._hours = hours
        self._running = []
        for board in boards:
            scenario = board.scenario
            scenario = scenario.model_copy(update={"firmware": scenario.firmware | settings})
            # CPython runs the firmware's own files several times as fast as MicroPython does.
            served = ServedPlant(launch("cpython"), scenario, 1, first_unit=board.number)
            self._running.append((board, served))
        self._gateway = Gateway(0)
        self.port = self._gateway.address
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._serve, name="gateway", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        for each in self._gateway.sockets():
            each.close()

    def advance(self) -> None:
        with self._lock:
            for _, served in self._powered():
                served.run_to(round(self._hours() * HOUR_MS))

    def _powered(self) -> list[tuple[Board, ServedPlant]]:
        now_h = self._hours()
        return [pair for pair in self._running if pair[0].scenario.start_h < now_h < pair[0].off_h]

    def _serve(self) -> None:
        gateway = self._gateway
        while not self._closing.is_set():
            for ready in select.select(gateway.sockets(), [], [], 0.1)[0]:
                gateway.receive(ready)
            while request := gateway.request():
                with self._lock:
                    gateway.takes(self._reply(request))

    def _reply(self, request: bytes) -> bytes:
        for board, served in self._powered():
            if board.unit == request[0]:
                served.exchange(round(self._hours() * HOUR_MS), request, b"")
                for _ in range(_PATIENCE_MS // _STEP_MS):
                    if reply := served.exchange(served.now_ms + _STEP_MS, b"", b"")[0]:
                        return reply
        return bytes((request[0], request[1] | FAILED, NO_RESPONSE, 0, 0))  # it drops the CRC
