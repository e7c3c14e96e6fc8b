"""Readings that say nothing about the array: a failed sensor, or power held by a limit."""

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.model.sample import Sample

_PRODUCING = const(0.15)  # of the highest power seen
_DARK = const(20.0)
_WILD_SECONDS = const(1800)


class Run:
    """How long one quantity has stood still, and how far another has moved meanwhile."""

    def __init__(self) -> None:
        self._level = -1e9
        self.seconds = self.samples = 0
        self.low = self.high = 0.0

    def add(self, value: float, tolerance: float, other: float, seconds: int) -> None:
        if abs(value - self._level) > tolerance:
            self._level, self.low, self.high = value, other, other
            self.seconds = self.samples = 0
        self.seconds = min(self.seconds + seconds, 1 << 24)
        self.samples = min(self.samples + 1, 99)
        self.low, self.high = min(self.low, other), max(self.high, other)


class Screen:
    STATE = ("peak_watts", "limit_watts")

    def __init__(self) -> None:
        self.peak_watts = 0.0
        self.limit_watts = 0.0  # the level at which power last stood still
        self._light, self._warmth, self._power = Run(), Run(), Run()
        self._wild_seconds = 0

    def sensor_fault(self, sample: "Sample") -> "str | None":
        irradiance, celsius, watts = sample.irradiance, sample.temperature, sample.watts
        if irradiance > 200:
            self.peak_watts = max(self.peak_watts, watts)
        producing = _PRODUCING * self.peak_watts

        wild = None
        if irradiance > 2000 or (irradiance < -_DARK and watts > producing):
            wild = "the irradiance sensor reads " + ("negative" if irradiance < 0 else "too high")
        elif irradiance < _DARK and watts > producing > 0:
            wild = "the irradiance sensor reads dark while the array produces"
        elif celsius is not None and not -60 < celsius < 120:
            wild = "the temperature sensor reads out of range"
        self._wild_seconds = min(self._wild_seconds + sample.seconds, 1 << 24) if wild else 0
        if self._wild_seconds >= _WILD_SECONDS:
            return wild

        light, warmth = self._light, self._warmth
        light.add(irradiance, 0.2, watts, sample.seconds)
        moved = light.high > producing and light.low < 0.7 * light.high
        if irradiance >= _DARK and light.samples >= 4 and light.seconds >= 3600 and moved:
            return "the irradiance sensor is stuck"
        if celsius is not None:
            warmth.add(celsius, 0.15, irradiance, sample.seconds)
            # Melting snow holds a module at zero, so near there it takes a whole day to be sure.
            patience = 86_400 if abs(celsius) < 2 else 3 * 3600
            if warmth.seconds >= patience and warmth.high - warmth.low > 200:
                return "the temperature sensor is stuck"
        return None

    def is_limited(self, sample: "Sample") -> bool:
        """Whether power stands still while the light changes, as under clipping or curtailment."""
        watts, run = sample.watts, self._power
        run.add(watts, 0.003 * watts, sample.irradiance, sample.seconds)
        if run.samples >= 3 and run.high > 1.05 * run.low and watts > _PRODUCING * self.peak_watts:
            self.limit_watts = watts
        return is_at(watts, self.limit_watts)


def is_at(watts: float, limit_watts: float) -> bool:
    return abs(watts - limit_watts) < 0.01 * limit_watts
