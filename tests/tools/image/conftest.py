import shutil
import time
from pathlib import Path

import pytest

from support.prompt import PromptBoard


@pytest.fixture
def plug_in(micropython, tmp_path):
    flash, boards = tmp_path / "flash", []
    flash.mkdir()

    def power_up():
        boards.append(PromptBoard(micropython, flash))
        time.sleep(0.5)
        return boards[-1]

    yield power_up
    for board in boards:
        board.close()


@pytest.fixture
def own_board(tmp_path):
    """A user's own port, which needs no `machine`."""
    folder = tmp_path / "my board"
    folder.mkdir()
    shutil.copy(Path(__file__).parents[2] / "support/bench_supply_board.py", folder / "board.py")
    return folder / "board.py"
