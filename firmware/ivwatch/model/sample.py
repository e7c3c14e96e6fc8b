"""An operating sample, and the averaging that makes one from quick readings."""

from ivwatch.const import const

SAMPLE_S = 600
_UNSTEADY = const(0.2)  # range of irradiance within a sample, over its mean
_USUAL_WIND = const(2.0)


class Sample:
    """Power under known light and warmth, which stands for `seconds` of operation."""

    def __init__(
        self, seconds: int, watts: float, irradiance: float, temperature: "float | None"
    ) -> None:
        self.seconds = seconds
        self.watts = watts
        self.irradiance = irradiance
        self.temperature = temperature
        self.steady = True
        self.curtailed = False
        self.cause: str | None = None  # the fault that the classifiers saw
        self.voc_deficit: float | None = None  # against the temperature sensor, on a sound curve


def module_temperature(air: float, irradiance: float, wind: "float | None" = None) -> float:
    """Faiman's model (2008) with his mean coefficients for open racks."""
    return air + max(irradiance, 0.0) / (
        25.0 + 6.84 * max(_USUAL_WIND if wind is None else wind, 0)
    )


class Averager:
    def __init__(self) -> None:
        self._reset()

    def _reset(self) -> None:
        self.seconds = self._warm_seconds = 0
        self._watts = self._irradiance = self._temperature = 0.0
        self._dimmest, self._brightest = 1e9, -1e9
        self.curtailed = False

    def add(
        self, seconds: int, watts: float, irradiance: float, temperature: "float | None"
    ) -> None:
        self.seconds += seconds
        self._watts += watts * seconds
        self._irradiance += irradiance * seconds
        self._dimmest = min(self._dimmest, irradiance)
        self._brightest = max(self._brightest, irradiance)
        if temperature is not None:
            self._warm_seconds += seconds
            self._temperature += temperature * seconds

    def take(self) -> "Sample | None":
        """The mean of the readings since the last one was taken."""
        seconds = self.seconds
        if not seconds:
            return None
        temperature = self._temperature / self._warm_seconds if self._warm_seconds else None
        sample = Sample(seconds, self._watts / seconds, self._irradiance / seconds, temperature)
        sample.steady = self._brightest - self._dimmest < _UNSTEADY * sample.irradiance
        sample.curtailed = self.curtailed
        self._reset()
        return sample
