"""`ivwatch bench fleet --quick`. Its times are not asserted."""

from contextlib import closing
from pathlib import Path

import pytest

from ivwatch_tools.bench.fleet import command
from ivwatch_tools.bench.fleet.history import readings
from ivwatch_tools.bench.fleet.scratch import scratch_schema, scratch_server, server_programs
from ivwatch_tools.fleet.bulk import load_readings
from ivwatch_tools.fleet.store import Store


def sql(address, query):
    with closing(Store(address)) as store, store.transaction() as db:
        return db.exec_driver_sql(query).all()


@pytest.fixture(scope="module")
def server():
    with scratch_server(server_programs() or pytest.skip("PostgreSQL is not installed")) as address:
        yield address
    assert not Path(address.options["host"]).exists()


def test_it_measures_both_databases_and_leaves_a_server_s_data_alone(
    ivwatch, server, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    with closing(Store(server)) as store:
        load_readings(store, readings(2, 1, 1_750_000_000))
    tables = "SELECT schemaname, tablename FROM pg_tables ORDER BY 1, 2"
    queries = "SELECT * FROM readings ORDER BY 1, 2, 3", "SELECT * FROM devices", tables
    before = [sql(server, query) for query in queries]

    url = f"postgresql://bench@/postgres?host={server.options['host']}"
    (figures,) = ivwatch("bench", "fleet", "--quick", "--db", url, "--json").json
    assert [sql(server, query) for query in queries] == before and not [*tmp_path.iterdir()]
    assert list(figures) == ["sqlite", "postgresql"]
    for case in figures["sqlite"] + figures["postgresql"]:
        collector, boards = case["collector"], case["boards"]
        assert case["boards_on_the_page"] == boards
        assert collector["answered"] == collector["curves"] == boards * collector["rounds"]
        # A reading's ten values take 60 bytes or more, and a curve's points over 1,000.
        assert 60 < case["bytes_per_row"]["reading"] < 400 and case["bytes_per_row"]["curve"] > 1000
    command._print(figures)
    assert "On postgresql, the page of 6 boards takes" in capsys.readouterr().out


def test_its_schema_goes_also_after_a_failure(server):
    with pytest.raises(KeyboardInterrupt), scratch_schema(server) as own:
        ((name,),) = sql(own, "SELECT current_schema()")
        raise KeyboardInterrupt
    assert name != "public" and (name,) not in sql(server, "SELECT nspname FROM pg_namespace")


def test_a_file_is_never_taken_for_its_database(ivwatch, tmp_path):
    assert "its own files" in ivwatch("bench", "fleet", "--db", tmp_path / "mine.sqlite").refusal()
    assert "goes with 'bench fleet'" in ivwatch("bench", "mppt", "--db", "x").refusal()
