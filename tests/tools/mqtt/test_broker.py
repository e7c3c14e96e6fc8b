"""Against a real Mosquitto, which is locked, killed and frozen."""

import json
import socket
import sqlite3
import subprocess
import sys
import time
import tracemalloc
from contextlib import closing

import pytest

from ivwatch_tools.fleet.mqtt import link
from support.adapter import Adapter
from support.modbus import Wired
from support.servers import Mosquitto, wait_until

PASSWORD = "hush:7f@3a/91 ü"
POWER = "homeassistant/sensor/ivwatch_SIM-0001/input1_watts/config"


@pytest.fixture(autouse=True)
def no_password(monkeypatch, tmp_path):
    monkeypatch.delenv("IVWATCH_MQTT_PASSWORD", raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    """With TLS and a password."""
    folder = tmp_path_factory.mktemp("locked")
    certificate = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    certificate += " -subj /CN=broker -addext subjectAltName=IP:127.0.0.1 -keyout key -out ca"
    for command in (
        certificate.split(),
        ["mosquitto_passwd", "-c", "-b", "users", "roof", PASSWORD],
    ):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    files = {"certfile": "ca", "keyfile": "key", "password_file": "users"}
    with Mosquitto(*(f"{key} {folder / name}" for key, name in files.items())) as broker:
        broker.ca = str(folder / "ca")
        yield broker


@pytest.fixture
def port(stack):
    return stack.enter_context(closing(Adapter("tcp", Wired().hear))).port


def test_collect_publishes_through_tls_with_a_password_that_it_never_shows(
    ivwatch, locked, listen, port, monkeypatch, tmp_path
):
    (tmp_path / "secret").write_bytes(PASSWORD.encode() + b"\r\n")
    listener = listen(locked.port, ("roof", PASSWORD), locked.ca)
    collect = ("collect", "--port", port, "--rounds", 1, "--mqtt-ca", locked.ca)
    collect += ("--mqtt", f"mqtts://roof@127.0.0.1:{locked.port}")
    first = ivwatch(*collect, "--mqtt-password-file", "secret")
    wait_until(lambda: listener.collector() == "offline")
    assert POWER in listener.last and listener.ending("/SIM-0001") == "offline"
    monkeypatch.setenv("IVWATCH_MQTT_PASSWORD", PASSWORD)
    listener.heard.clear()
    second = ivwatch(*collect, "--mqtt-topic", "farm/pv", "--mqtt-discovery", "none")
    wait_until(lambda: "farm/pv/board/SIM-0001/input1/readings" in listener.last)
    assert all(topic.startswith("farm/pv/") for topic, _ in listener.heard)
    assert [(each.code, each.err) for each in (first, second)] == [(0, "")] * 2
    assert "hush" not in first.out + second.out + str(listener.last)
    assert b"hush" not in (tmp_path / "ivwatch.sqlite").read_bytes()


def test_each_refusal_is_named_once(locked, broker, publisher, warnings, monkeypatch, stack):
    deaf = stack.enter_context(socket.socket())
    deaf.bind(("127.0.0.1", 0))
    secure, ca = f"127.0.0.1:{locked.port}", ("--mqtt-ca", locked.ca)
    monkeypatch.setattr(link, "_FIRST_WAIT_S", 0.01)
    for password, options, why in (
        ("hush-wrong", (f"mqtts://roof@{secure}", *ca), "refused the user or the password"),
        ("", (f"mqtts://{secure}", *ca), "wants a user and a password"),
        (PASSWORD, (f"mqtts://roof@{secure}",), "certificate is not trusted"),
        (PASSWORD, (f"mqtts://roof@localhost:{locked.port}", *ca), "Hostname mismatch"),
        ("", (f"mqtt://{secure}",), "use mqtts://"),
        ("", (f"mqtts://127.0.0.1:{broker.port}",), "use mqtt://"),
        ("", (f"mqtt://127.0.0.1:{deaf.getsockname()[1]}",), "connection refused"),
    ):
        monkeypatch.setenv("IVWATCH_MQTT_PASSWORD", password)
        with closing(publisher(*options)):
            wait_until(lambda: warnings)
        (warning,) = warnings
        assert why in warning and "hush" not in warning
        warnings.clear()


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ("--mqtt mqtt://roof:hush@127.0.0.1:1", "IVWATCH_MQTT_PASSWORD"),
        ("--mqtt mqtt://roof:hush/#@x@127.0.0.1:1", "IVWATCH_MQTT_PASSWORD"),
        ("--mqtt roof:hush@127.0.0.1:1", "IVWATCH_MQTT_PASSWORD"),
        ("--mqtt mqtt://127.0.0.1:1/?password=hush", "IVWATCH_MQTT_PASSWORD"),
        ("--mqtt mqtt://roof:hush", "give mqtt://"),
        ("--mqtt ws://127.0.0.1:1", "give mqtt://"),
        ("--mqtt mqtt://127.0.0.1:70000", "1 to 65535"),
        ("--mqtt mqtt://roof@127.0.0.1:1 --mqtt-password hush", "No such file"),
        ("--mqtt mqtt://127.0.0.1:1 --mqtt-password-file secret", "needs a user"),
        ("--mqtt mqtt://127.0.0.1:1 --mqtt-ca secret", "needs mqtts://"),
        ("--mqtt mqtts://127.0.0.1:1 --mqtt-ca secret", "no certificate"),
        ("--mqtt mqtt://127.0.0.1:1 --mqtt-topic a/#", "needs letters"),
        ("--mqtt-password-file secret", "need --mqtt"),
    ],
)
def test_bad_options_are_refused_without_an_echo(ivwatch, tmp_path, options, why):
    (tmp_path / "secret").write_text("hush\n")
    message = ivwatch("collect", "--port", "P", "--rounds", 1, *options.split()).refusal()
    assert why in message and "hush" not in message
    assert not (tmp_path / "ivwatch.sqlite").exists()


