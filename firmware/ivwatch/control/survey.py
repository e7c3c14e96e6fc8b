"""The survey: an excursion of a fifth of a second, in which an input measures its own stage."""

from ivwatch.const import const
from ivwatch.control.moves import Implausible, LimitReached, open_circuit, step_down
from ivwatch.control.profile import GLANCE_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.control.envelope import Envelope
    from ivwatch.control.meter import Meter
    from ivwatch.control.moves import Excursion, Move, Reading

_LISTENED = const(20)  # readings: two cycles of the ripple
_WATCHED = const(48)
_AT_REST = const(16)  # readings after a step, and the last of them
_FLAT = const(0.7)  # of the operating voltage: where the array damps the stage least
_LARGEST_STEP = const(0.08)  # of the voltage
_SETTLED = const(0.1)  # of the step
_SETTLED_AMPS = const(0.002)  # of max_amps
_MOST_COMMAND_ERROR = const(0.05)
_LEAST_CHARGE_S = const(0.0001)  # C * max_volts / max_amps: no stage has less
_STEADY = const(0.1)  # of the current, between two looks
_FORGETTING = const(1.05)  # so that one capacitance that read too low does not stand for ever
_LONGEST_CHARGE_MS = const(300)
_SOON_MS = const(5000)
_IN_THE_DARK_MS = const(300_000)
_ROUTINE_MS = const(3_600_000)


