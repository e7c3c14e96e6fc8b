"""A sweep's raw points, with what was known when they were taken."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

SWEEP_POINTS, EXPECTED_POINTS, DARK_POINTS = 128, 16, 80


class Curve:
    """Volts and amperes in any order, generated current positive."""

    from_tracer = True  # whose habits a board's own sweep does not have

    def __init__(
        self,
        v: "Sequence[float]",
        i: "Sequence[float]",
        irradiance: "float | None" = None,
        temperature: "float | None" = None,
        second_of_day: "int | None" = None,
    ) -> None:
        self.v = v
        self.i = i
        self.count = len(v)
        self.irradiance = irradiance  # plane of array, W/m2
        self.temperature = temperature  # module, deg C
        self.second_of_day = second_of_day  # from any fixed origin: only its recurrence matters
        self.day: int | None = None  # likewise: only the days between two curves matter
        # What only a board knows about its own sweep.
        self.limited = False  # a limit stopped it short, so only the steep part counts
        self.light_drift: float | None = None  # change of light across the sweep, as a share
        self.least_amps = 0.0  # below this Isc, the input capacitor bends its sweeps
        self.amps_error = 0.0  # the largest step error of its converters
        self.volts_error = 0.0
        self.gain_error = 0.0  # how far their reference may have moved, as a share


class SweepBuffer(Curve):
    """A curve whose storage is allocated once and filled by each sweep."""

    from_tracer = False

    def __init__(self) -> None:
        self._v = array("f", bytes(4 * SWEEP_POINTS))
        self._i = array("f", bytes(4 * SWEEP_POINTS))
        super().__init__(self._v, self._i)
        self.count = 0

    def append(self, volts: float, amps: float) -> None:
        self._v[self.count] = volts
        self._i[self.count] = amps
        self.count += 1

    def shows_voc(self) -> bool:
        """Where Voc is above the bus, the diode conducts and a sweep starts below it."""
        return self._i[0] < 0.03 * self._i[self.count - 1]
