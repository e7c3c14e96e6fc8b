"""What a sweep has lost against the sound array, how sure that is, and the parts that add up to it.

The sound array's curve is moved to the measured one in three steps: to its current, to its Voc, and
to its shape. What each step costs is a part. The last is then split by the signs of the shape.
"""

import math

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.diagnosis.baseline import Baseline
    from ivwatch.diagnosis.references import Deficit

PARTS = ("current", "voltage", "series_resistance", "leakage", "mismatch")
CURRENT, VOLTAGE, OHMIC, LEAKAGE, MISMATCH = range(5)

_POWER_PER_VOC = const(1.2)  # heat costs this much power for each share of Voc
_HEAT_SIGMAS = (
    3.0  # a deficit of Voc within this may be the sensor's lag, and then shapes the curve
)
# A shunt's cost falls with the first power of light, recombination's the root.
_LEAK_PER_SUN = const(0.75)


class Loss:
    """Each figure is a share of the sound array's power at the moment of the sweep."""

    def __init__(
        self,
        baseline: "Baseline",
        watts: float,
        amps: float,
        voc: float,
        current: "Deficit",
        voltage: "Deficit",
    ) -> None:
        self.current, self.voltage = current, voltage
        lit_voc = voc / (1 - voltage.share)  # of sound cells that carry this current
        sound_amps = amps / (1 - current.share)
        sound_voc = lit_voc + baseline.diode * baseline.volts * math.log(sound_amps / amps)
        self.when_sound = sound_amps, sound_voc
        self.suns = sound_amps / baseline.one_sun_amps
        self.sound_watts = sound = baseline.expected_pmp(sound_amps, sound_voc)
        warm_voc = max(voc, lit_voc * (1 - _HEAT_SIGMAS * voltage.sigma))
        at_warmth = (
            baseline.expected_pmp(amps, warm_voc) if current.share or voltage.share else sound
        )
        at_amps = at_warmth * (1 + _POWER_PER_VOC * (lit_voc / warm_voc - 1))
        at_amps, at_voc = at_amps if current.share else sound, at_warmth * voc / warm_voc
        self.whole = 1 - watts / sound
        self.shape = (at_voc - watts) / sound  # what neither sensor can be wrong about
        self.parts = [1 - at_amps / sound, (at_amps - at_voc) / sound, 0.0, self.shape, 0.0]
        self.shape_sigma, self.lasting_sigma = baseline.power_sigmas(amps, voc)
        self.sigma = math.sqrt(
            self.shape_sigma**2 + current.sigma**2 + (_POWER_PER_VOC * voltage.sigma) ** 2
        )

    def split_shape(self, ohmic_watts: float, uneven: bool) -> None:
        """What the added resistance does not take is mismatch on an uneven curve, else leakage."""
        ohmic = sorted([0.0, ohmic_watts / self.sound_watts, self.shape])[1]
        rest = self.shape - ohmic
        self.parts[OHMIC], self.parts[LEAKAGE] = ohmic, 0.0 if uneven else rest
        self.parts[MISMATCH] += rest if uneven else 0.0

    def move(self, source: int, target: int, share: float = 1.0) -> None:
        moved = share * self.parts[source]
        self.parts[source] -= moved
        self.parts[target] += moved

    def at_one_sun(self) -> "list[float]":
        """A resistor costs more in brighter light, and leakage less."""
        parts, suns = list(self.parts), self.suns
        parts[OHMIC] /= suns + (1 - suns) * max(parts[OHMIC], 0.0)
        parts[LEAKAGE] *= suns**_LEAK_PER_SUN
        return parts
