import pytest

from ivwatch_tools.readers import ReadOptions, read_curves


@pytest.fixture
def said():
    """The warnings that `read` gave."""
    return []


@pytest.fixture
def read(tmp_path, said):
    def run(content, name="curve.csv", **options):
        path = tmp_path / name
        if content is not None:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return list(read_curves(path, ReadOptions(**{"warn": said.append} | options)))

    return run
