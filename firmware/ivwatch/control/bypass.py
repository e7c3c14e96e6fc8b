"""An array whose peak lies above the bus gives most through the diode, with no switching."""

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.control.tracker import Tracker

_OUT_OF_REACH = const(0.99)  # of the command
_PULL_BACK = const(0.98)  # of the voltage
_PULL_BACK_MS = const(20_000)


class Bypass:
    def __init__(self) -> None:
        self.active = False
        self.at_bus_ms = 0

    def update(
        self, tracker: "Tracker", volts: float, command: float, bus_volts: float, waited_ms: int
    ) -> None:
        """Take a reading next to the bus. Above it no command makes a difference, and a tracker
        would be lost there, so from time to time it must climb up again.
        """
        self.at_bus_ms += waited_ms
        if self.at_bus_ms > _PULL_BACK_MS:
            self.leave()
            tracker.move_to(min(tracker.volts, _PULL_BACK * volts))
        elif command > bus_volts or volts < _OUT_OF_REACH * command:
            self.active = True

    def leave(self) -> None:
        self.active, self.at_bus_ms = False, 0