def test_availability_follows_the_board_and_home_assistant_s_birth_brings_everything_again(
    broker, listen, publisher, status
):
    listener, opened = listen(broker.port), publisher(broker.url)
    for latest, says in ((status(), "online"), (None, "offline"), (status(), "online")):
        opened.publish({("P", 1): latest})
        wait_until(lambda: listener.ending("/SIM-0001") == says)  # noqa: B023
    everything = set(listener.last)
    listener.last = {}
    listener.client.publish("homeassistant/status", "online")
    wait_until(lambda: POWER in everything <= set(listener.last))


def test_a_board_that_fell_silent_while_the_broker_was_away_is_called_offline(
    broker, listen, publisher, status, warnings
):
    listener, opened = listen(broker.port), publisher(broker.url)
    opened.publish({("P", 1): status(), ("P", 2): status(serial="B")})
    wait_until(lambda: listener.ending("/B") == "online")
    listener.close()
    broker.kill()
    wait_until(lambda: warnings)
    opened.publish({("P", 1): status(), ("P", 2): None})
    broker.start()
    listener = listen(broker.port)
    wait_until(lambda: listener.collector() == "online")
    assert (listener.ending("/SIM-0001"), listener.ending("/B")) == ("online", "offline")
    assert warnings[-1].endswith("again")


def test_broker_and_collector_are_killed_in_mid_collection(broker, listen, port, stack, tmp_path):
    command = [sys.executable, "-m", "ivwatch_tools", "collect", "--port", port, "--json"]
    command += ["--timeout", "5", "--interval", "0.05", "--mqtt", broker.url]
    process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    stack.callback(process.kill)
    listener = listen(broker.port)
    wait_until(lambda: listener.collector() == "online")
    listener.close()
    broker.kill()

    def readings():
        with closing(sqlite3.connect("ivwatch.sqlite")) as db:
            return db.execute("SELECT count(*) FROM readings").fetchone()[0]

    before = readings()
    wait_until(lambda: readings() > before + 2)
    broker.start()  # with nothing retained
    listener = listen(broker.port)
    wait_until(lambda: listener.collector() == "online")
    assert POWER in listener.last and listener.ending("/SIM-0001") == "online"
    process.kill()
    wait_until(lambda: listener.collector() == "offline")  # its last will
    assert all(json.loads(line)["answered"] == 1 for line in process.stdout)


def test_a_board_that_a_killed_collector_left_online_is_corrected(broker, listen, publisher):
    listener = listen(broker.port)
    publisher(broker.url).close()
    (own,) = wait_until(lambda: list(listener.last))
    listener.client.publish(f"{own}/gone", "online", retain=True)
    wait_until(lambda: listener.ending("/gone") == "online")
    publisher(broker.url).publish({("P", 1): None})
    wait_until(lambda: (listener.collector(), listener.ending("/gone")) == ("online", "offline"))
    publisher(broker.url, "--units", 2).close()  # another collector on this computer
    wait_until(lambda: len(listener.last) == 3)
    assert listener.last[own] == "online"


def test_a_frozen_broker_neither_stalls_nor_fills_the_publisher(
    broker, listen, publisher, status, warnings, monkeypatch
):
    monkeypatch.setattr("ivwatch_tools.fleet.mqtt.session._TICK_S", 0.001)
    monkeypatch.setattr(link, "_CLOSING_S", 0.05)
    listener, opened = listen(broker.port), publisher(broker.url, "--mqtt-discovery", "none")
    opened.publish({})
    wait_until(lambda: listener.collector() == "online")
    broker.freeze()

    def held_after(numbers):
        for number in numbers:  # a megabyte each, which soon fills the sockets' buffers
            opened.publish({("P", 1): status(name=f"{number:500000}")})
            time.sleep(0.005)
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        first = held_after(range(20))
        assert held_after(range(20, 60)) < first + 5e6
    finally:
        tracemalloc.stop()
    opened.close()
    assert "does not answer" in warnings[-1]
    broker.kill()
