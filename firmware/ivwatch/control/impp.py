"""The global tracker: a climber, and a scan whenever a better peak may have appeared.

The thesis's iMPPT (5.5) scans when Vmp leaves its normal zone. Shade can arrive without moving the
peak, and leave without a sign at the operating point, so this one also scans when power has
changed, and from time to time while the last scan showed shade. Scans that find nothing come ever
more rarely, which keeps clouds from causing a storm of them. One that finds a better peak shows
that a shadow is on the move, and for a while smaller changes are enough.
"""

import math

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
_MOVED_VOLTS = const(0.02)  # these three are shares, since the last scan
_ALERT_VOLTS = const(0.012)
_MOVED_WATTS = const(0.03)
_VMP_PER_LOG = const(0.015)  # these two are shares, as the light grows by a factor of e
_VOC_PER_LOG = const(0.04)
_AFTER_JUMP_MS = const(500)
_AFTER_MOVE_MS = const(500)
_CLOUD_STEP_MS = const(2000)
_LONGEST_AFTER_MOVE_MS = const(30_000)
_SHORTEST_MS = const(6000)
_LONGEST_ALERT_MS = const(20_000)
_LONGEST_SHADED_MS = const(60_000)
_LONGEST_MS = const(150_000)
_ALERT_MS = const(120_000)
_FORGIVENESS = const(20)  # a grown pause shrinks by this fraction of the time that passes
_VOC_LIFE_MS = const(900_000)
_WORTHWHILE = const(1.001)
_SAME_HILL = const(0.015)
_OTHER_HILL = const(0.06)
_DEEP_SHADE = const(0.45)  # a fill factor: below it, much is gained if the shadow leaves unseen
_TOO_NOISY = const(0.025)  # a reading's noise, as a share: a scan would see little else
_NOISE_SIGMAS = const(3.0)


