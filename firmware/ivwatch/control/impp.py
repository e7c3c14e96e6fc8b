"""The thesis's iMPPT (5.5): P&O, and a sweep whenever Vmp leaves its normal zone."""

from ivwatch.control.perturb import PerturbObserve
from ivwatch.control.sweep import highest_peak

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.curve.buffer import SweepBuffer

_ZONE_BOTTOM, _ZONE_TOP = 0.72, 0.88  # of Voc: where light and temperature alone can put Vmp
_OUTSIDE_MS = 60_000  # between sweeps while it stays outside


class Impp(PerturbObserve):
    _hold_off_ms = 0

    def start(self, voc: float) -> None:
        super().start(voc)
        self.wants_sweep = True

    def update(self, volts: float, amps: float, elapsed_ms: int) -> None:
        super().update(volts, amps, elapsed_ms)
        if self._hold_off_ms > 0:
            self._hold_off_ms -= elapsed_ms
        elif not _ZONE_BOTTOM * self.voc < self.volts < _ZONE_TOP * self.voc:
            self.wants_sweep = True

    def swept(self, curve: "SweepBuffer") -> None:
        super().swept(curve)
        self.move_to(highest_peak(curve)[0])
        self._hold_off_ms = _OUTSIDE_MS
