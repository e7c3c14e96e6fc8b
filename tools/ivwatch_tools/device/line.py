"""Where a bus is, and how fast it runs."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from ivwatch_sim.errors import InputError

_HOST = r"\[[\da-f:]+\]|[\w.-]+"
_ADDRESS = re.compile(rf"(?:(tcp|rtu\+tcp)://)?({_HOST})(?::(\d{{1,9}}))?/?", re.IGNORECASE)


class Gateway(NamedTuple):
    host: str
    port: int
    passes_rtu: bool  # it passes frames as they are, and does not speak Modbus TCP

    def address(self, passes_rtu: bool) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'rtu+tcp' if passes_rtu else 'tcp'}://{host}:{self.port}"


@dataclass(frozen=True)
class Line:
    port: str  # a serial port, tcp://HOST:PORT or rtu+tcp://HOST:PORT
    baud: int = 19_200
    parity: str = "N"
    timeout_s: float = 1.0  # beyond the time that the frames spend on the wire
    retries: int = 1
    stop_bits: int = 1

    def gateway(self) -> Gateway | None:
        """None for a serial port."""
        match = _ADDRESS.fullmatch(self.port)
        if match and (match[1] or match[3]):
            port = int(match[3] or 502)
            if not 0 < port < 65_536:
                raise InputError(f"{self.port}: a TCP port is 1 to 65535")
            return Gateway(match[2].strip("[]"), port, (match[1] or "").lower() == "rtu+tcp")
        if "://" in self.port:
            raise InputError(
                f"{self.port}: give a serial port, tcp://HOST:PORT or rtu+tcp://HOST:PORT"
            )
        return None

    def wire_s(self, characters: float) -> float:
        return characters * (9 + (self.parity != "N") + self.stop_bits) / self.baud

    def settings(self) -> str:
        return f"{self.baud} baud, parity {self.parity}, stop bits {self.stop_bits}"
