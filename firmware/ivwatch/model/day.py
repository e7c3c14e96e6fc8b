"""One day's measured and expected energy, over the same usable samples."""

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.model.sample import Sample

LEAST_IRRADIANCE = 200.0
# Below this the sun is low or hidden, and sensor and array differ in angle and spectrum.
FAIR_IRRADIANCE = 400.0
_FAIR_SUN_HOURS = const(0.5)
_OUTAGE_IRRADIANCE = const(100.0)
_SENSOR_SHADED_S = const(2400)
_VOC_DISAGREES = const(0.03)  # about 10 K
_RUINED_DAY = const(0.15)


class Day:
    STATE = (
        "measured_wh",
        "expected_wh",
        "sun_hours",
        "dim",
        "bright_measured",
        "bright_expected",
        "beyond_wh",
        "daylight_s",
        "above_half_wh",
        "dead_s",
        "outshone_s",
        "voc_sum",
        "voc_count",
        "lit",
        "losses",
        "sensor_fault",
    )

    def __init__(self) -> None:
        self.measured_wh = self.expected_wh = self.sun_hours = 0.0
        self.dim = [0.0, 0.0, 0.0]  # the same three, below FAIR_IRRADIANCE
        self.bright_measured = self.bright_expected = 0.0  # weighted by the light
        self.beyond_wh = 0.0  # expected outside the range that the model has seen
        self.daylight_s = self.dead_s = self.outshone_s = 0
        self.above_half_wh = 0.0  # in all daylight, however faint
        self.lit = False  # whether it has had daylight
        self.fair = False  # whether there was sun enough to see a small loss; known at its close
        self.voc_sum = 0.0
        self.voc_count = 0
        self.losses: dict[str, float] = {}  # Wh, by the classifiers' cause
        self.sensor_fault: str | None = None

    def add(self, sample: "Sample", expected: float, rated: float, covered: bool) -> None:
        watts, hours = max(sample.watts, 0.0), sample.seconds / 3600
        if watts > 1.25 * expected + 0.1 * rated:
            self.outshone_s += sample.seconds
            if self.outshone_s >= _SENSOR_SHADED_S and not self.sensor_fault:
                self.sensor_fault = "the irradiance sensor is shaded: the array sees more light"
            return
        if sample.irradiance > _OUTAGE_IRRADIANCE:
            self.daylight_s += sample.seconds
            self.above_half_wh += (watts - expected / 2) * hours
            if watts < 0.02 * expected:
                self.dead_s += sample.seconds
        if sample.irradiance < LEAST_IRRADIANCE:
            return
        suns = sample.irradiance / 1000
        if sample.cause:
            lost = (expected - watts) * hours
            self.losses[sample.cause] = self.losses.get(sample.cause, 0.0) + lost
        if sample.irradiance < FAIR_IRRADIANCE:
            for index, value in enumerate((watts, expected, suns)):
                self.dim[index] += value * hours
            return
        self.measured_wh += watts * hours
        self.expected_wh += expected * hours
        self.sun_hours += suns * hours
        self.bright_measured += watts * hours * suns * suns
        self.bright_expected += expected * hours * suns * suns
        if not covered:
            self.beyond_wh += expected * hours
        if sample.voc_deficit is not None:
            self.voc_sum += sample.voc_deficit
            self.voc_count += 1

    def lost_wh(self) -> float:
        return self.expected_wh - self.measured_wh + self.dim[1] - self.dim[0]

    def close(self) -> None:
        """An overcast day has only its dim hours to be judged by."""
        if self.sun_hours < _FAIR_SUN_HOURS:
            self.measured_wh += self.dim[0]
            self.expected_wh += self.dim[1]
            self.sun_hours += self.dim[2]
            self.dim = [0.0, 0.0, 0.0]
        else:
            self.fair = self.sun_hours >= 2 * _FAIR_SUN_HOURS
        if self.voc_count >= 6 and abs(self.voc_sum) > _VOC_DISAGREES * self.voc_count:
            self.sensor_fault = self.sensor_fault or "the temperature sensor disagrees with Voc"

    def loss(self) -> float:
        return 1 - self.measured_wh / self.expected_wh if self.expected_wh > 0 else 0.0

    def shows_trend(self) -> bool:
        """A fair day that snow or an outage did not ruin."""
        return self.fair and self.loss() < _RUINED_DAY

    def bright_loss(self) -> float:
        """Dim hours carry the sensor's errors of angle and spectrum, so they count for less."""
        return 1 - self.bright_measured / self.bright_expected if self.bright_expected > 0 else 0.0

    def cause(self) -> "str | None":
        """The fault behind most of the loss, if the classifiers saw a good part of it."""
        if not self.losses:
            return None
        cause = max(self.losses, key=lambda name: self.losses[name])
        return cause if self.losses[cause] > 0.25 * self.lost_wh() else None
