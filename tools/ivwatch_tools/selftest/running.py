"""Runs `ivwatch.selftest`, precompiled, on a host runtime or on an attached board."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ivwatch_sim.runtimes import launch
from ivwatch_tools.image.build import firmware_image, write
from ivwatch_tools.image.prompt import BoardFailed, Prompt, connected
from ivwatch_tools.terminal import progress_bar

Results = dict[str, Any]

_SCRATCH = "ivwatch.test"
_STATE = f"{_SCRATCH}/state"
_PARTS = 140  # about, for the progress bar
_PART_S, _DAY_S = 120, 3600  # how long a board may take over each


def on_runtime(name: str, inputs: int = 1, plain: bool = False) -> Results:
    with tempfile.TemporaryDirectory() as scratch:
        if name != "cpython":
            write(firmware_image(), Path(scratch))
        with launch(name, Path(scratch, "ivwatch")) as runtime:
            if plain and name == "ulab":
                runtime.call("hide_ulab")
            runtime.call("open_selftest", inputs, "/tmp" if name == "ulab" else scratch)
            while runtime.call("advance"):
                pass
            return dict(runtime.call("results"))


def on_board(port: str, inputs: int = 1, plain: bool = False, installed: bool = False) -> Results:
    with _in_scratch_folder(port, plain, installed) as prompt:
        prompt.run("from ivwatch.selftest import SelfTest")
        prompt.run(f"test = SelfTest({inputs}, {_STATE!r})")
        with progress_bar(_PARTS, "Testing") as bar:
            while prompt.value("test.advance()", _PART_S):
                bar.update(bar.n < _PARTS)
        return dict(json.loads(prompt.value("json.dumps(test.results)")))


def soak_on_board(
    port: str, days: int, inputs: int = 1, plain: bool = False, installed: bool = False
) -> list[Results]:
    """What `ivwatch.selftest.soak` reports of each day."""
    with _in_scratch_folder(port, plain, installed) as prompt:
        prompt.run("from ivwatch.selftest.soak import Soak")
        prompt.run(f"soak = Soak({_STATE!r}, {learning_days(days)}, {inputs})")
        reports = []
        with progress_bar(days, "Days") as bar:
            for _ in range(days):
                reports.append(json.loads(prompt.value("json.dumps(soak.advance())", _DAY_S)))
                bar.update(1)
        return reports


def learning_days(days: int) -> int:
    """Short enough that a soak of `days` also watches with a finished power model."""
    return max(min(14, days // 2), 1)


@contextmanager
def _in_scratch_folder(port: str, plain: bool, installed: bool) -> Iterator[Prompt]:
    """The test's code and state live in a folder of their own, which is removed afterwards."""
    with connected(port) as prompt:
        failure = None
        try:
            prompt.check_bytecode()
            prompt.copy({} if installed else firmware_image(), _SCRATCH)
            prompt.reset()
            for folder in (_SCRATCH, _STATE):
                prompt.run(f"exists({folder!r}) or os.mkdir({folder!r})")
            prompt.run(f"import json\nsys.path.insert(0, {_SCRATCH!r})")
            if plain:
                prompt.run("sys.modules['ulab'] = None")
            yield prompt
        except BoardFailed as raised:  # the board still answers, so it can be left as it was
            failure = raised
        prompt.reset()
        prompt.run(f"remove({_SCRATCH!r})")
        prompt.restart()
    if failure:
        raise failure
