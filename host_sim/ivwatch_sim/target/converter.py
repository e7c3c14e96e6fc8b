"""A boost stage's input: a capacitor between the array and an inner voltage loop."""

import math

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ivwatch_sim.target.source import Source

_SETTLED = 0.0002  # of the target


class Converter:
    def __init__(self, source: "Source", design: "dict[str, Any]") -> None:
        self.source = source
        self._floor: float = design["bus_volts"] * (1 - design["max_duty"])
        self._bus_volts: float = design["bus_volts"]
        self._farads: float = design["capacitance_uf"] * 1e-6
        self._loop_s: float = design["loop_ms"] / 1000
        self._most_amps: float = design["peak_amps"]
        self._long_ms: float = 20 * design["loop_ms"]
        self.enabled = self.reversed = False
        self._target = self._wanted = self._bus_volts
        self.volts = 0.0
        self.drawn_amps = 0.0  # through the inductor, where the board measures
        self._watts = 0.0
        self.joules = 0.0  # from the array

    def command(self, volts: float) -> None:
        self._wanted = volts
        self._target = self._floor if volts < self._floor else min(volts, self._bus_volts)

    def advance(self, now_ms: int, elapsed_ms: int) -> None:
        source = self.source
        source.seek(now_ms)
        if self.reversed and self.enabled:  # the loop has settled long before a reading
            self.volts = min(max(self._wanted, 0.0), self._bus_volts)
            self.drawn_amps = source.dark_amps(self.volts) + source.amps(self.volts)
            return
        goal = self._target if self.enabled and self._target < source.voc else source.voc
        seconds = elapsed_ms / 1000
        # A tracker's small step is over long before the next reading, so it is not integrated.
        if elapsed_ms < self._long_ms or abs(goal - self.volts) > 0.03 * goal > 0:
            seconds = self._slew(goal, seconds)
            self._watts = self.volts * source.amps(self.volts)
            if seconds <= 0:
                return
        self.volts = goal
        self.drawn_amps = amps = source.amps(goal)
        self.joules += (self._watts + goal * amps) / 2 * seconds
        self._watts = goal * amps

    def _slew(self, goal: float, seconds: float) -> float:
        """Integrate towards `goal`. Returns the time left once the voltage has settled."""
        source, farads = self.source, self._farads
        volts = min(self.volts, source.voc)
        amps = source.amps(volts)
        target = self._target if self.enabled else self._bus_volts
        while seconds > 0 and abs(goal - volts) > _SETTLED * goal:
            # In dim light the capacitor charges so slowly that longer steps will do.
            dt = self._loop_s
            if goal > volts:
                dt = max(dt, 0.005 * goal * farads / max(amps, 1e-6))
            dt = min(dt, seconds)
            change = (target - volts) * (1 - math.exp(-dt / self._loop_s))
            # The diode blocks, so only the array raises the voltage; peak current limits its fall.
            change = max(min(change, amps * dt / farads), (amps - self._most_amps) * dt / farads)
            moved = min(volts + change, source.voc)
            moved_amps = source.amps(moved)
            self.joules += (volts * amps + moved * moved_amps) / 2 * dt
            volts, amps = moved, moved_amps
            seconds -= dt
        self.volts = volts
        drawn = amps + farads * (volts - target) / self._loop_s
        self.drawn_amps = min(max(drawn, 0.0), self._most_amps)
        return seconds
