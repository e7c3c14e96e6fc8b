"""What has been measured about an input's stage, and the steps and waits that follow from it."""

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ivwatch.hardware import Limits

GLANCE_MS = 1  # a reading after so short a wait is neither settled nor averaged over the ripple
# Until C has been measured, the larger of these is assumed. The second is C * max_volts / max_amps.
_LARGE_FARADS = const(0.0005)
_LARGE_CHARGE_S = const(0.025)
# Radians a second. A step draws up to C times this in amperes for each volt, from a loop or an LC
# filter as fast as 640 Hz. A faster stage must smooth its own reference.
_FASTEST = const(4000.0)
_QUIET_ENOUGH = const(0.0004)  # of max_amps
_MOST_READS = const(8)
_LEAST_AMPS = const(0.0005)  # of max_amps
_RIPPLE_LEFT = const(0.15)  # in a mean of readings spread over it
_RIPPLE_OF_VOLTS = const(0.005)  # rms; above these it would mislead a single reading
_RIPPLE_OF_AMPS = const(0.002)
_SWEEP_DWELL_MS = const(3)
_QUICK_SETTLE_MS = const(5)
_MOST_SLOWNESS = const(4)


class Profile:
    """A figure is None until it has been measured. Meanwhile the cautious case is assumed."""

    def __init__(self, limits: "Limits") -> None:
        self._limits = limits
        self.gain: float | None = None  # measured volts over commanded
        self.zero_amps: float | None = None
        self.noise_volts: float | None = None  # rms, of one conversion
        self.noise_amps: float | None = None
        self.ripple_volts: float | None = None  # rms
        self.ripple_amps: float | None = None
        self.measured_settle_ms: int | None = None
        self.farads: float | None = None  # at most
        self.sees_capacitor: bool | None = None  # whether the ammeter is in the inductor
        self.operating_point = 0.0, 0.0  # where the ripple was measured
        self.derive()

    def derive(self) -> None:
        limits, (volts, amps) = self._limits, self.operating_point
        noise, ripple = self.noise_amps or 0.0, self.ripple_amps or 0.0
        self.reads = min(max(int((noise / (_QUIET_ENOUGH * limits.max_amps)) ** 2), 1), _MOST_READS)
        root = self.reads**0.5
        self.volts_doubt = max((self.noise_volts or 0.0) / root, limits.volts_error / 2)
        self.amps_doubt = max(noise / root, limits.amps_error / 2)
        self.least_amps = 4 * self.amps_doubt + _LEAST_AMPS * limits.max_amps
        self.settle_ms = self.dwell_ms = max(self.measured_settle_ms or limits.settle_ms, 2)
        # Scans take this many times as long as on a quick stage, and so come that much more rarely.
        self.slowness = min(max((self.settle_ms + 2) // _QUICK_SETTLE_MS, 1), _MOST_SLOWNESS)
        self.most_farads = self.farads or max(
            _LARGE_FARADS, _LARGE_CHARGE_S * limits.max_amps / limits.max_volts
        )
        self.volts_per_amp = 1 / (_FASTEST * self.most_farads)
        self.rippled = self.ripple_volts is None or self.ripple_volts > _RIPPLE_OF_VOLTS * volts
        if self.sees_capacitor is False:  # each reading lies on the curve, settled or not
            self.dwell_ms = min(self.settle_ms, max(self.settle_ms // 4, _SWEEP_DWELL_MS))
        elif ripple > _RIPPLE_OF_AMPS * amps:
            self.rippled = True
            self.amps_doubt = max(self.amps_doubt, _RIPPLE_LEFT * ripple)

    def as_dict(self) -> "dict[str, Any]":
        sees = self.sees_capacitor
        return {
            "command_error_pct": self.gain and 100 * (self.gain - 1),
            "zero_amps": self.zero_amps,
            "noise_volts": self.noise_volts,
            "noise_amps": self.noise_amps,
            "ripple_volts": self.ripple_volts,
            "ripple_amps": self.ripple_amps,
            "settle_ms": self.measured_settle_ms,
            "capacitance_uf": self.farads and 1e6 * self.farads,
            "ammeter": None if sees is None else "inductor" if sees else "array",
        }
