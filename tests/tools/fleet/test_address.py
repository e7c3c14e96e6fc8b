"""Passwords reach the server, and nothing else."""

import sys
from pathlib import Path

import pytest

from ivwatch_tools.cli import parser
from ivwatch_tools.fleet.address import parse_address
from ivwatch_tools.fleet.spool import spool_path
from support.recorded_board import RecordedBoard, gateway
from support.servers import free_port

COLLECT = ("collect", "--rounds", 1, "--port")


@pytest.mark.parametrize("password", ["plain", "p@ss/w:rd#?", "a=b&c"])
def test_a_password_in_the_address_is_taken_as_pasted_and_never_shown(password):
    address = parse_address(f"postgresql://me:{password}@[::1]:5433/plant?sslmode=require")
    keywords = {"user": "me", "host": "::1", "port": "5433", "dbname": "plant"}
    assert address.options == keywords | {"password": password, "sslmode": "require"}
    assert str(address) == "postgresql://[::1]:5433/plant" and password not in repr(address)
    assert spool_path(address) == spool_path(parse_address("postgres://[::1]:5433/plant"))


@pytest.mark.parametrize(
    "address",
    [
        "postgresql://me:hunter2",
        "postgresql://me:hunter2/plant",
        "postgresql:/me:hunter2@127.0.0.1/plant",
        "postgresql://me:hunter2@127.0.0.1:99999/plant",
        "postgresql://127.0.0.1:{port}/plant?hunter2=1",
        "postgresql://127.0.0.1:{port}/plant?password=hunter2%00",
        "mysql://me:hunter2@127.0.0.1/plant",
        "host=127.0.0.1 password=hunter2",
    ],
)
def test_a_mistyped_address_is_refused_without_being_repeated(address, ivwatch):
    refusal = ivwatch(*COLLECT, "unplugged", "--db", address.format(port=free_port())).refusal()
    assert "hunter2" not in refusal and not list(Path().iterdir())


def test_the_password_comes_from_a_file_or_the_environment(
    on_a_server, postgresql, ivwatch, monkeypatch
):
    url = postgresql.url("postgres", with_password=False)
    with gateway({1: RecordedBoard("A")}) as port:
        assert "IVWATCH_DB_PASSWORD" in ivwatch(*COLLECT, port, "--db", url).refusal()
        monkeypatch.setenv("IVWATCH_DB_PASSWORD", "hunter2")
        refusal = ivwatch(*COLLECT, port, "--db", url).refusal()
        assert "authentication failed" in refusal and "hunter2" not in refusal
        Path("secret").write_text(postgresql.PASSWORD + "\n")
        login = ("--db", url, "--db-password-file", "secret")
        assert ivwatch(*COLLECT, port, *login, "--site", "Barn").err == ""
    assert [status["site"] for status in ivwatch("report", *login, "--json").json] == ["Barn"]
    assert "it has 'Barn'" in ivwatch("report", *login, "--site", "Bran").refusal()
    assert "does not exist" in ivwatch("report", *login, "--db", url + "x").refusal()
    assert "No such file" in ivwatch("report", *login, "--db-password-file", "gone").refusal()


def test_without_the_driver_it_says_how_to_install_it(ivwatch, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    url = f"postgresql://127.0.0.1:{free_port()}/plant"
    assert "ivwatch[postgresql]" in ivwatch(*COLLECT, "unplugged", "--db", url).refusal()
    assert ivwatch(*COLLECT, "unplugged").code == 3  # a file needs nothing


def test_the_systemd_unit_s_command_is_one_that_collect_takes():
    unit = Path(__file__).parents[3] / "tools/systemd/ivwatch-collect.service"
    settings = [line.partition("=") for line in unit.read_text().replace("\\\n", " ").splitlines()]
    values = {name: value for name, _, value in settings}
    arguments = parser().parse_args(values["ExecStart"].split()[1:])
    assert arguments.db_password_file == Path("%d", values["LoadCredential"].partition(":")[0])
    assert arguments.spool == Path("%S", values["StateDirectory"])
    assert "password" not in parse_address(arguments.db).options
