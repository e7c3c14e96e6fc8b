"""How far an input's voltage may be lowered without passing its power or current limit."""

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.hardware import Limits

# No silicon array gains more than this many times its Isc in watts for each volt that it is
# lowered, shaded or not: the bound is 1 / (Rs + diode voltage), both per-unit.
_STEEPEST = const(12.0)
_AIM = const(0.99)  # of each limit
_NEAR = const(0.97)


class Envelope:
    def __init__(self, limits: "Limits") -> None:
        self.limits = limits
        self.watts = limits.max_watts  # allowed now; the budget lowers it
        self.voc = limits.max_volts  # as last seen
        self._volts_per_watt = 1 / (_STEEPEST * limits.max_isc)
        self._aim_amps, self._unresolved_amps = _AIM * limits.max_amps, 6 * limits.amps_error

    def safe_drop(self, volts: float, amps: float) -> float:
        """The volts that may be given up in one step. Negative if the input must back off."""
        limits = self.limits
        spare_amps = (self._aim_amps - amps) * self.voc
        if volts * limits.max_isc < self.watts:  # no current could exceed the power limit here
            return volts if limits.max_isc == limits.max_amps else spare_amps * self._volts_per_watt
        spare_watts = _AIM * self.watts - volts * amps
        return (spare_watts if spare_watts < spare_amps else spare_amps) * self._volts_per_watt

    def load(self, volts: float, amps: float) -> float:
        """The share of the nearer limit that is in use, less what the ammeter cannot resolve."""
        amps -= self._unresolved_amps
        by_amps = amps / self.limits.max_amps
        by_watts = volts * amps / (self.watts or 1e-9)
        return by_amps if by_amps > by_watts else by_watts

    def is_near(self, volts: float, amps: float) -> bool:
        return volts * amps >= _NEAR * self.watts or amps > _NEAR * self.limits.max_amps