class Survey:
    """Due after each start, hourly, and when the current has doubled or has vanished."""

    def __init__(self, envelope: "Envelope", meter: "Meter") -> None:
        self._envelope, self._profile, self._meter = envelope, envelope.profile, meter
        self.home = 0.0  # the operating voltage, by the command error as now known
        self.restart()

    def restart(self) -> None:
        self.look_in_ms = 0  # until `is_due` is worth asking
        self._age_ms = _ROUTINE_MS
        self._amps = self._most_amps = self._last_amps = 0.0

    def is_due(self, amps: float) -> bool:
        self._age_ms = min(self._age_ms + _SOON_MS - self.look_in_ms, _ROUTINE_MS)
        self.look_in_ms, least = _SOON_MS, self._profile.least_amps
        if amps < least:
            return self._amps > 4 * least or self._age_ms >= _IN_THE_DARK_MS
        last, self._last_amps = self._last_amps, amps
        if last and abs(amps - last) > _STEADY * amps + least:
            return False
        return amps > 2 * self._most_amps + 4 * least or self._age_ms >= _ROUTINE_MS

    def run(self, home: float) -> "Excursion":
        """It ends with the input open."""
        envelope, profile = self._envelope, self._profile
        self.home, self._age_ms = home, 0
        yield home, profile.settle_ms
        operating, ripple = yield from self._listen(home)
        self._amps, self._most_amps = operating[1], max(self._most_amps, operating[1])
        profile.ripple_volts, profile.ripple_amps = ripple
        profile.operating_point = operating
        profile.derive()
        flowing = operating[1] > profile.least_amps
        command = max(_FLAT * min(home, operating[0]), min(1.2 * envelope.limits.min_volts, home))
        reading, gain = operating, 0.0
        try:
            reading = yield from step_down(command, home, operating, envelope)
            if flowing:
                reading, command = yield from self._watch_a_step(command)
                gain = reading[0] / command
        except LimitReached as reached:
            reading = reached.reading
        if envelope.may_leap(envelope.limits.top_volts, reading[1]):
            yield from self._time_the_capacitor(reading)
        if flowing and not envelope.is_at_bus(operating[0]):
            gain = operating[0] / home
        if abs(gain * (profile.gain or 1.0) - 1) < _MOST_COMMAND_ERROR:
            profile.gain, self.home = gain * (profile.gain or 1.0), gain * home
        profile.derive()
        voc, _ = yield from open_circuit(reading, envelope)
        charged_ms = 1000 * profile.most_farads * voc / max(operating[1], profile.least_amps)
        if charged_ms < _LONGEST_CHARGE_MS:  # until then, the array's current is not zero
            yield envelope.limits.top_volts, int(charged_ms) + profile.settle_ms
            yield from self.find_zero()

    def find_zero(self) -> "Generator[Move, Reading, Reading]":
        """With the input open and its capacitor full. Returns the reading, corrected."""
        top_volts = self._envelope.limits.top_volts
        (volts, amps), _ripple = yield from self._listen(top_volts)
        self._profile.derive()
        if self._envelope.is_at_bus(volts) or volts > 0.95 * top_volts:
            return volts, amps  # the diode or the stage may be drawing current
        self._meter.correct_zero(amps)
        return volts, 0.0

    def _listen(self, command: float) -> "Generator[Move, Reading, tuple[Reading, Reading]]":
        """Measure the noise. Returns the mean reading, and the rms ripple of each of its parts."""
        profile, read = self._profile, self._meter.stage.read
        seen = []
        volts_noise = amps_noise = 0.0
        for _ in range(_LISTENED):
            seen.append((yield command, GLANCE_MS))
            one, other = read(), read()  # too close together for ripple to part them
            volts_noise += (one[0] - other[0]) ** 2 / (2 * _LISTENED)
            amps_noise += (one[1] - other[1]) ** 2 / (2 * _LISTENED)
        volts, volts_ripple = _mean_and_ripple(seen, 0, volts_noise / profile.reads)
        amps, amps_ripple = _mean_and_ripple(seen, 1, amps_noise / profile.reads)
        profile.noise_volts, profile.noise_amps = volts_noise**0.5, amps_noise**0.5
        return (volts, amps), (volts_ripple, amps_ripple)

    def _watch_a_step(self, command: float) -> "Generator[Move, Reading, tuple[Reading, float]]":
        """Find the settling time and the ammeter's side. Returns where the step has led."""
        envelope, profile, limits = self._envelope, self._profile, self._envelope.limits
        before = yield command, 2 * profile.settle_ms
        step = min(envelope.safe_drop(*before), envelope.smooth_step(*before))
        step = min(step, _LARGEST_STEP * command)
        if step <= 0:
            raise LimitReached(command, before)
        seen, elapsed_ms = [], 0
        for _ in range(_WATCHED):
            volts, amps = yield command - step, max(limits.settle_ms // 6, GLANCE_MS)
            elapsed_ms += self._meter.waited_ms
            seen.append((volts, amps, elapsed_ms))
        volts, volts_swing = _middle_and_swing([each[0] for each in seen[-_AT_REST:]])
        amps, amps_swing = _middle_and_swing([each[1] for each in seen[-_AT_REST:]])
        # An array's current never rises with voltage, so more of both is the capacitor's.
        most = max(amps, before[1]) + profile.least_amps + _SETTLED_AMPS * limits.max_amps
        sees = any(each[0] >= volts and each[1] > most for each in seen)
        volts_swing += _SETTLED * step + 2 * profile.volts_doubt
        amps_swing += most - min(amps, before[1])
        settle_ms = seen[0][2]
        for this, later in zip(seen, seen[1:]):
            if abs(this[0] - volts) > volts_swing or (sees and abs(this[1] - amps) > amps_swing):
                settle_ms = later[2]
        stood_out = step > 2 * volts_swing
        if stood_out or settle_ms > limits.settle_ms:
            profile.measured_settle_ms = settle_ms
        if sees or profile.farads:  # the first step, for the largest capacitor, may show nothing
            profile.sees_capacitor = sees
        return (volts, amps), command - step

    def _time_the_capacitor(self, start: "Reading") -> "Excursion":
        """Open the input, and time its rise. Whatever else slows that only adds to the result."""
        profile, limits = self._profile, self._envelope.limits
        clear_volts = 0.02 * start[0] + 8 * profile.volts_doubt + 3 * (profile.ripple_volts or 0.0)
        fastest = 0.0  # volts a millisecond
        elapsed_ms = 0
        for _ in range(_WATCHED):
            volts, _amps = yield limits.top_volts, GLANCE_MS
            elapsed_ms += self._meter.waited_ms
            if volts - start[0] > clear_volts:
                if volts - start[0] < fastest * elapsed_ms:
                    break
                fastest = (volts - start[0]) / elapsed_ms
        if not fastest:
            return
        farads = (max(start[1], 0.0) + profile.least_amps) / (1000 * fastest)
        if start[1] > profile.least_amps:
            if not profile.farads:
                self._age_ms = _ROUTINE_MS  # so that the step is watched again, at its full size
            profile.farads = min(farads, _FORGETTING * (profile.farads or farads))
        elif farads < _LEAST_CHARGE_S * limits.max_amps / limits.max_volts:
            raise Implausible("the ammeter reads no current, though some flows")


def _mean_and_ripple(seen: "list[Reading]", part: int, noise_variance: float) -> "Reading":
    mean = sum([each[part] for each in seen]) / len(seen)
    variance = sum([(each[part] - mean) ** 2 for each in seen]) / len(seen)
    # Twice the noise, for so few readings may scatter that much by chance.
    return mean, (variance - noise_variance) ** 0.5 if variance > 2 * noise_variance else 0.0


def _middle_and_swing(values: "list[float]") -> "Reading":
    return (max(values) + min(values)) / 2, 0.6 * (max(values) - min(values))
