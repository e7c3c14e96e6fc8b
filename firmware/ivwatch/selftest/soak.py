"""Days of the firmware's life on the stand-in board, polled over Modbus."""

import gc
import math
import struct

from ivwatch import start
from ivwatch.const import const
from ivwatch.selftest.board import SERIES_OHM, SHUNT_OHM, StandInBoard
from ivwatch.selftest.meter import Meter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MINUTE_MS = const(60_000)
_TICKS_MASK = const((1 << 30) - 1)
_FIRST_REGISTER = const(40_000)
_REFUSAL_BYTES = const(5)
_NO_SUCH_REGISTER = const(2)
_REGISTERS = const(125)


class Soak:
    def __init__(self, state_folder: str, learning_days: int, inputs: int = 1) -> None:
        self._board = StandInBoard(inputs, state_folder)
        self._app = start(self._board)
        self._app.settings.update({"control_period_ms": 5000, "learning_days": learning_days})
        self._ticks_ms = _TICKS_MASK - 700 * _MINUTE_MS  # the first wrap falls near the first noon
        self._days = self._wraps = 0
        self._meter = Meter()
        self._address = _FIRST_REGISTER

    def advance(self) -> "dict[str, Any]":
        """One day. Each fourth has shade in the morning, and each ninth a bad joint from noon."""
        events = self._app.events
        self._days = day = self._days + 1
        unanswered, problems = 0, []
        for minute in range(1440):
            height = max(math.sin(math.pi * (minute - 360) / 720), 0.0)
            suns = height * (0.95 + 0.05 * math.sin(minute / 37 + day))
            joint = 2 if day % 9 == 0 and minute > 720 else 1
            for module in self._board.stages:
                module.shine(suns, 12 + day % 7 + 28 * suns)
                module.wire(joint * SERIES_OHM, SHUNT_OHM, day % 4 == 0 and 500 < minute < 640)
            logged = events.count
            unanswered += not self._poll()
            problems += [e[4] for e in events.since(logged) if e[3] in ("error", "fault")]
        gc.collect()
        longest_us, self._meter.longest_us = self._meter.longest_us, 0
        return {
            "longest_step_us": longest_us,
            "live_heap_bytes": gc.mem_alloc(),  # type: ignore[attr-defined]
            "unanswered": unanswered,
            "problems": problems,
            "tick_wraps": self._wraps,
            "events": events.count,
        }

    def _poll(self) -> bool:
        """Read the next part of the map, and start again at its end."""
        from ivwatch.comms.rtu import crc16

        wire, request = self._board.bus_port, struct.pack(">BBHH", 1, 3, self._address, _REGISTERS)
        wire.request, wire.reply = request + struct.pack("<H", crc16(request)), b""
        self._run(_MINUTE_MS)
        ended = len(wire.reply) == _REFUSAL_BYTES and wire.reply[2] == _NO_SUCH_REGISTER
        self._address = _FIRST_REGISTER if ended else self._address + _REGISTERS
        return (ended or len(wire.reply) == 5 + 2 * _REGISTERS) and not crc16(wire.reply)

    def _run(self, duration_ms: int) -> None:
        while duration_ms > 0:
            for module in self._board.stages:
                module.settle()
            wait_ms = self._meter.step(self._app, self._ticks_ms)
            duration_ms -= wait_ms
            self._wraps += self._ticks_ms + wait_ms > _TICKS_MASK
            self._ticks_ms = (self._ticks_ms + wait_ms) & _TICKS_MASK
