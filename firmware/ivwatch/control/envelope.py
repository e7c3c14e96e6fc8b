"""How far an input's voltage may be lowered without passing its power or current limit."""

from ivwatch.const import const
from ivwatch.control.profile import Profile

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.hardware import Limits

# No silicon array gains more than this many times its Isc in watts for each volt that it is
# lowered, shaded or not: the bound is 1 / (Rs + diode voltage), both per-unit.
_STEEPEST = const(12.0)
_AIM = const(0.99)  # of each limit
_NEAR = const(0.97)
_LARGEST_STEP = const(0.1)  # of max_volts
_LIFTED = const(0.23)  # lifts commands in the last 8 % below the top, and the top by 2 %
_AT_BUS = const(1.06)  # allows for ripple, and for two voltmeters' errors


class Envelope:
    def __init__(self, limits: "Limits") -> None:
        self.limits = limits
        self.profile = Profile(limits)
        self.watts = limits.max_watts  # allowed now; the budget lowers it
        self.voc = limits.max_volts  # as last seen, or the bus if that hid it
        self.diode_amps = 0.0  # what flowed then, with no switching
        self.bus_volts = 0.0  # the budget keeps it up
        self._volts_per_watt = 1 / (_STEEPEST * limits.max_isc)
        # Each product would be a float on the heap, at every step.
        self._aim_amps, self._near_amps = _AIM * limits.max_amps, _NEAR * limits.max_amps
        self._least_step, self._least_room = 0.001 * limits.min_volts, 0.03 * limits.min_volts
        self._largest_step = _LARGEST_STEP * limits.max_volts

    def safe_drop(self, volts: float, amps: float) -> float:
        """The volts that may be given up in one stride. Negative if the input must back off."""
        limits = self.limits
        twice = volts + volts  # shade's edges are steeper
        spare_amps = (self._aim_amps - amps) * (twice if twice < self.voc else self.voc)
        if volts * limits.max_isc < self.watts:  # no current could exceed the power limit here
            return volts if limits.max_isc == limits.max_amps else spare_amps * self._volts_per_watt
        spare_watts = _AIM * self.watts - volts * amps
        return (spare_watts if spare_watts < spare_amps else spare_amps) * self._volts_per_watt

    def has_room(self, amps: float, watts: float) -> bool:
        """Whether the input may at least stay where it is."""
        return amps < self._aim_amps and watts < _AIM * self.watts

    def single_drop(self, volts: float, amps: float) -> float:
        """The same for a stride that is taken as one step, as a tracker's is."""
        drop = self.safe_drop(volts, amps)
        smooth = (self._aim_amps - amps) * self.profile.volts_per_amp
        return smooth if 0 < smooth < drop else drop

    def smooth_step(self, volts: float, amps: float) -> float:
        """The volts that the command may move at once, for the inductor's sake. Near `min_volts`
        steps shrink, so that no overshoot starves a board that its panel feeds.
        """
        step = (self._aim_amps - amps) * self.profile.volts_per_amp
        room = max(0.7 * (volts - self.limits.min_volts), self._least_room)
        return max(min(step, room, self._largest_step), self._least_step)

    def may_leap(self, target: float, amps: float) -> bool:
        """Whether the input may rise at once. That empties the inductor, which can then ring up to
        twice the current that it must take up again.
        """
        return 2 * (amps if target < self.limits.top_volts else self.diode_amps) < self._aim_amps

    def unloaded_volts(self, volts: float) -> float:
        """The lowest command that is sure to draw nothing, with the input at `volts`."""
        return self.limits.clamp(max(self.voc, volts) * (1.005 if self.profile.gain else 1.03))

    def reference(self, volts: float) -> float:
        """What the stage must be told, for the voltmeter to read `volts`."""
        limits, gain = self.limits, self.profile.gain
        # Until it is measured, a reference may be low, and must still draw nothing at the top.
        volts = volts / gain if gain else max(volts, 1.25 * volts - _LIFTED * limits.top_volts)
        if volts < limits.min_volts:
            return limits.min_volts
        return volts if volts < limits.max_volts else limits.max_volts

    def is_clear_of_ripple(self, volts: float, amps: float) -> bool:
        """Whether one reading will do for a point of a sweep. With the ammeter at the array it lies
        on the curve wherever the ripple stands, but the next stride must be safe too.
        """
        profile = self.profile
        swing = 3 * (profile.ripple_volts or 0.0)
        return profile.sees_capacitor is False and self.safe_drop(volts, amps) > swing

    def load(self, volts: float, amps: float) -> float:
        """The share of the nearer limit that is in use, less what the ammeter cannot resolve."""
        amps -= self.profile.least_amps
        by_amps = amps / self.limits.max_amps
        by_watts = volts * amps / (self.watts or 1e-9)
        return by_amps if by_amps > by_watts else by_watts

    def is_near(self, volts: float, amps: float) -> bool:
        return self.is_near_in_watts(volts, amps) or amps > self._near_amps

    def is_near_in_watts(self, volts: float, amps: float) -> bool:
        return volts * amps >= _NEAR * self.watts

    def is_at_bus(self, volts: float) -> bool:
        """Whether the boost diode may conduct with no switching at all."""
        return self.bus_volts < _AT_BUS * volts and volts < _AT_BUS * self.bus_volts
