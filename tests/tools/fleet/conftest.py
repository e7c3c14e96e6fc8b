import pytest

from support.servers import PostgreSQL
from support.sites import Database


@pytest.fixture(scope="session")
def postgresql():
    with PostgreSQL() as server:
        yield server


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def in_a_file(tmp_path):
    return Database(tmp_path / "plant.sqlite")


@pytest.fixture
def on_a_server(postgresql):
    """Emptied for each test, which is much quicker than making a database."""
    database = Database(postgresql.url("postgres"), postgresql)
    database.sql("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
    return database


@pytest.fixture(params=["in_a_file", "on_a_server"])
def database(request):
    return request.getfixturevalue(request.param)
