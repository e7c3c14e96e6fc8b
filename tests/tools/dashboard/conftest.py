import sqlite3
from contextlib import closing

import pytest

from ivwatch_tools.dashboard.app import create_app
from ivwatch_tools.options.listening import PASSWORD_VARIABLE
from support.dashboards import Stored, collect_a_morning


@pytest.fixture(scope="session")
def morning(tmp_path_factory):
    path = tmp_path_factory.mktemp("dashboard") / "morning.sqlite"
    collect_a_morning(path)
    return path


@pytest.fixture(autouse=True)
def no_password(monkeypatch):
    monkeypatch.delenv(PASSWORD_VARIABLE, raising=False)


@pytest.fixture
def stored(morning, tmp_path):
    path = tmp_path / "fleet.sqlite"
    with closing(sqlite3.connect(morning)) as source, closing(sqlite3.connect(path)) as copy:
        source.backup(copy)
    return Stored(path)


@pytest.fixture
def client(stored):
    return create_app(stored.fleet).test_client()
