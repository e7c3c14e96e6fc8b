"""One connection to a broker."""

from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from ivwatch_tools.fleet.mqtt.broker import Broker
from ivwatch_tools.fleet.mqtt.topics import OFFLINE, ONLINE, Topics, level

_KEEPALIVE_S = 30
_TICK_S = 0.05


class Down(Exception):
    """The message says why."""


class Session:
    """It starts knowing nothing of the broker, which may have lost everything."""

    def __init__(self, broker: Broker, topics: Topics, boards: set[str]) -> None:
        """`boards` is kept across connections, and added to."""
        self._broker, self._topics, self._boards = broker, topics, boards
        self._greeting: ReasonCode | None = None
        self._sent: dict[str, str] = {}
        self._online = set(boards)  # those that a listener may still believe to be
        self._up_to_date = False
        # Under the same name a former connection ends now, so its will cannot come late.
        name = f"ivwatch-{level(topics.collector_name)}"
        self._client = Client(CallbackAPIVersion.VERSION2, name, reconnect_on_failure=False)

    def connect(self) -> None:
        broker, client = self._broker, self._client
        client.on_connect, client.on_message = self._greeted, self._heard
        client.will_set(self._topics.collector, OFFLINE, qos=1, retain=True)
        if broker.user:
            client.username_pw_set(broker.user, broker.password)  # type: ignore[arg-type]
        if broker.tls:
            client.tls_set_context(broker.tls)
        client.connect(broker.host, broker.port, _KEEPALIVE_S)
        while self._greeting is None:
            if client.loop(_TICK_S) and self._greeting is None:
                raise Down(broker.why_ungreeted())
        if self._greeting.is_failure:
            raise Down(broker.why_refused(str(self._greeting)))
        for topic in filter(None, (f"{self._topics.collector}/+", self._topics.birth)):
            client.subscribe(topic)

    def tick(self) -> None:
        if self._client.loop(_TICK_S):
            raise Down("the connection was lost")

    def send(self, messages: dict[str, str] | None) -> None:
        """What has changed, once all that was sent before has left."""
        if messages is None or self._client.want_write():
            return
        if self._up_to_date and messages is self._sent:
            return
        for topic in self._online - messages.keys():
            self._client.publish(topic, OFFLINE, retain=True)
        for topic, payload in messages.items():
            if self._sent.get(topic) != payload:
                self._client.publish(topic, payload, retain=True)
        self._client.publish(self._topics.collector, ONLINE, retain=True)
        self._online = {topic for topic, payload in messages.items() if payload == ONLINE}
        self._boards |= self._online
        self._sent, self._up_to_date = messages, True

    def finish(self, messages: dict[str, str] | None) -> None:
        while self._client.want_write():
            self.tick()
        self.send(messages)
        for topic in self._online:
            self._client.publish(topic, OFFLINE, retain=True)
        # The broker works in order, so its receipt for this one stands for all.
        goodbye = self._client.publish(self._topics.collector, OFFLINE, qos=1, retain=True)
        while goodbye.rc or not goodbye.is_published():
            self.tick()
        self._client.disconnect()

    def drop(self) -> None:
        self._client.on_connect = self._client.on_message = None  # undoes the reference cycle
        if connection := self._client.socket():
            connection.close()

    def _greeted(self, _: Client, __: Any, ___: Any, reason: ReasonCode, ____: Any) -> None:
        self._greeting = reason

    def _heard(self, _: Client, __: Any, message: MQTTMessage) -> None:
        if message.payload != ONLINE.encode():
            return
        if message.topic == self._topics.birth:  # Home Assistant has started
            self._sent = {}
        elif message.retain:  # left by a run that was killed; that board may be silent by now
            self._online.add(message.topic)
            self._up_to_date = False
