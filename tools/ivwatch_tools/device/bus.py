"""A serial line or a TCP gateway, through pymodbus."""

import logging
import re
import struct
from dataclasses import dataclass
from typing import Any, Self

from ivwatch_sim.errors import InputError
from ivwatch_tools.terminal import NoAnswer

_MOST_READ = 125
_GATEWAY_CODES = (0x0A, 0x0B)
_ADDRESS = re.compile(r"(?:tcp://)?(\[[\da-f:]+\]|[\w.-]+):(\d+)|tcp://([\w.-]+)", re.IGNORECASE)

logging.getLogger("pymodbus").setLevel(logging.CRITICAL)  # we say what went wrong ourselves


class PortUnavailable(NoAnswer):
    """The port itself cannot be opened, whichever unit is wanted."""


class DeviceRefused(InputError):
    def __init__(self, place: str, code: int) -> None:
        super().__init__(f"{place}: the device refused the request (Modbus exception {code})")
        self.code = code


@dataclass(frozen=True)
class Line:
    port: str  # a serial port, or tcp://HOST:PORT
    baud: int = 19_200
    parity: str = "N"
    timeout_s: float = 1.0
    retries: int = 1
    stop_bits: int = 1


class Bus:
    def __init__(self, line: Line) -> None:
        from pymodbus.client import ModbusSerialClient, ModbusTcpClient

        self.line = line
        self._client: Any
        if match := _ADDRESS.fullmatch(line.port):
            port = int(match[2] or 502)
            if not 0 < port < 65_536:
                raise InputError(f"{line.port}: a TCP port is 1 to 65535")
            host = (match[1] or match[3]).strip("[]")
            self._client = ModbusTcpClient(host, port=port, timeout=line.timeout_s, retries=0)
            self._check = "the gateway's address and the network"
        elif "://" in line.port:
            raise InputError(f"{line.port}: give a serial port, or tcp://HOST:PORT")
        else:
            self._client = ModbusSerialClient(
                line.port,
                baudrate=line.baud,
                parity=line.parity,
                stopbits=line.stop_bits,
                timeout=line.timeout_s,
                retries=0,
            )
            self._check = "that the adapter is plugged in, and that you may use it"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def place(self, unit: int) -> str:
        return f"{self.line.port} unit {unit}"

    def read(self, unit: int, address: int, count: int) -> bytes:
        data = b""
        for start in range(address, address + count, _MOST_READ):
            part = min(_MOST_READ, address + count - start)
            reply = self._ask(unit, "read_holding_registers", start, self.line.retries, count=part)
            if len(reply.registers) != part:
                raise self.silence(unit)
            data += struct.pack(f">{part}H", *reply.registers)
        return data

    def write(self, unit: int, address: int, data: bytes) -> None:
        """Never repeated: the first may have been carried out, and a wrong code counts."""
        values = list(struct.unpack(f">{len(data) // 2}H", data))
        self._ask(unit, "write_registers", address, 0, values=values)

    def silence(self, unit: int | str) -> NoAnswer:
        return NoAnswer(
            f"no answer from {self.line.port} unit {unit}: check the wiring (A and B swapped? no "
            f"ground?), the baud rate ({self.line.baud}, parity {self.line.parity}, stop bits "
            f"{self.line.stop_bits}) and the unit; "
            "'ivwatch scan' lists the units that answer"
        )

    def _ask(self, unit: int, method: str, address: int, retries: int, **fields: Any) -> Any:
        from pymodbus.exceptions import ModbusException

        for _ in range(1 + retries):
            if not self._client.connect():
                raise PortUnavailable(
                    f"cannot open {self.line.port}: check {self._check}; then the wiring, baud "
                    "rate and unit"
                )
            try:
                reply = getattr(self._client, method)(address, device_id=unit, **fields)
            except (ModbusException, OSError):
                self._client.close()  # a late reply must not be taken for the next one
                continue
            if not reply.isError():
                return reply
            if reply.exception_code not in _GATEWAY_CODES:
                raise DeviceRefused(self.place(unit), reply.exception_code)
        raise self.silence(unit)
