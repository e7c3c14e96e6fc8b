"""The global tracker: a climber, and a scan whenever a better peak may have appeared.

The thesis's iMPPT (5.5) scans when Vmp leaves its normal zone. Shade can arrive without moving the
peak, and leave without a sign at the operating point, so this one also scans when power has
changed, and from time to time while the last scan showed shade. Scans that find nothing come ever
more rarely, which keeps clouds from causing a storm of them.
"""

from ivwatch.const import const
from ivwatch.control.climb import Climber
from ivwatch.control.scan import Scan
from ivwatch.control.sweep import highest_peak
from ivwatch.control.tracker import Tracker
from ivwatch.control.zone import Zone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.control.envelope import Envelope
    from ivwatch.control.moves import Excursion
    from ivwatch.curve.buffer import SweepBuffer
    from ivwatch.store.settings import Settings

_JUMP = const(0.12)  # of the power, within one of the climber's rounds: faster than a cloud
_MOVED_VOLTS = const(0.03)  # these two are shares, since the last scan
_MOVED_WATTS = const(0.03)
_AFTER_JUMP_MS = const(500)
_AFTER_MOVE_MS = const(3000)
_SHORTEST_MS = const(4000)
_LONGEST_MS = const(60_000)
_FORGIVENESS = const(20)  # a grown pause shrinks by this fraction of the time that passes
_VOC_LIFE_MS = const(900_000)
_WORTHWHILE = const(1.003)
_SAME_HILL = const(0.015)
_DIMMEST = const(40)  # steps of the ammeter; below this a scan would see only noise


class Impp(Tracker):
    def __init__(self, envelope: "Envelope", settings: "Settings") -> None:
        super().__init__(envelope, settings)
        self.zone = Zone()
        self.shaded = False
        self._climber = Climber(self.limits)
        self._scan = Scan()
        self._dim_amps = _DIMMEST * self.limits.amps_error
        self._pause_ms = _SHORTEST_MS
        self._move_pause_ms = _AFTER_MOVE_MS
        self._since_scan_ms = 0
        self._since_voc_ms = 0
        self._jumped = False
        self._last_watts = 0.0
        self._scan_volts = self._scan_watts = 0.0

    def start(self) -> None:
        self.move_to(self.zone.vmp_share * self.envelope.voc)
        self._since_voc_ms = 0
        self._since_scan_ms = _LONGEST_MS
        self._jumped = True

    def move_to(self, volts: float) -> None:
        self._climber.move_to(volts)
        self.volts = self._climber.volts

    def update(self, volts: float, amps: float, elapsed_ms: int) -> None:
        climber = self._climber
        if self._since_scan_ms < _VOC_LIFE_MS:
            self._since_scan_ms += elapsed_ms
        if self._since_voc_ms < _VOC_LIFE_MS:
            self._since_voc_ms += elapsed_ms
        if self._move_pause_ms > _AFTER_MOVE_MS:
            self._move_pause_ms -= elapsed_ms // _FORGIVENESS
        if climber.update(volts * amps):
            self._consider_scan(climber.centre, climber.watts)
        self.volts = climber.volts

    def _consider_scan(self, volts: float, watts: float) -> None:
        if abs(watts - self._last_watts) > _JUMP * watts:
            self._jumped = True
        self._last_watts = watts
        waited_ms = self._since_scan_ms
        if watts < self._dim_amps * volts:
            # Dim light, or deep shade on the hill next to Voc: only a scan can tell.
            self.wants_scan = waited_ms >= (self._pause_ms if self.shaded else _LONGEST_MS) or (
                self._scan_watts > 2 * self._dim_amps * volts
            )
        elif self._jumped:
            self.wants_scan = waited_ms >= _AFTER_JUMP_MS
        elif abs(volts - self._scan_volts) > _MOVED_VOLTS * volts:
            self.wants_scan = waited_ms >= self._move_pause_ms
            if self.wants_scan:  # clouds can move the peak too, so this pause also grows
                self._move_pause_ms = min(self._move_pause_ms * 3 // 2, _LONGEST_MS // 2)
        elif self.shaded or abs(watts - self._scan_watts) > _MOVED_WATTS * watts:
            self.wants_scan = waited_ms >= self._pause_ms

    def scan(self) -> "Excursion":
        self.wants_scan = self._jumped = False
        self._since_scan_ms = 0
        scan, home = self._scan, self._climber.centre
        # Voc seen in far dimmer light is too low to bound the search.
        find_voc = self._since_voc_ms >= _VOC_LIFE_MS or self._last_watts > 4 * self._scan_watts
        yield from scan.run(home, self.envelope, find_voc)
        if find_voc:
            self._since_voc_ms = 0
        self._choose(home, scan.home_watts, scan.volts, scan.watts, scan.top_amps)

    def swept(self, curve: "SweepBuffer") -> None:
        """A diagnostic sweep is a scan too, and the only thing that the zone learns from."""
        home, voc, isc = self._climber.centre, curve.v[0], curve.i[curve.count - 1]
        volts, watts = highest_peak(curve)
        self._since_voc_ms = 0
        if abs(curve.light_drift or 0.0) > 0.01 or watts <= 0 or isc <= 0:
            self.move_to(home)
            return
        self._since_scan_ms = 0
        if isc > 10 * self._dim_amps:
            self.zone.learn(volts / voc, watts / volts / isc)
        self._choose(home, self._last_watts, volts, watts, isc)

    def _choose(
        self, home: float, home_watts: float, volts: float, watts: float, top_amps: float
    ) -> None:
        better = watts > _WORTHWHILE * home_watts and abs(volts - home) > _SAME_HILL * home
        if not better:
            volts, watts = home, home_watts
        self.move_to(volts)
        was_shaded = self.shaded
        self.shaded = top_amps > self._dim_amps and not self.zone.holds(
            volts / max(self.envelope.voc, volts), watts / volts / top_amps
        )
        changed = abs(watts - self._scan_watts) > _MOVED_WATTS * watts
        if better or self.shaded != was_shaded:
            self._pause_ms, self._move_pause_ms = _SHORTEST_MS, _AFTER_MOVE_MS
        elif self.shaded and changed:
            self._pause_ms = min(self._pause_ms * 3 // 2, 4 * _SHORTEST_MS)
        else:
            self._pause_ms = min(self._pause_ms * 3 // 2, _LONGEST_MS)
        self._scan_volts = volts
        self._scan_watts = self._last_watts = watts
