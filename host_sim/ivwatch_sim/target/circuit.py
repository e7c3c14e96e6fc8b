"""A boost stage's equations, averaged over a switching period.

The array and the input capacitor feed an inductor. Its current is set either by a peak-current
modulator inside a PI voltage loop, or by a plain duty, under which it rings with the capacitor.
"""

import math

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ivwatch_sim.target.source import Source

# Both in the loop's time constants. The first damps the loop critically.
INTEGRAL_TIME, REFERENCE_FILTER = 4.0, 0.6


class Circuit:
    def __init__(self, source: "Source", design: "dict[str, Any]") -> None:
        self.source = source
        self.farads: float = design["capacitance_uf"] * 1e-6
        self.henries: float = design["inductance_uh"] * 1e-6
        self.ohms: float = design["inductor_ohm"]
        self.bus_volts: float = design["bus_volts"]
        self.plain_duty: bool = design["control"] == "duty"
        self.loop_s: float = design["loop_ms"] / 1000
        self._max_duty: float = design["max_duty"]
        self._peak_amps: float = design["peak_amps"]
        self._gain: float = design["loop_tuned_uf"] * 1e-6 / self.loop_s  # amperes for each volt
        self._integral_gain = self._gain / (INTEGRAL_TIME * self.loop_s)
        # Half the switching ripple, for each volt across the inductor through a whole period.
        self._half_ripple: float = 1 / (2000 * design["switching_khz"] * self.henries)
        self.volts = self.amps = self.array_amps = 0.0  # `amps` are the inductor's
        self.reference: float = self.bus_volts
        self._integral = self._change = 0.0

    def step(self, seconds: float, target: "float | None", bus_swing: float) -> None:
        """`target` is None while the stage is off. The current stands for the step's middle."""
        volts, bus = self.volts, self.bus_volts + bus_swing
        per_volt = seconds / self.henries
        with_switch_off = self.amps + (volts - self.ohms * self.amps - bus) * per_volt
        if target is None:
            amps, self._integral = with_switch_off, 0.0
        else:
            if self.plain_duty:
                duty = self._duty(target)
                amps = max(with_switch_off + duty * bus * per_volt, self._pulsed_amps(duty, bus))
            else:
                amps = self._regulate(seconds, target, bus_swing)
            amps = min(amps, self._peak_amps, with_switch_off + self._max_duty * bus * per_volt)
            if amps < with_switch_off:
                amps = with_switch_off
        self.amps = amps = amps if amps > 0 else 0.0
        source = self.source
        # Implicit in the array's slope, which near Voc is too steep for an explicit step.
        change = (self.array_amps - amps) * seconds / (self.farads - source.slope * seconds)
        self._change = change
        self.volts = volts = min(max(volts + change, 0.0), source.voc)
        self.array_amps = source.amps(volts)

    def steady_volts(self, target: "float | None") -> float:
        """Where the input comes to rest on a still bus, if the current limit allows it."""
        source, bus = self.source, self.bus_volts
        if target is None or target >= bus:
            amps = source.amps(bus)  # through the diode
            volts = bus + self.ohms * amps / (1 - self.ohms * source.slope)
        elif self.plain_duty:
            return self._steady_under_duty(self._duty(target))
        else:
            volts = max(target, (1 - self._max_duty) * bus)
        return volts if volts < source.voc else source.voc

    def rest_at(self, volts: float, amps: float, target: "float | None") -> None:
        self.volts, self._change = volts, 0.0
        self.amps = self.array_amps = self._integral = amps
        if target is not None:
            self.reference = target

    def ripple_response(self, radians_per_s: float) -> "tuple[float, float]":
        """The input's swing for each volt of the bus's: in phase with it, and a quarter ahead."""
        real, imaginary = -self.source.slope, radians_per_s * self.farads
        if self.plain_duty:
            drive = self.volts / self.bus_volts
            reactance = radians_per_s * self.henries
            real, imaginary = (
                1 + self.ohms * real - reactance * imaginary,
                self.ohms * imaginary + reactance * real,
            )
        else:
            drive = self._half_ripple
            real += self._gain
            imaginary -= self._integral_gain / radians_per_s
        drive /= real * real + imaginary * imaginary
        return drive * real, -drive * imaginary

    def most_ripple_amps(self, bus_swing: float) -> float:
        """Below about this current, the diode clips the ripple or the current comes in pulses."""
        if self.plain_duty:
            return 1.2 * self._half_ripple * self.volts * (1 - self.volts / self.bus_volts)
        return self._half_ripple * bus_swing

    def follow(self, seconds: float, target: float) -> float:
        """Let the filtered reference move towards `target`. Returns where it then stands."""
        share = 1 - math.exp(-seconds / (REFERENCE_FILTER * self.loop_s))
        self.reference += (target - self.reference) * share
        return self.reference

    def _regulate(self, seconds: float, target: float, bus_swing: float) -> float:
        before = self.reference
        after = self.follow(seconds, target)
        error = self.volts + (self._change - before - after) / 2
        earlier = self._integral
        later = min(max(earlier + self._integral_gain * error * seconds, 0.0), self._peak_amps)
        self._integral = later
        # With slope compensation, a higher bus leaves less mean current under the same peak.
        return self._gain * error + (earlier + later) / 2 - self._half_ripple * bus_swing

    def _duty(self, target: float) -> float:
        return min(max(1 - target / self.bus_volts, 0.0), self._max_duty)

    def _pulsed_amps(self, duty: float, bus: float, volts: "float | None" = None) -> float:
        """The mean of a current that starts from zero in each period, as in dim light."""
        volts = self.volts if volts is None else volts
        conducting = duty * bus / (bus - volts) if bus - volts > duty * bus else 1.0
        return self._half_ripple * duty * volts * conducting

    def _steady_under_duty(self, duty: float) -> float:
        source, bus = self.source, self.bus_volts
        volts = (1 - duty) * bus
        amps = source.amps(volts)
        if amps > self._pulsed_amps(duty, bus, volts):
            return volts + self.ohms * amps / (1 - self.ohms * source.slope)
        low, high = 0.0, min(volts, source.voc)
        for _ in range(14):
            volts = (low + high) / 2
            spare = source.amps(volts) > self._pulsed_amps(duty, bus, volts)
            low, high = (volts, high) if spare else (low, volts)
        return high
