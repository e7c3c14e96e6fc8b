"""What has been released must stay. Additions are free; a line of `snapshots/` is never removed.

At a release, `IVWATCH_PIN=1 pytest tests/released` adds what is new to the snapshots.
`commands.txt` and the samples of stored data are extended by editing.
"""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from released.samples import AGED_MODEL, DARK, MODULE, ROOF, STATE

SNAPSHOTS = Path(__file__).with_name("snapshots")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("IVWATCH_UNLOCK", raising=False)


@pytest.fixture
def still_holds():
    def check(name, facts, implied=()):
        """Each line of the snapshot must be among `facts`, or among those that they imply."""
        path, facts = SNAPSHOTS / f"{name}.txt", list(facts)
        if os.environ.get("IVWATCH_PIN"):
            path.parent.mkdir(exist_ok=True)
            before = path.read_text("utf-8").splitlines() if path.exists() else []
            path.write_text("".join(f"{x}\n" for x in dict.fromkeys(before + facts)), "utf-8")
        released, present = path.read_text("utf-8").splitlines(), {*facts, *implied}
        lost = [line for line in released if line not in present]
        assert released and not lost, f"released in {path.name}, now gone:\n" + "\n".join(lost)

    return check


@pytest.fixture(scope="session")
def serving():
    @contextmanager
    def serve(*options):
        command = [sys.executable, "-m", "ivwatch_tools", "simulate", "--serve"]
        command += ["--runtime", "cpython", *map(str, options)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            try:
                yield json.loads(process.stdout.readline())
            finally:
                process.terminate()

    return serve


@pytest.fixture(scope="session")
def flash(tmp_path_factory):
    """The state folders of the two fixtures below."""
    return tmp_path_factory.mktemp("flash")


@pytest.fixture(scope="session")
def roof(serving, flash):
    """Two boards that have run on for an hour from stored state. The second has the aged model."""
    shutil.copytree(STATE, flash / "roof/unit1")
    (flash / "roof/unit2").mkdir()
    shutil.copy(STATE / "settings.bin", flash / "roof/unit2")
    shutil.copy(AGED_MODEL, flash / "roof/unit2/model1.bin")
    (flash / "roof.toml").write_text(ROOF)
    options = "--state", flash / "roof", "--units", 2, "--at", 133.2, "--tcp"
    with serving(flash / "roof.toml", *options) as served:
        yield served


@pytest.fixture(scope="session")
def module_converter(serving, flash):
    """A board that has run on for a night from its stored dark reference."""
    (flash / "module/unit1").mkdir(parents=True)
    shutil.copy(DARK, flash / "module/unit1")
    (flash / "module.toml").write_text(MODULE)
    with serving(flash / "module.toml", "--state", flash / "module", "--at", 30) as served:
        yield served
