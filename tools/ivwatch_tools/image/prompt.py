"""A board's MicroPython prompt, through mpremote. Paths count from the folder it starts in."""

import ast
import contextlib
import io
import struct
import time
import zlib
from collections.abc import Iterator
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from ivwatch_sim.errors import InputError
from ivwatch_tools.image.build import BYTECODE_VERSION, Image
from ivwatch_tools.terminal import NoAnswer, progress_bar

_PATIENCE_S = 15
_CHUNK = 1024
# A watchdog outlives a soft reset, and a firmware that crashed may have left it running.
_HOLD_WATCHDOG = """
import sys
if sys.platform == 'esp32':
    import machine
    machine.WDT(timeout=12 * 86400000).feed()
elif sys.platform == 'rp2':
    import machine
    control = 0x40058000 if 'RP2040' in sys.implementation._machine else 0x400D8000
    machine.mem32[control + 0x3000] = 1 << 30
"""
_HELPERS = """
import binascii, os, sys
def unload():
    for name in list(sys.modules):
        if name.split('.')[0] in ('board', 'drivers', 'ivwatch'):
            del sys.modules[name]
unload()  # what boot.py loaded
def is_installed(name):
    path = sys.path[:]
    sys.path[:] = [folder for folder in path if folder not in ('', '/')]
    try:
        __import__(name)
    except ImportError:
        return False
    except Exception:  # it is there, but broken
        pass
    finally:
        sys.path[:] = path
        unload()
    return True
def exists(path):
    try:
        return bool(os.stat(path))
    except OSError:
        return False
def remove(path):
    if exists(path):
        if os.stat(path)[0] & 0x4000:
            for name in os.listdir(path):
                remove(path + '/' + name)
            os.rmdir(path)
        else:
            os.remove(path)
def checksum(path):
    crc = 0
    with open(path, 'rb') as file:
        while True:
            chunk = file.read(512)
            if not chunk:
                return crc
            crc = binascii.crc32(chunk, crc)
"""


class BoardFailed(InputError):
    """Code raised on the board. The message ends in what it raised."""


class Prompt:
    def __init__(self, port: str, transport: Any) -> None:
        self.port, self._transport = port, transport

    def reset(self) -> None:
        """Stop what runs, and start afresh without `main.py`."""
        with contextlib.redirect_stdout(io.StringIO()):  # mpremote prints what it did not expect
            self._enter(soft_reset=False)
            with contextlib.suppress(BoardFailed):  # a build that has no watchdog
                self.run(_HOLD_WATCHDOG)
            try:
                self._enter(soft_reset=True)
            except TransportError:  # `boot.py` hangs, and this time Ctrl-C ends it
                self._enter(soft_reset=False)
        self.run(_HELPERS)

    def _enter(self, soft_reset: bool) -> None:
        self._transport.enter_raw_repl(soft_reset=soft_reset, timeout_overall=_PATIENCE_S)

    def run(self, code: str, patience_s: float = _PATIENCE_S) -> str:
        printed, raised = self._transport.exec_raw(code, timeout=patience_s)
        if raised:
            last_line = raised.decode(errors="replace").strip().splitlines()[-1]
            raise BoardFailed(f"{self.port}: the board answered {last_line}")
        return str(printed.decode(errors="replace"))

    def value(self, expression: str, patience_s: float = _PATIENCE_S) -> Any:
        printed = self.run(f"print(repr({expression}))", patience_s)
        return ast.literal_eval(printed.strip().splitlines()[-1])

    def read(self, path: str) -> bytes:
        return bytes(self._transport.fs_readfile(path))

    def is_installed(self, module: str) -> bool:
        """Whether the board has it frozen, in ROMFS or from `mip`. A flashed copy hides those."""
        return bool(self.value(f"is_installed({module!r})"))

    def check_bytecode(self) -> None:
        version = self.value("getattr(sys.implementation, '_mpy', 0) & 255")
        if version != BYTECODE_VERSION:
            raise InputError(
                f"{self.port}: the board runs bytecode {version or 'of no known version'}, and "
                f"ivwatch needs {BYTECODE_VERSION}: install a current MicroPython"
            )

    def copy(self, image: Image, folder: str) -> None:
        """Replace `folder` with the image, and read every file back."""
        self.run(f"remove({folder!r})")
        folders = {
            "/".join([folder, *name.split("/")[:depth]])
            for name in image
            for depth in range(name.count("/") + 1)
        }
        block, _, _, free = self.value("os.statvfs('.')[:4]")
        needed = sum(len(data) // block + 1 for data in image.values()) + 2 * len(folders)
        if needed > free:
            raise InputError(
                f"{self.port}: {needed * block >> 10} KiB of flash are needed, "
                f"and {free * block >> 10} are free"
            )
        for path in sorted(folders):
            self.run(f"os.mkdir({path!r})")
        with progress_bar(sum(map(len, image.values())), "Copying") as bar:
            for name, data in image.items():
                path = f"{folder}/{name}"
                self._transport.fs_writefile(path, data, _CHUNK)
                if self.value(f"checksum({path!r})") != zlib.crc32(data):
                    raise BoardFailed(f"{self.port}: {name} reads back changed; try again")
                bar.update(len(data))

    def restart(self, patience_s: float = 0) -> str:
        """Run `main.py`. Returns what the board prints until it runs or is back at its prompt."""
        transport = self._transport
        transport.exit_raw_repl()
        transport.read_until(1, b">>> ")
        transport.serial.write(b"\x04")
        transport.read_until(1, b"soft reboot\r\n")
        printed, deadline = "", time.monotonic() + patience_s
        while time.monotonic() < deadline and not printed.rstrip().endswith(("running", ">>>")):
            printed += transport.serial.read(1).decode(errors="replace")
        return printed


@contextlib.contextmanager
def connected(port: str) -> Iterator[Prompt]:
    try:
        transport = SerialTransport(port, timeout=1)
    except TransportError:
        raise NoAnswer(
            f"{port}: cannot be opened; check the cable, and that no other program holds it"
        ) from None
    except ValueError:
        raise InputError(f"{port}: not a serial port") from None
    try:
        transport.serial.write_timeout = _PATIENCE_S
        prompt = Prompt(port, transport)
        prompt.reset()
        yield prompt
    except TransportExecError as error:
        raise BoardFailed(f"{port}: the board answered {str(error).splitlines()[-1]}") from None
    except (TransportError, OSError, struct.error) as error:
        raise NoAnswer(
            f"{port}: no MicroPython prompt answers ({error}); use the board's USB port"
        ) from None
    finally:
        with contextlib.suppress(OSError):
            transport.close()
