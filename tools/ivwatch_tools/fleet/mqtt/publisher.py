"""Turns each round of the collector into retained messages."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from ivwatch_tools.device.client import Values
from ivwatch_tools.fleet.mqtt.broker import Broker
from ivwatch_tools.fleet.mqtt.discovery import announcements
from ivwatch_tools.fleet.mqtt.energy import Meter
from ivwatch_tools.fleet.mqtt.link import Link
from ivwatch_tools.fleet.mqtt.payloads import alarms_of, readings_of
from ivwatch_tools.fleet.mqtt.topics import ONLINE, Topics


class Publisher:
    def __init__(self, broker: Broker, topics: Topics, warn: Callable[[str], None]) -> None:
        self._topics = topics
        self._meters: defaultdict[str, Meter] = defaultdict(Meter)  # by topic
        self._link = Link(broker, topics, warn)

    def publish(self, latest: Mapping[tuple[str, int], Values | None]) -> None:
        """It never waits. A round that has not been sent yet is replaced by this one."""
        messages: dict[str, str] = {}
        for status in filter(None, latest.values()):
            messages |= {topic: json.dumps(value) for topic, value in self._messages(status)}
            messages[self._topics.availability(status["serial"])] = ONLINE
        self._link.offer(messages)

    def close(self) -> None:
        self._link.close()

    def _messages(self, status: Values) -> Iterator[tuple[str, Values]]:
        topics, serial = self._topics, status["serial"]
        if topics.discovery:
            yield from announcements(topics, status)
        for source in status["inputs"]:
            number = source["input"]
            yield self._metered(topics.readings(serial, number), readings_of(status, source))
            yield topics.alarms(serial, number), alarms_of(source)
        if status.get("ac"):
            yield self._metered(topics.ac(serial), {"time": status["time"]} | status["ac"])

    def _metered(self, topic: str, readings: Values) -> tuple[str, Values]:
        return topic, readings | {"energy_wh": self._meters[topic].published(readings["energy_wh"])}
