"""Runs `ivwatch.selftest`, precompiled, on a host runtime or on an attached board."""

import json
import tempfile
from pathlib import Path
from typing import Any

from ivwatch_sim.runtimes import launch
from ivwatch_tools.image.build import firmware_image, write
from ivwatch_tools.image.prompt import BoardFailed, connected
from ivwatch_tools.terminal import progress_bar

Results = dict[str, Any]

_SCRATCH = "ivwatch.test"
_PARTS = 140  # about, for the progress bar
_PART_S = 120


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
    """Its code and its state live in a folder of their own, which is removed afterwards."""
    with connected(port) as prompt:
        try:
            prompt.check_bytecode()
            prompt.copy({} if installed else firmware_image(), _SCRATCH)
            prompt.reset()
            prompt.run(f"exists({_SCRATCH!r}) or os.mkdir({_SCRATCH!r})")
            prompt.run(f"sys.path.insert(0, {_SCRATCH!r})")
            if plain:
                prompt.run("sys.modules['ulab'] = None")
            prompt.run("import json\nfrom ivwatch.selftest import SelfTest")
            prompt.run(f"test = SelfTest({inputs}, {_SCRATCH!r})")
            with progress_bar(_PARTS, "Testing") as bar:
                while prompt.value("test.advance()", _PART_S):
                    bar.update(bar.n < _PARTS)
            outcome: Results | BoardFailed = json.loads(prompt.value("json.dumps(test.results)"))
        except BoardFailed as failure:  # the board still answers, so it can be left as it was
            outcome = failure
        prompt.reset()
        prompt.run(f"remove({_SCRATCH!r})")
        prompt.restart()
    if isinstance(outcome, BoardFailed):
        raise outcome
    return outcome
