"""No import runs in a circle, whether it stands at the top, in a function or for types only."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def import_graph(*folders):
    paths = {
        ".".join(path.relative_to(folder).with_suffix("").parts).removesuffix(".__init__"): path
        for folder in folders
        for path in folder.rglob("*.py")
    }
    return {name: set(imported(path, paths)) - {name} for name, path in paths.items()}


def imported(path, modules):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in modules)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path}: a relative import"
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield inner if inner in modules else node.module


def test_no_import_runs_in_a_circle():
    graph = import_graph(*(ROOT / name for name in ("firmware", "boards", "host_sim", "tools")))
    assert "ivwatch.inputs.input" in graph["ivwatch.app"]
    TopologicalSorter(graph).prepare()


def test_a_circle_for_types_only_would_be_found(tmp_path):
    (tmp_path / "a.py").write_text("def load():\n    import b")
    (tmp_path / "b.py").write_text("if TYPE_CHECKING:\n    from a import load")
    with pytest.raises(CycleError):
        TopologicalSorter(import_graph(tmp_path)).prepare()


def test_no_part_of_the_firmware_reaches_into_the_app():
    graph = import_graph(ROOT / "firmware")
    users = {name for name, uses in graph.items() if "ivwatch.app" in uses}
    assert users == {"main", "ivwatch", "ivwatch.selftest.meter"}