class Impp(Tracker):
    def __init__(self, envelope: "Envelope", settings: "Settings") -> None:
        super().__init__(envelope, settings)
        self.zone = Zone()
        self.shaded = False
        self._climber = Climber(envelope)
        self._scan = Scan()
        self._pause_ms = _SHORTEST_MS
        self._move_pause_ms = _AFTER_MOVE_MS
        self._since_scan_ms = self._since_voc_ms = self._alert_ms = 0
        self._jumped = False
        self._last_watts = self._change = 0.0
        self._scan_volts = self._scan_watts = 0.0
        self._voc = self._voc_amps = 0.0  # Voc, and the highest current when it was seen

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
        if self._alert_ms > 0:
            self._alert_ms -= elapsed_ms
        if climber.update(volts * amps):
            self._consider_scan(climber.centre, climber.watts)
        self.volts = climber.volts

    def _consider_scan(self, volts: float, watts: float) -> None:
        noise, waited_ms = _NOISE_SIGMAS * self._climber.noise, self._since_scan_ms
        change, jump = watts - self._last_watts, (_JUMP + noise) * watts
        if abs(change) > jump and abs(change - self._change) > jump:  # and so not a steady ramp
            self._jumped = True
        self._last_watts, self._change = watts, change
        alert = self._alert_ms > 0
        if self._climber.noise > _TOO_NOISY:
            # Dim light, or deep shade on the hill next to Voc: only a scan can tell.
            pause_ms = self._pause_ms if self.shaded else _LONGEST_SHADED_MS
            faded = self._scan_watts > 2 * self._dim_amps() * volts
            self.wants_scan = faded or waited_ms >= pause_ms
        elif self._jumped:
            self.wants_scan = waited_ms >= _AFTER_JUMP_MS
        elif waited_ms >= self._move_pause_ms and (
            (alert and self._power_changed(watts)) or self._peak_moved(volts, watts, noise)
        ):
            self.wants_scan = True
            # Clouds can do this too, so this pause also grows.
            pause_ms = self._move_pause_ms * 5 // 4 + (0 if alert else _CLOUD_STEP_MS)
            self._move_pause_ms = min(pause_ms, _LONGEST_AFTER_MOVE_MS)
        elif waited_ms >= self._pause_ms * self.envelope.profile.slowness:
            self.wants_scan = self.shaded or alert or self._power_changed(watts)

    def _power_changed(self, watts: float) -> bool:
        least = _MOVED_WATTS + _NOISE_SIGMAS * self._climber.noise
        return abs(watts - self._scan_watts) > least * watts

    def _peak_moved(self, volts: float, watts: float, noise: float) -> bool:
        """Further than a change of light alone would take it."""
        most = (_ALERT_VOLTS if self._alert_ms > 0 else _MOVED_VOLTS) + noise
        moved = 1 - self._scan_volts / volts
        if abs(moved) < most or self._scan_watts <= 0:
            return False
        by_light = _VMP_PER_LOG * math.log(watts / self._scan_watts)
        return not min(by_light, 0) - most < moved < max(by_light, 0) + most

    def scan(self) -> "Excursion":
        self.wants_scan = self._jumped = False
        self._since_scan_ms = 0
        scan, home = self._scan, self._climber.centre
        # Voc seen in far dimmer light is too low to bound the search.
        find_voc = self._since_voc_ms >= _VOC_LIFE_MS or self._last_watts > 4 * self._scan_watts
        yield from scan.run(self.volts, self.envelope, find_voc)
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
        if isc > 10 * self._dim_amps() and curve.shows_voc():
            self.zone.learn(volts / voc, watts / volts / isc)
        self._choose(home, self._last_watts, volts, watts, isc)

    def _choose(
        self, home: float, home_watts: float, volts: float, watts: float, top_amps: float
    ) -> None:
        noise = _NOISE_SIGMAS * min(self._climber.noise, _TOO_NOISY)
        better = (
            watts > (_WORTHWHILE + noise) * home_watts and abs(volts - home) > _SAME_HILL * home
        )
        if self.envelope.is_at_bus(min(volts, home)):  # where only the ripple tells them apart
            better = False
        if not better:
            volts, watts = home, home_watts
        self.move_to(volts)
        was_shaded = self.shaded
        self.shaded = top_amps > self._dim_amps() and not self._in_zone(
            volts, watts / volts / top_amps + noise, top_amps
        )
        # Otherwise the climber had only strayed, as noise and changing light can make it.
        other_hill = better and (self.shaded or abs(volts - home) > _OTHER_HILL * home)
        deep = watts < _DEEP_SHADE * self.envelope.voc * top_amps
        if other_hill and self._scan_watts:
            self._alert_ms = _ALERT_MS
        if other_hill or (self.shaded and not was_shaded):
            self._pause_ms, self._move_pause_ms = _SHORTEST_MS, _AFTER_MOVE_MS
        elif self._alert_ms > 0 or (self.shaded and (deep or self._power_changed(watts))):
            self._pause_ms = min(self._pause_ms * 3 // 2, _LONGEST_ALERT_MS)
        else:
            longest_ms = _LONGEST_SHADED_MS if self.shaded else _LONGEST_MS
            self._pause_ms = min(self._pause_ms * 3 // 2, longest_ms)
        self._scan_volts = volts
        self._scan_watts = self._last_watts = watts

    def _in_zone(self, volts: float, imp_share: float, top_amps: float) -> bool:
        """Voc follows the light at once, and comes back as the cells warm or cool."""
        if self._voc != self.envelope.voc:
            self._voc, self._voc_amps = self.envelope.voc, top_amps
        by_light = 1 + _VOC_PER_LOG * math.log(top_amps / self._voc_amps)
        share = volts / max(self._voc, volts)
        if self.envelope.diode_amps > self._dim_amps():  # Voc lies unseen above the bus
            share = min(share, self.zone.vmp_share)
        return self.zone.holds(share, imp_share) or self.zone.holds(share / by_light, imp_share)

    def _dim_amps(self) -> float:
        return max(self.envelope.profile.amps_doubt / _TOO_NOISY, self.envelope.profile.least_amps)
