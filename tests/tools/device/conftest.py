import json
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import pytest


@contextmanager
def serving(*options):
    command = [sys.executable, "-m", "ivwatch_tools", "simulate", "--serve", *map(str, options)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield json.loads(process.stdout.readline())
        finally:
            process.terminate()
    assert process.returncode == 0


@pytest.fixture
def serve(micropython):
    with ExitStack() as stack:
        yield lambda *options: stack.enter_context(serving(*options))


@pytest.fixture
def program():
    return lambda name: shutil.which(name) or pytest.skip(f"{name} is not installed")
