"""Where the dashboard listens."""

import ipaddress
import re
from argparse import ArgumentTypeError
from typing import NamedTuple

from ivwatch_tools.options.values import whole

_LOOPBACK = "127.0.0.1"


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


DEFAULT = Address(_LOOPBACK, 9811)


def address_of(text: str) -> Address:
    match = re.fullmatch(r"(?:(?:\[([\da-fA-F:.]+)\]|([\w.-]*)):)?(\d+)", text, re.ASCII)
    if not match:
        raise ArgumentTypeError(f"give HOST:PORT, such as {DEFAULT} or [::1]:{DEFAULT.port}")
    host = match[1] or match[2] or _LOOPBACK
    return Address(_LOOPBACK if host.lower() == "localhost" else host, whole(0, 65_535)(match[3]))


def is_loopback(host: str) -> bool:
    """No name is looked up: whoever answers for it could point it elsewhere tomorrow."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
