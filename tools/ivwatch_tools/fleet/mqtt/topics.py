"""Where each message goes. Names never enter a topic, and a serial number only in a safe form."""

import re
from dataclasses import dataclass

ONLINE, OFFLINE = "online", "offline"


def level(text: str) -> str:
    """One level of a topic, in the characters that Home Assistant allows.

    Any other byte becomes _ and two hexadecimal digits, as does _ itself. So it can be undone, and
    two texts never share a level.
    """
    raw = text.encode(errors="surrogatepass")
    return re.sub(rb"[^A-Za-z0-9-]", lambda found: b"_%02x" % ord(found[0]), raw).decode() or "_"


@dataclass(frozen=True)
class Topics:
    root: str
    collector_name: str
    discovery: str | None

    @property
    def collector(self) -> str:
        """Whether the collector runs. It is also its last will."""
        return f"{self.root}/collector/{level(self.collector_name)}"

    @property
    def birth(self) -> str | None:
        return self.discovery and f"{self.discovery}/status"

    def availability(self, serial: str) -> str:
        """Under the collector, so that a board's former collector cannot call it offline."""
        return f"{self.collector}/{level(serial)}"

    def readings(self, serial: str, number: int) -> str:
        return f"{self.root}/board/{level(serial)}/input{number}/readings"

    def ac(self, serial: str) -> str:
        return f"{self.root}/board/{level(serial)}/ac"

    def alarms(self, serial: str, number: int) -> str:
        return f"{self.root}/board/{level(serial)}/input{number}/alarms"
