"""Who may read the dashboard, and what it refuses to start with."""

import socket
import urllib.request
from base64 import b64encode
from urllib.error import HTTPError

import pytest
from flask import Request

from ivwatch_tools.dashboard.access import GUESS_SPAN_S, MOST_GUESSES, PasswordCheck
from ivwatch_tools.dashboard.app import create_app
from ivwatch_tools.options.listening import PASSWORD_VARIABLE
from support.dashboards import SHADED, started

PASSWORD = "sonne:über-7f3a"


def login(password):
    return {"Authorization": "Basic " + b64encode(f"anyone:{password}".encode()).decode()}


@pytest.fixture
def nothing_may_listen(monkeypatch):
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it listened"))


@pytest.mark.parametrize("command", ["dashboard", "plant"])
@pytest.mark.parametrize("place", ["0.0.0.0:80", "[::]:80", "192.0.2.1:80", "0:80", "pv.test:80"])
def test_beyond_loopback_a_password_is_demanded(ivwatch, nothing_may_listen, command, place):
    assert PASSWORD_VARIABLE in ivwatch(command, "--listen", place).refusal()


def test_an_empty_password_is_none(ivwatch, nothing_may_listen, monkeypatch, tmp_path):
    words = "dashboard", "--listen", "0.0.0.0:80"
    monkeypatch.setenv(PASSWORD_VARIABLE, "")
    assert "give a password" in ivwatch(*words).refusal()
    (tmp_path / "empty").write_text("\n")
    assert "is empty" in ivwatch(*words, "--password-file", tmp_path / "empty").refusal()
    assert PASSWORD not in ivwatch(*words, "--password-file", PASSWORD).refusal()


def test_bad_addresses_and_files_are_refused(ivwatch, stored, tmp_path):
    assert "HOST:PORT" in ivwatch("dashboard", "--listen", "localhost").refusal()
    assert "65535" in ivwatch("dashboard", "--listen", "localhost:70000").refusal()
    assert "no such file" in ivwatch("dashboard", "--db", tmp_path / "none").refusal()
    assert not (tmp_path / "none").exists()
    (tmp_path / "text").write_text("not a database, though long enough to be taken for one" * 9)
    assert "not a database" in ivwatch("dashboard", "--db", tmp_path / "text").refusal()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = ivwatch("dashboard", "--db", stored.path, "--listen", taken.getsockname()[1])
    assert "another program listens" in outcome.refusal()


def test_without_a_password_only_this_machine_s_names_are_served(client):
    for host in ("localhost:9811", "127.0.0.1:9811", "[::1]:9811"):
        assert client.get("/", headers={"Host": host}).status_code == 200
    for host in ("pv.test", "localhost.pv.test:9811", "127.0.0.1.pv.test", "[::1"):
        assert client.get("/", headers={"Host": host}).status_code == 403
    assert client.get("/", headers={"X-Forwarded-For": "192.0.2.1"}).status_code == 403


def test_the_password_guards_every_address(stored):
    app = create_app(stored.fleet, PASSWORD)
    paths = [rule.rule.replace("<path:filename>", "live.js") for rule in app.url_map.iter_rules()]
    assert len(paths) >= 10
    for path in [*paths, "/nowhere"]:
        response = app.test_client().get(path, query_string={"id": SHADED, "n": 1})
        assert response.status_code == 401 and SHADED not in response.text
    behind_a_proxy = login(PASSWORD) | {"Host": "pv.test", "X-Forwarded-For": "192.0.2.1"}
    assert app.test_client().get("/", headers=behind_a_proxy).status_code == 200


def test_guessing_is_stopped_for_a_minute():
    now_s = 0
    check = PasswordCheck(PASSWORD, lambda: now_s)

    def code(password, address="127.0.0.2"):
        request = Request.from_values(
            headers=login(password), environ_base={"REMOTE_ADDR": address}
        )
        refusal = check(request)
        return refusal.status_code if refusal else 200

    assert [code(PASSWORD[:-k]) for k in range(1, MOST_GUESSES + 2)] == [401] * MOST_GUESSES + [429]
    assert (code(PASSWORD), code(PASSWORD, "127.0.0.3")) == (429, 200)
    now_s += GUESS_SPAN_S
    assert {code("the old one") for _ in range(2 * MOST_GUESSES)} == {401}
    assert code(PASSWORD) == 200


def test_the_command_serves_with_a_password_that_it_never_shows(stored, tmp_path):
    (tmp_path / "secret").write_text(PASSWORD + "\r\n", encoding="utf-8-sig")
    words = "--db", stored.path, "--listen", "127.0.0.1:0", "--password-file", tmp_path / "secret"
    before = stored.path.read_bytes()
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with started("dashboard", *words) as (process, first):
        with pytest.raises(HTTPError, match="401"):
            direct.open(urllib.request.Request(first["url"], headers=login("wrong")))
        with direct.open(urllib.request.Request(first["url"], headers=login(PASSWORD))) as reply:
            page = reply.read().decode()
        process.terminate()
        assert process.communicate(timeout=30) == ("", "") and process.returncode == 0
    assert SHADED in page and PASSWORD not in page + first["url"]
    assert stored.path.read_bytes() == before
