"""A Modbus master, on a serial line or through a gateway."""

import struct
import time
from collections import defaultdict
from contextlib import suppress
from typing import Self

from ivwatch.comms.table import BASE
from ivwatch_tools.device.bus_errors import (
    NO_PATH,
    NO_RESPONSE,
    DeviceRefused,
    Evidence,
    Garbled,
    PortUnavailable,
    answered_twice,
    failure,
)
from ivwatch_tools.device.channels import HungUp, SerialChannel, SocketChannel
from ivwatch_tools.device.dialogue import Dialogue, read_request, registers_asked
from ivwatch_tools.device.framing import FAILED, READ, WRITE, Reply, RtuFraming, TcpFraming
from ivwatch_tools.device.line import Line
from ivwatch_tools.terminal import NoAnswer

__all__ = ["Bus", "DeviceRefused", "Garbled", "Line", "PortUnavailable"]

_MOST_READ = 125
_SHORTEST_FRAME = 5
_GAP_CHARACTERS = 3.5
_LEAST_GAP_S = 0.001_75
_PAUSE_S = 0.25  # within one frame, from an adapter's or a gateway's buffering
_MOST_PATIENCE_S = 5.0
_MOST_IDLE_S = 30.0  # routers drop idle connections without a word


class Bus:
    """It opens the port at the first request."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self._gateway = line.gateway()
        numbered = self._gateway and not self._gateway.passes_rtu
        self._framing = TcpFraming() if numbered else RtuFraming()
        self._channel: SerialChannel | SocketChannel | None = None
        self._dialogues: defaultdict[int, Dialogue] = defaultdict(Dialogue)
        self._heard = Evidence()
        self._active_at = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    def place(self, unit: int) -> str:
        return f"{self.line.port} unit {unit}"

    def read(self, unit: int, address: int, count: int) -> bytes:
        data = b""
        for start in range(address, address + count, _MOST_READ):
            part = min(_MOST_READ, address + count - start)
            data += self._ask(unit, read_request(start, part))[2:]
        return data

    def write(self, unit: int, address: int, data: bytes) -> None:
        """Never repeated: the first may have been carried out, and a wrong code counts."""
        self._ask(unit, struct.pack(">BHHB", WRITE, address, len(data) // 2, len(data)) + data)

    def is_taken(self, unit: int) -> bool:
        """Whether anything answers as this unit, even badly."""
        try:
            self.read(unit, BASE, 1)
        except PortUnavailable:
            raise
        except (DeviceRefused, Garbled):
            pass
        except NoAnswer:
            if self._heard.hung_up:  # which says nothing about the unit
                raise
            return False
        return True

    def has_answered(self, unit: int) -> bool:
        """Also if it was too late."""
        return self._dialogues[unit].answered

    def last_failure(self, units: str) -> NoAnswer:
        return failure(self.line, units, self._heard)

    def _ask(self, unit: int, request: bytes) -> bytes:
        dialogue = self._dialogues[unit]
        try:
            if dialogue.open:
                self._exchange(unit, dialogue.marker(request))
            reply = self._exchange(unit, request)
        except PortUnavailable:
            self._close()
            raise
        # One may be left over from the program that had the port before.
        if dialogue.unasked_replies > 1:
            dialogue.unasked_replies = 0
            raise answered_twice(self.place(unit))
        if reply[0] & FAILED:
            raise DeviceRefused(self.place(unit), reply[1])
        return reply

    def _exchange(self, unit: int, request: bytes) -> bytes:
        dialogue = self._dialogues[unit]
        tries = 1 + max(self.line.retries, dialogue.answered)
        reading = request[0] == READ
        characters = len(request) + 3 + (5 + 2 * registers_asked(request) if reading else 8)
        wait_s = max(self.line.timeout_s, dialogue.patience_s) * (1 if reading else tries)
        wait_s += self.line.wire_s(characters + 2 * _GAP_CHARACTERS)
        heard = self._heard = Evidence()
        transactions = []
        for _ in range(tries if reading else 1):
            heard.hung_up = False
            channel = self._clear_channel()
            self._framing.stray_bytes = 0
            try:
                dialogue.note(request)
                channel.send(self._framing.request(unit, request))
                transactions.append(self._framing.transaction)
                if reply := self._wait(channel, unit, request, transactions, wait_s):
                    return reply
            except HungUp:
                heard.hung_up = True
                self._close()
            heard.garbled |= self._framing.stray_bytes >= _SHORTEST_FRAME
        heard.echo, heard.unit_has_answered = self._framing.echoes, dialogue.answered
        heard.line_has_answered = any(each.answered for each in self._dialogues.values())
        error = self.last_failure(f"unit {unit}")
        raise error if reading else type(error)(f"{error}; the change may have been made")

    def _clear_channel(self) -> SerialChannel | SocketChannel:
        """Open, with all that came before the next request taken in, and the line at rest."""
        if self._gateway and time.monotonic() - self._active_at > _MOST_IDLE_S:
            self._close()
        if self._channel:
            if not self._gateway:
                gap_s = max(self.line.wire_s(_GAP_CHARACTERS), _LEAST_GAP_S)
                time.sleep(max(self._active_at + gap_s - time.monotonic(), 0))
            with suppress(HungUp):
                for reply in self._framing.replies(self._channel.receive(0)):
                    self._strike_off(reply)
                self._active_at = time.monotonic()
                return self._channel
            self._close()
        gateway = self._gateway
        self._channel = SocketChannel(self.line, gateway) if gateway else SerialChannel(self.line)
        self._active_at = time.monotonic()
        return self._channel

    def _wait(
        self,
        channel: SerialChannel | SocketChannel,
        unit: int,
        request: bytes,
        transactions: list[bytes],
        wait_s: float,
    ) -> bytes | None:
        """The reply to any try of this request will do."""
        started = time.monotonic()
        until, latest = started + wait_s, started + wait_s + _MOST_PATIENCE_S
        answer, over = None, False
        while not (answer or over):
            until = max(until, started + self._dialogues[unit].patience_s)  # it may just have grown
            data = channel.receive(until - time.monotonic())
            now = self._active_at = time.monotonic()
            replies = self._framing.replies(data)
            if data and self._framing.pending:  # a frame that has begun may finish
                until = min(max(until, now + _PAUSE_S + self.line.wire_s(2)), latest)
            if over := now >= until:
                replies += self._framing.replies(b"", last=True)
            for reply in replies:
                if reply.unit != unit or reply.transaction not in transactions:
                    self._strike_off(reply)
                elif _from_a_gateway(reply):
                    self._heard.gateway_code = reply.pdu[1]
                    over |= reply.transaction == transactions[-1]
                elif self._strike_off(reply, request):
                    answer = reply.pdu
        return answer

    def _strike_off(self, reply: Reply, wanted: bytes | None = None) -> bool:
        """Returns whether it answers the wanted request. If it answers another, it is late."""
        dialogue = self._dialogues[reply.unit]
        asked = None if _from_a_gateway(reply) else dialogue.claim(reply.pdu)
        if asked and asked.pdu != wanted:
            late_s = min(1.5 * (time.monotonic() - asked.sent_at), _MOST_PATIENCE_S)
            dialogue.patience_s = max(dialogue.patience_s, late_s)
        return asked is not None and asked.pdu == wanted

    def _close(self) -> None:
        if self._channel:
            self._channel.close()
        self._channel = None
        self._framing.pending = b""


def _from_a_gateway(reply: Reply) -> bool:
    return bool(reply.pdu[0] & FAILED) and reply.pdu[1] in (NO_PATH, NO_RESPONSE)
