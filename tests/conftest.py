import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from ivwatch_sim.errors import InputError
from ivwatch_sim.runtimes import RUNTIMES, unix
from ivwatch_tools.bench.data import data_path
from ivwatch_tools.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"no test may skip in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def data():
    try:
        return data_path("sandia-outdoor").parent
    except InputError as missing:
        pytest.skip(str(missing))


@pytest.fixture(scope="session")
def micropython():
    return unix.command() or pytest.skip("MicroPython is not installed")


@pytest.fixture(params=RUNTIMES)
def runtime(request):
    if request.param == "micropython":
        request.getfixturevalue("micropython")
    return request.param


@pytest.fixture
def coarse_scenarios(monkeypatch):
    """Commands run their scenario as `support.long_runs` says."""
    from support.long_runs import load_coarse  # which loads pvlib

    monkeypatch.setattr("ivwatch_sim.scenario.load", load_coarse)


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return [json.loads(line) for line in self.out.splitlines()]

    def refusal(self):
        assert (self.code, len(self.err.splitlines())) == (2, 1), self
        return self.err


@pytest.fixture
def ivwatch(capsys):
    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return run
