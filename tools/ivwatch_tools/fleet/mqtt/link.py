"""Keeps the broker's retained messages equal to the newest round, from a thread of its own.

Only that thread touches the network, so a dead broker cannot hold up collection. Nothing queues:
there is the round being sent, and the newest one.
"""

import threading
import time
from collections.abc import Callable

from ivwatch_tools.fleet.mqtt.broker import Broker
from ivwatch_tools.fleet.mqtt.session import Down, Session
from ivwatch_tools.fleet.mqtt.topics import Topics

_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.25, 30.0
_CLOSING_S = 3.0


class Link:
    def __init__(self, broker: Broker, topics: Topics, warn: Callable[[str], None]) -> None:
        self._broker, self._topics, self._warn = broker, topics, warn
        self._round: dict[str, str] | None = None
        self._boards: set[str] = set()  # the availability topics of all that have answered
        self._closing = threading.Event()
        self._trouble: str | None = None
        self._wait_s = _FIRST_WAIT_S
        self._thread = threading.Thread(target=self._run, name="mqtt", daemon=True)
        self._thread.start()

    def offer(self, messages: dict[str, str]) -> None:
        self._round = messages

    def close(self) -> None:
        """Sends the last round and says goodbye, unless the broker makes that take long."""
        self._closing.set()
        self._thread.join(_CLOSING_S)
        if self._thread.is_alive():
            self._warn(f"{self._broker} does not answer, so the last round may not be published")

    def _run(self) -> None:
        while True:
            session = Session(self._broker, self._topics, self._boards)
            try:
                self._serve(session)
                return
            except Down as down:
                self._report(str(down))
            except Exception as error:  # whatever a broker sends, there must be another try
                self._report(self._broker.why_unreachable(error))
            finally:
                session.drop()
            if self._closing.wait(self._wait_s):
                return
            self._wait_s = min(2 * self._wait_s, _LONGEST_WAIT_S)

    def _serve(self, session: Session) -> None:
        session.connect()
        if self._trouble:
            self._warn(f"publishing to {self._broker} again")
        self._trouble, connected_at = None, time.monotonic()
        while not self._closing.is_set():
            session.send(self._round)
            session.tick()
            if time.monotonic() - connected_at > _LONGEST_WAIT_S:  # it holds
                self._wait_s = _FIRST_WAIT_S
        session.finish(self._round)

    def _report(self, trouble: str) -> None:
        if trouble != self._trouble:  # once, not at every try
            self._warn(f"cannot publish to {self._broker}: {trouble}; collection goes on")
        self._trouble = trouble
