"""The trackers to beat. They run inside the same firmware, under the same limits."""

from typing import TYPE_CHECKING

from ivwatch.control.perturb import PerturbObserve
from ivwatch.control.scan import Scan
from ivwatch.control.sweep import highest_peak
from ivwatch.control.tracker import Tracker
from ivwatch.curve.buffer import SweepBuffer

if TYPE_CHECKING:
    from ivwatch.control.moves import Excursion


class IncrementalConductance(Tracker):
    """Steps towards dI/dV = -I/V; while the voltage stands still, follows the current."""

    _volts = _amps = 0.0

    def update(self, volts: float, amps: float, elapsed_ms: int) -> None:
        step = self.envelope.voc * self.settings.step_permille / 1000
        d_volts, d_amps = volts - self._volts, amps - self._amps
        self._volts, self._amps = volts, amps
        if amps <= self.envelope.profile.least_amps and volts > 0.9 * self.envelope.voc:
            uphill = -1.0
        elif abs(d_volts) < step / 4:
            uphill = d_amps
        else:
            uphill = amps + volts * d_amps / d_volts
        self.move_to(self.volts + (step if uphill > 0 else -step))


class Sweeping(PerturbObserve):
    """P&O that sweeps on waking and whenever it is `due`, and moves to the highest peak."""

    _since_ms = 0

    def due(self) -> bool:
        raise NotImplementedError

    def start(self) -> None:
        super().start()
        self.wants_sweep = True

    def update(self, volts: float, amps: float, elapsed_ms: int) -> None:
        super().update(volts, amps, elapsed_ms)
        self._since_ms += elapsed_ms
        self.wants_sweep = self.wants_sweep or self.due()

    def swept(self, curve: SweepBuffer) -> None:
        self._since_ms = 0
        self.move_to(highest_peak(curve)[0] or self.volts)


class ScanEvery6(Sweeping):
    def due(self) -> bool:
        return self._since_ms >= 6 * 60_000


class ScanEvery30(Sweeping):
    def due(self) -> bool:
        return self._since_ms >= 30 * 60_000


class ThesisImpp(Sweeping):
    """Thesis 5.5: a sweep while Vmp is outside its normal zone. The zone's bounds and the minute
    between sweeps are our choice; the thesis gives neither.
    """

    def due(self) -> bool:
        return self._since_ms >= 60_000 and not 0.72 < self.volts / self.envelope.voc < 0.88


class FastScan(PerturbObserve):
    """P&O that scans, as quickly as our own tracker does, whenever power has changed by a tenth."""

    _scanned_watts = 0.0

    def update(self, volts: float, amps: float, elapsed_ms: int) -> None:
        super().update(volts, amps, elapsed_ms)
        change = abs(volts * amps - self._scanned_watts)
        self.wants_scan = (
            change > 0.1 * self._scanned_watts + volts * self.envelope.profile.least_amps
        )

    def scan(self) -> "Excursion":
        self.wants_scan, scan = False, Scan()
        yield from scan.run(self.volts, self.envelope, find_voc=False)
        self._scanned_watts = max(scan.watts, scan.home_watts)
        self.move_to(scan.volts if scan.watts > scan.home_watts else self.volts)


BASELINES: dict[str, type[Tracker]] = {
    "P&O": PerturbObserve,
    "inc. cond.": IncrementalConductance,
    "scan 6 min": ScanEvery6,
    "scan 30 min": ScanEvery30,
    "thesis iMPPT": ThesisImpp,
    "fast scan": FastScan,
}
