"""A hill climber that changing light cannot lead astray.

It reads power on one side of its centre, on the other, and on the first again. Light that changes
steadily moves the middle reading and the mean of the outer two alike, so their difference is the
curve's own slope.
"""

import math

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.control.envelope import Envelope

_CURVATURE = const(18.0)  # of a sound peak: d(lnP)/d(lnV) falls by this for each unit of lnV
_STEEPEST = const(1.2)  # slopes are clipped here, so that one bad reading cannot throw the centre
_LEAST_GAIN = const(0.04)
_MOST_GAIN = const(0.4)
_FASTER = const(1.35)
_SLOWER = const(0.5)
_LEAST_DITHER = const(0.002)
_DITHER_PER_NOISE = const(0.07)
_MOST_DITHER = const(0.02)


class Climber:
    def __init__(self, envelope: "Envelope") -> None:
        self._limits, self._profile = envelope.limits, envelope.profile
        self._dither = _LEAST_DITHER  # signed: which side comes first
        self._slope = 0.0
        self._outer = self._inner = 0.0
        self.watts = 0.0  # the mean of the last three readings
        self.noise = 1.0  # of one reading, as a share
        self.move_to(self._limits.top_volts)

    def move_to(self, volts: float) -> None:
        self.centre = self.volts = self._limits.clamp(volts)
        self._gain = 2 * _LEAST_GAIN
        self._phase = -1

    def update(self, watts: float) -> bool:
        """Take the reading at `self.volts` and set the next. True when the centre was renewed."""
        phase = self._phase
        renewed = phase == 2
        if phase == 0:
            self._outer = watts
        elif phase == 1:
            self._inner = watts
        elif renewed:
            self._renew((self._outer + watts) / 2)
        self._phase = phase = 0 if renewed else phase + 1
        self.volts = self.centre * (1 - self._dither if phase == 1 else 1 + self._dither)
        return renewed

    def _renew(self, outer: float) -> None:
        limits = self._limits
        self.watts = watts = (outer + self._inner) / 2
        self.noise = noise = self._profile.amps_doubt * self.centre / watts if watts > 0 else 1.0
        if noise < 0.25:
            slope = (outer - self._inner) / (2 * self._dither * watts)
            if not -_STEEPEST < slope < _STEEPEST:
                slope = _STEEPEST if slope > 0 else -_STEEPEST
            # Slopes that agree mean that the peak is far; slopes that alternate are noise.
            gain = self._gain * (_FASTER if slope * self._slope > 0 else _SLOWER)
            if not _LEAST_GAIN < gain < _MOST_GAIN:
                gain = _MOST_GAIN if gain > _LEAST_GAIN else _LEAST_GAIN
            self._gain, self._slope = gain, slope
            self.centre = limits.clamp(self.centre * (1 + gain * slope / _CURVATURE))
        dither = _LEAST_DITHER + _DITHER_PER_NOISE * math.sqrt(noise)
        if dither > _MOST_DITHER:
            dither = _MOST_DITHER
        self._dither = -dither if self._dither > 0 else dither
