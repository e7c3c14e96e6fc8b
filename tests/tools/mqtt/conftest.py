import copy
from contextlib import ExitStack, closing

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from ivwatch_tools.cli import parser
from ivwatch_tools.device.readout import Readout
from ivwatch_tools.fleet.mqtt import open_publisher
from support.modbus import Wired
from support.servers import Mosquitto, wait_until


class Listener:
    """Hears everything on a broker, as Home Assistant could."""

    def __init__(self, port, login=None, ca=None):
        self.heard, self.last, subscribed = [], {}, []
        self.client = client = Client(CallbackAPIVersion.VERSION2)
        client.on_connect = lambda *_: client.subscribe("#")
        client.on_subscribe = lambda *_: subscribed.append(True)
        client.on_message = self._note
        if login:
            client.username_pw_set(*login)
        if ca:
            client.tls_set(ca)
        client.connect("127.0.0.1", port)
        client.loop_start()
        wait_until(lambda: subscribed)

    def _note(self, _, __, message):
        self.heard.append((message.topic, message.payload.decode()))
        self.last = self.last | {message.topic: message.payload.decode()}

    def ending(self, end):
        return next((text for topic, text in self.last.items() if topic.endswith(end)), None)

    def collector(self):
        """What the collector's own topic says."""
        own = (text for topic, text in self.last.items() if topic.count("/") == 2)
        return next(own, None)

    def close(self):
        self.client.disconnect()  # which ends its thread


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def broker(stack):
    return stack.enter_context(Mosquitto())


@pytest.fixture
def listen(stack):
    return lambda *given, **named: stack.enter_context(closing(Listener(*given, **named)))


@pytest.fixture
def warnings():
    return []


@pytest.fixture
def publisher(stack, warnings):
    def opened(url, *options):
        words = ["collect", "--port", "P", "--mqtt", url, *map(str, options)]
        return stack.enter_context(
            closing(open_publisher(parser().parse_args(words), warnings.append))
        )

    return opened


@pytest.fixture(scope="session")
def status():
    """Makes a real board's status, with changes to the board and to its first input."""
    board = Wired(inputs=2)
    board.run(40)
    read = Readout(board.device).status()

    def changed(first=None, **fields):
        status = copy.deepcopy(read) | fields
        status["inputs"][0] |= first or {}
        return status

    return changed
