"""A boost stage through time, on a bus that ripples at twice the grid's frequency.

The full form integrates the circuit all the time. The quick form takes longer steps, and only until
the last command has settled: from then on, the input is its mean plus the bus's ripple.
"""

import math

from ivwatch_sim.target.circuit import Circuit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ivwatch_sim.target.source import Source

_CYCLE = 100_000  # ms x centihertz; the phase is an integer so that every runtime agrees
_GRID_OFF_CENTIHERTZ = 7  # no grid keeps time with a board's clock
_SMALL_MOVE = 0.03  # of the voltage
_FULL_STEPS = 8  # for each of the quick form's
_RMS = math.sqrt(0.5)
_PHASES = [math.sin(math.pi * (k - 2.5) / 6) for k in range(6)]


class Converter:
    def __init__(self, source: "Source", design: "dict[str, Any]") -> None:
        self.source = source
        self._circuit = circuit = Circuit(source, design)
        self._command_gain: float = 1 + design["command_error"]
        self._work_s: float = design["work_ms"] / 1000
        self._swing: float = design["bus_ripple"] * circuit.bus_volts / 2
        self._centihertz = round(200 * design["grid_hz"]) + _GRID_OFF_CENTIHERTZ
        self._radians_per_s = 2 * math.pi * self._centihertz / 100
        self._quick: bool = design["form"] == "quick"
        resonance_s = math.sqrt(circuit.henries * circuit.farads)
        if circuit.plain_duty:
            self._step_s, self._settle_s = resonance_s / 4, 10 * circuit.henries / circuit.ohms
        else:
            mistuned = design["capacitance_uf"] / design["loop_tuned_uf"]
            self._step_s = min(circuit.loop_s * min(mistuned, 1) / 2, resonance_s)
            self._settle_s = circuit.loop_s * max(16 * mistuned, 30)
        self._step_s /= 1 if self._quick else _FULL_STEPS
        self.enabled = self.reversed = self._was_enabled = False
        self._target = self._next_target = circuit.bus_volts
        self._delay_s = self._unsettled_s = 0.0
        self._phase = 0
        self.bus_swing = 0.0  # how far the bus stands from its mean
        self.volts = self.array_amps = 0.0
        self.drawn_amps = 0.0  # through the inductor
        self.most_amps = 0.0  # the highest of those so far
        self.joules = 0.0  # from the array
        self._watts = self._shown_volts = 0.0

    def command(self, volts: float) -> None:
        """It takes effect when the firmware's step, which began with a reading, is over."""
        volts *= self._command_gain
        if volts != self._next_target:
            self._next_target, self._delay_s = volts, self._work_s
            self._unsettled_s = self._settle_s

    def advance(self, now_ms: int, elapsed_ms: int) -> None:
        source, circuit = self.source, self._circuit
        source.seek(now_ms)
        self._phase = (self._phase + elapsed_ms % _CYCLE * self._centihertz) % _CYCLE
        angle = 2 * math.pi * self._phase / _CYCLE
        self.bus_swing = self._swing * math.sin(angle)
        if self.volts != self._shown_volts:  # set from outside, as at power-up
            circuit.volts = self.volts
        if self.enabled != self._was_enabled:
            self._was_enabled, self._unsettled_s = self.enabled, self._settle_s
        if self.reversed and self.enabled:  # the loop has settled long before a reading
            self.volts = min(max(self._next_target, 0.0), circuit.bus_volts)
            self.drawn_amps = source.dark_amps(self.volts) + source.amps(self.volts)
            self.array_amps = self.drawn_amps
            return
        seconds = elapsed_ms / 1000
        if not self.enabled:  # the reference's filter is not switched off with the stage
            circuit.follow(seconds, self._next_target)
            self._target, self._delay_s = self._next_target, 0.0
        target = self._next_target if self.enabled else None
        goal = circuit.steady_volts(target)
        # A tracker's small step is over long before the next reading, so it is not integrated.
        if not (self._quick and seconds >= self._unsettled_s and self._is_close(goal, seconds)):
            seconds = self._integrate(seconds, angle, goal)
        if seconds > 0:
            self._rest(seconds, angle, goal, target)
        self._shown_volts = self.volts

    def _is_close(self, goal: float, seconds: float) -> bool:
        circuit = self._circuit
        rise = goal - circuit.volts
        if rise <= 0:
            return rise >= -_SMALL_MOVE * goal - self._swing or not self._unsettled_s
        # Only the array can charge the capacitor.
        charged = rise * circuit.farads <= seconds * self.source.amps(circuit.volts)
        return rise < 0.0002 * goal or (charged and rise <= _SMALL_MOVE * goal + self._swing)

    def _integrate(self, seconds: float, end_angle: float, goal: float) -> float:
        """Returns the time that is left once the quick form has settled."""
        circuit, swing, radians_per_s = self._circuit, self._swing, self._radians_per_s
        circuit.volts = min(circuit.volts, self.source.voc)
        circuit.array_amps = self.source.amps(circuit.volts)
        watts = circuit.volts * circuit.array_amps
        even_s = seconds / math.ceil(seconds / self._step_s) if seconds else 0.0
        while seconds > 1e-7:
            if self._quick and seconds >= self._unsettled_s and self._is_close(goal, seconds):
                return seconds
            step_s = even_s
            if self._delay_s > step_s / 2:
                self._delay_s -= step_s
            else:
                self._target = self._next_target
                if self._quick and not circuit.amps:
                    step_s = self._charging_step_s(step_s, goal)
                    if goal < self.source.voc:  # the loop's work starts on arrival
                        self._unsettled_s = self._settle_s + min(step_s, seconds)
            step_s = step_s if step_s < seconds else seconds
            bus_swing = swing * math.sin(end_angle - radians_per_s * (seconds - step_s / 2))
            circuit.step(step_s, self._target if self.enabled else None, bus_swing)
            before, watts = watts, circuit.volts * circuit.array_amps
            self.joules += (before + watts) / 2 * step_s
            if circuit.amps > self.most_amps:
                self.most_amps = circuit.amps
            self._unsettled_s = self._unsettled_s - step_s if self._unsettled_s > step_s else 0.0
            self._watts = watts
            seconds -= step_s
        self.volts, self.drawn_amps = circuit.volts, circuit.amps
        self.array_amps = circuit.array_amps
        return 0.0

    def _charging_step_s(self, step_s: float, goal: float) -> float:
        """In dim light the capacitor charges so slowly that longer steps will do."""
        circuit = self._circuit
        rise = min(0.01 * goal, (goal - circuit.volts) / 2)
        return max(step_s, rise * circuit.farads / max(circuit.array_amps, 1e-6))

    def _rest(self, seconds: float, angle: float, goal: float, target: "float | None") -> None:
        source, circuit, swing = self.source, self._circuit, self._swing
        self._target, self._delay_s, self._unsettled_s = self._next_target, 0.0, 0.0
        amps = source.amps(goal)
        circuit.rest_at(goal, amps, target)
        volts, watts, capacitor_amps = goal, goal * amps, 0.0
        if swing and min(goal, source.voc) > circuit.bus_volts - swing:
            # The diode holds the input down wherever the bus dips below it.
            free = source.voc if goal >= circuit.bus_volts else goal
            held = circuit.bus_volts + circuit.ohms * amps
            clipped = [min(free, held + swing * phase) for phase in _PHASES]
            watts = sum([each * source.amps(each) for each in clipped]) / len(clipped)
            volts = min(free, held + self.bus_swing)
        elif swing and amps:
            in_phase, ahead = circuit.ripple_response(self._radians_per_s)
            swing *= min(amps / (circuit.most_ripple_amps(swing) or amps), 1.0)
            sine, cosine = swing * math.sin(angle), swing * math.cos(angle)
            rms = _RMS * swing * math.sqrt(in_phase * in_phase + ahead * ahead)
            low, high = goal - rms, goal + rms
            watts = (low * source.amps(low) + high * source.amps(high)) / 2
            volts = min(goal + in_phase * sine + ahead * cosine, source.voc)
            capacitor_amps = (
                circuit.farads * self._radians_per_s * (in_phase * cosine - ahead * sine)
            )
        if volts != goal:
            amps = source.amps(volts)
        self.volts = circuit.volts = volts
        self.array_amps = amps
        self.drawn_amps = circuit.amps = amps = max(amps - capacitor_amps, 0.0)
        if amps > self.most_amps:
            self.most_amps = amps
        self.joules += (self._watts + watts) / 2 * seconds
        self._watts = watts
