"""One module's measurements, sorted by the test that they belong to."""

from dataclasses import dataclass, field

from ivwatch_tools.lab.curves import Light
from ivwatch_tools.readers import Record


@dataclass(frozen=True)
class Point:
    """A light curve's results, or a row of a table of them."""

    isc: float
    voc: float
    pmp: float
    irradiance: float | None = None
    celsius: float | None = None
    hours: float | None = None
    curve: tuple[Record, Light] | None = None


@dataclass
class Measurements:
    general: list[Point] = field(default_factory=list)  # over time, or in any conditions
    against_temperature: list[Point] = field(default_factory=list)
    against_irradiance: list[Point] = field(default_factory=list)
    darks: list[tuple[float | None, Record]] = field(default_factory=list)  # with their hours
    darkened: dict[str, Record] = field(default_factory=dict)  # by cell
    shunt_ohms: dict[str, float] = field(default_factory=dict)  # by cell
    shunt_readings: dict[str, float] = field(default_factory=dict)  # or these, and:
    calibration: list[tuple[float, float]] = field(default_factory=list)  # ohms and reading
    warnings: list[str] = field(default_factory=list)

    @property
    def points(self) -> list[Point]:
        return self.general + self.against_temperature + self.against_irradiance
