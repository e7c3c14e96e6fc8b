import ast
import subprocess
import sys
from pathlib import Path

import pytest

from ivwatch_sim.runtimes import launch, unix
from support.rig import Stand

ROOT = Path(__file__).parents[2]
FIRMWARE = sorted((ROOT / "firmware").rglob("*.py"))
ON_EVERY_BOARD = {"array", "binascii", "gc", "io", "json", "math", "os", "struct", "sys", "time"}
TYPES_ONLY = {"typing", "collections"}
SPECIAL = {
    "vector.py": {"numpy", "ulab"},
    "boot.py": {"drivers"},
    "main.py": {"board"},
    "debug.py": {"logging", "traceback"},
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.split(".")[0]


@pytest.mark.parametrize("path", FIRMWARE, ids=lambda path: str(path.relative_to(ROOT)))
def test_firmware_file_compiles_and_imports_only_what_a_board_has(path, tmp_path):
    compiler = Path(sys.executable).with_name("mpy-cross")
    subprocess.run([compiler, path, "-o", tmp_path / "out.mpy"], check=True)
    assert (tmp_path / "out.mpy").read_bytes()[:1] == b"M"
    allowed = ON_EVERY_BOARD | TYPES_ONLY | {"ivwatch"} | SPECIAL.get(path.name, set())
    assert set(imports(path)) <= allowed


def test_events_reach_logging_where_it_is_installed(caplog):
    with caplog.at_level("DEBUG", "ivwatch"):
        Stand()
    assert caplog.messages == ["boot: number 1 (input 0)"]


def test_the_simulator_does_not_import_the_tools():
    for path in (ROOT / "host_sim").rglob("*.py"):
        assert "ivwatch_tools" not in set(imports(path)), path


def test_each_runtime_uses_its_own_kernels(runtime):
    with launch(runtime) as interpreter:
        interpreter.call("open_file_diagnosis")
        name = interpreter.call("kernels")
    assert name == {"cpython": "numpy", "micropython": "plain", "ulab": "ulab"}[runtime]


def test_main_tracks_and_leaves_the_stage_off_when_interrupted(micropython, tmp_path):
    (tmp_path / "board.py").write_text((ROOT / "tests/support/bench_supply_board.py").read_text())
    (tmp_path / "main.py").write_text((ROOT / "firmware/main.py").read_text())
    done = subprocess.run(
        [*micropython, "main.py"],
        cwd=tmp_path,
        env=unix.environment() | {"MICROPYPATH": f":{ROOT / 'firmware'}"},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert "KeyboardInterrupt" in done.stdout + done.stderr
    switched = [line for line in done.stdout.splitlines() if line.startswith("enable")]
    assert switched == ["enable False", "enable True", "enable False"]
