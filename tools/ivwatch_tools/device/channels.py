"""Bytes to and from a serial port or a gateway's socket."""

import errno
import os
import socket
import sys
import time
from pathlib import Path

from ivwatch_tools.device.bus_errors import PortUnavailable, SettingsRefused
from ivwatch_tools.device.line import Gateway, Line

if sys.platform == "win32":
    _SETTING_ERRORS = (ValueError,)
else:
    import grp
    import termios

    _SETTING_ERRORS = (ValueError, termios.error)

_POLL_S = 0.01  # fixed, because pyserial sets the whole port up again for each new time-out
_LEAST_CONNECT_S = 3.0
_IN_USE = (
    "the port is in use by another program, such as 'ivwatch collect', which frees it between "
    "its rounds"
)


class HungUp(Exception):
    """The gateway has closed the connection. A new one may work."""


class SerialChannel:
    def __init__(self, line: Line) -> None:
        import serial

        self._name = line.port
        try:
            self._port = serial.Serial(
                line.port,
                line.baud,
                parity=line.parity,
                stopbits=line.stop_bits,
                timeout=_POLL_S,
                write_timeout=line.timeout_s + line.wire_s(256),
                exclusive=True,
            )
        except OSError as error:
            raise PortUnavailable(f"cannot open {line.port}: {_why(line.port, error)}") from None
        except _SETTING_ERRORS:
            raise SettingsRefused(f"{line.port} cannot be set to {line.settings()}") from None

    def send(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError:
            raise self._lost() from None

    def receive(self, wait_s: float) -> bytes:
        """Whatever comes first; nothing, if the time passes."""
        until = time.monotonic() + wait_s
        try:
            data = self._port.read(self._port.in_waiting)
            while not data and time.monotonic() < until:
                data = self._port.read(1)
            return data + self._port.read(self._port.in_waiting)
        except OSError:
            raise self._lost() from None

    def close(self) -> None:
        self._port.close()

    def _lost(self) -> PortUnavailable:
        return PortUnavailable(
            f"lost {self._name}: the adapter was unplugged, or another program reads the port too"
        )


def _why(port: str, error: OSError) -> str:
    # On Windows pyserial gives only text, and a port that is in use is "denied".
    if error.errno in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return _IN_USE
    if error.errno in (errno.ENOENT, errno.ENOTDIR) or "FileNotFoundError" in str(error):
        from serial.tools.list_ports import comports

        present = ", ".join(sorted(each.device for each in comports())[:8])
        hint = f"this computer has {present}" if present else "is the adapter plugged in?"
        return f"no such port; {hint}"
    if error.errno in (errno.EACCES, errno.EPERM):
        return f"no permission to use it{_group_hint(port)}"
    if error.errno in (None, errno.EISDIR) and not Path(port).is_char_device():
        return "it is not a serial port"
    return os.strerror(error.errno) if error.errno else "no serial adapter is behind it"


def _group_hint(port: str) -> str:
    if sys.platform == "win32":
        return ""
    try:
        group = grp.getgrgid(os.stat(port).st_gid)
    except (OSError, KeyError):
        return ""
    return f"; join the group '{group.gr_name}', and log in again" if group.gr_gid else ""


class SocketChannel:
    def __init__(self, line: Line, gateway: Gateway) -> None:
        self._timeout_s = max(line.timeout_s, _LEAST_CONNECT_S)
        try:
            self._socket = socket.create_connection(gateway[:2], self._timeout_s)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return
        except ConnectionRefusedError:
            why = "connection refused; check the TCP port, and that the gateway's server is on"
        except (socket.gaierror, UnicodeError):
            why = f"the host name '{gateway.host}' was not found"
        except TimeoutError:
            why = "the host does not answer; check its address, its power and the network"
        except OSError as error:
            why = f"{error.strerror}; check the address and the network"
        raise PortUnavailable(f"cannot connect to {line.port}: {why}")

    def send(self, data: bytes) -> None:
        try:
            self._socket.settimeout(self._timeout_s)
            self._socket.sendall(data)
        except OSError:
            raise HungUp from None

    def receive(self, wait_s: float) -> bytes:
        try:
            self._socket.settimeout(max(wait_s, 0))
            data = self._socket.recv(4096)
        except (TimeoutError, BlockingIOError):
            return b""
        except OSError:
            raise HungUp from None
        if not data:
            raise HungUp
        return data

    def close(self) -> None:
        self._socket.close()
