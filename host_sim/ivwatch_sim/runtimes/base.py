"""Calling `target.worker` in this process or in another."""

import base64
import contextlib
import json
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

import ivwatch
import ivwatch_sim
from ivwatch_sim.errors import InputError
from ivwatch_sim.target.worker import Worker

FIRMWARE, SIMULATOR = (Path(str(package.__file__)).parent for package in (ivwatch, ivwatch_sim))


class RuntimeUnavailable(InputError):
    """The interpreter that was asked for is not installed."""


class FirmwareCrashed(RuntimeError):
    """The other interpreter ended. The message holds what it printed."""


def pack(values: ArrayLike) -> str:
    """The counterpart of `target.source.unpack`."""
    with np.errstate(over="ignore"):
        return base64.b64encode(np.asarray(values, dtype="<f4").tobytes()).decode()


class Runtime:
    def call(self, method: str, *arguments: Any) -> Any:
        raise NotImplementedError

    def close(self) -> None:
        pass

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class InProcess(Runtime):
    def __init__(self) -> None:
        self.worker = Worker()

    def call(self, method: str, *arguments: Any) -> Any:
        return self.worker.call(method, list(arguments))


class Piped(Runtime):
    def __init__(self, command: Sequence[str], env: Mapping[str, str] | None = None) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._errors, env=env
        )

    def call(self, method: str, *arguments: Any) -> Any:
        stdin, stdout = self._process.stdin, self._process.stdout
        assert stdin and stdout
        request = json.dumps([method, arguments], allow_nan=False).encode()
        with contextlib.suppress(BrokenPipeError):
            stdin.write(b"%d\n%s" % (len(request), request))
            stdin.flush()
        answer = stdout.readline()
        try:
            return json.loads(answer)
        except ValueError:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(timeout=2)
            self._process.kill()
            self._errors.seek(0)
            printed = answer + stdout.read() + self._errors.read()
            raise FirmwareCrashed(printed.decode(errors="replace")) from None

    def close(self) -> None:
        self._process.kill()
        with contextlib.suppress(BrokenPipeError):
            self._process.communicate()
        self._errors.close()
