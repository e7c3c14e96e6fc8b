"""What both boards do alike: state on flash, a service button, a watchdog and a heartbeat."""

import os

from machine import WDT, Pin

from drivers.sensors import Sensors

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

    from drivers.heartbeat import Heartbeat

_WATCHDOG_MS = 4000  # outlasts a save, in which each erase of flash may take 0.4 s


class BaseBoard(Sensors):
    state_folder: "str | None" = "state"

    def __init__(self, i2c: "I2C", service: int, heartbeat: "Heartbeat | None" = None) -> None:
        super().__init__(i2c)
        self._heartbeat = heartbeat
        self._service = Pin(service, Pin.IN, Pin.PULL_UP)
        self._watchdog: WDT | None = None
        if "state" not in os.listdir():
            os.mkdir("state")

    def service_input(self) -> bool:
        return not self._service.value()

    def feed_watchdog(self) -> None:
        """The first call starts it, so a board made at the prompt does not reset."""
        if self._watchdog is None:
            self._watchdog = WDT(timeout=_WATCHDOG_MS)
        self._watchdog.feed()
        if self._heartbeat:
            self._heartbeat.beat()
