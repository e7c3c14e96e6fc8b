"""The power that each input may pass, from the bus, the heatsink and a limit set from outside."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ivwatch.control.controller import Controller
    from ivwatch.hardware import Board

_COLDEST_HEATSINK = -60.0


class Budget:
    def __init__(self, board: "Board", controllers: "Sequence[Controller]") -> None:
        self._board = board
        self._controllers = controllers
        self.power_limit: float | None = None  # for all inputs together
        self._share: float | None = None  # of its own limit, that each input was last given

    def set_power_limit(self, watts: "float | None") -> None:
        """None lifts the limit. No value raises a stage's own."""
        if watts is not None and not watts >= 0:
            raise ValueError("a power limit is 0 W or more")
        self.power_limit = watts

    def update(self, excursion: bool) -> "str | None":
        """Set each input's allowance. Returns the reason if all must stop."""
        limits = self._board.limits
        bus, celsius = self._board.bus_volts(), self._board.heatsink_celsius()
        for control in self._controllers:
            control.envelope.bus_volts = bus
        share = 1.0
        if not -limits.max_bus_volts < bus <= limits.bus_taper_volts:
            if not 0 < bus < limits.max_bus_volts:
                return "bus overvoltage" if bus > 0 else "implausible bus voltage"
            share = (limits.max_bus_volts - bus) / (limits.max_bus_volts - limits.bus_taper_volts)
        if celsius is not None and not _COLDEST_HEATSINK < celsius <= limits.taper_celsius:
            if not 0 < celsius < limits.max_celsius:
                return "overtemperature" if celsius > 0 else "implausible heatsink temperature"
            cool = (limits.max_celsius - celsius) / (limits.max_celsius - limits.taper_celsius)
            share = min(share, cool)
        if self.power_limit is None:
            if share != self._share:
                self._share = share
                for control in self._controllers:
                    control.envelope.watts = share * control.limits.max_watts
        else:
            self._share = None
            self._divide(self.power_limit, share, excursion)
        return None

    def _divide(self, limit: float, share: float, excursion: bool) -> None:
        """Each input keeps what it uses and gets an equal part of the rest."""
        controllers = self._controllers
        # An input's power dips during an excursion; its part must not be given away meanwhile.
        used = [control.envelope.watts if excursion else control.watts for control in controllers]
        total = sum(used)
        for control, watts in zip(controllers, used):
            part = (
                watts * limit / total
                if total > limit
                else watts + (limit - total) / len(controllers)
            )
            control.envelope.watts = min(part, share * control.limits.max_watts)
