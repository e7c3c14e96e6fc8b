"""The diagnosis of a sweep that a limit stopped short. Its steep part still shows a bad joint."""

import math

from ivwatch.const import const
from ivwatch.curve.steep import measure_steep
from ivwatch.diagnosis.baseline import RESISTANCE_PER_WARMTH
from ivwatch.diagnosis.commissioning import CLEAR_NOON_SUNS
from ivwatch.diagnosis.indicators import LOSS_PER_DROP
from ivwatch.diagnosis.naming import classify
from ivwatch.diagnosis.rules import RESISTANCE_UNDER_A_LIMIT
from ivwatch.diagnosis.screening import plausible_sensors, read_curve
from ivwatch.diagnosis.verdict import SERIES_RESISTANCE, Verdict

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.curve.buffer import Curve
    from ivwatch.curve.steep import SteepPart
    from ivwatch.diagnosis.baseline import Baseline

SWEEPS_TO_LEARN = 24
_MOST_SWEEPS = const(96)  # then the reference is frozen, so that it cannot learn a slow fault
_ASSUMED_DIODE = const(0.047)  # of Voc; stored references were measured with this value
# In Voc at one sun's current: how far the steep part alone may differ from what whole sweeps gave.
_BASELINE_DOUBT = const(0.007)
_OWN_DOUBT = const(0.004)
_DIODE_DOUBT = const(0.15)  # of the diodes' share of the slope, for their voltage is only assumed
_MOST_SIGMA = const(0.015)
_MOST_SIGMA_FOR_NO = const(0.012)
_OUTLIER_SIGMAS = const(3.0)


class SteepReference:
    """The sound array's resistance as sweeps under a limit show it, and the current at one sun."""

    STATE = ("count", "volts", "ohms", "diode_ohms", "one_sun_amps")

    def __init__(self) -> None:
        self.count = 0
        self.volts = self.ohms = self.diode_ohms = self.one_sun_amps = 0.0

    def warmth(self, voc: float) -> float:
        """Absolute temperature over that of the first sweep, less one."""
        return min(max(1 - voc / self.volts, -0.3), 0.3) if self.volts else 0.0

    def learn(self, steep: "SteepPart", voc: float) -> None:
        if self.count < _MOST_SWEEPS:
            self.volts = self.volts or voc
            self.count += 1
            change = steep.ohms / (1 + RESISTANCE_PER_WARMTH * self.warmth(voc)) - self.ohms
            if self.count > 4:
                most = _OUTLIER_SIGMAS * steep.sigma_ohms + _OWN_DOUBT * voc / self.one_sun_amps
                change = min(max(change, -most), most)
            self.ohms += change / self.count
            self.diode_ohms += (steep.diode_ohms - self.diode_ohms) / self.count

    def follow_the_sun(self, photocurrent: float, irradiance: "float | None") -> None:
        if irradiance and irradiance > 200:
            rate = 0.05 if self.one_sun_amps else 1.0
            self.one_sun_amps += rate * (photocurrent * 1000 / irradiance - self.one_sun_amps)
        elif photocurrent > self.one_sun_amps:
            rate = 0.2 if self.one_sun_amps else 1.0
            self.one_sun_amps += rate * max(photocurrent / CLEAR_NOON_SUNS - self.one_sun_amps, 0.0)


def judge_limited(
    curve: "Curve", baseline: "Baseline | None", reference: SteepReference
) -> "Generator[None, None, Verdict]":
    verdict = Verdict()
    usable = yield from read_curve(verdict, curve)
    if usable is None:
        return verdict
    trace, measured = usable
    measured.isc = measured.imp = measured.vmp = measured.pmp = measured.ff = None
    verdict.irradiance = plausible_sensors(curve)[0]
    verdict.irradiance_measured = verdict.irradiance is not None
    verdict.reason = "under a limit: too little of the curve to judge"
    voc = measured.voc
    if not voc:
        return verdict
    yield
    warmth = reference.warmth(voc)
    diode_volts = _ASSUMED_DIODE * (reference.volts or voc) * (1 + warmth)
    steep = yield from measure_steep(trace, diode_volts, curve.volts_error)
    if steep is None or steep.sigma_ohms * steep.photocurrent > _MOST_SIGMA * voc:
        return verdict
    reference.follow_the_sun(steep.photocurrent, verdict.irradiance)
    verdict.enabled, verdict.steep = True, steep
    verdict.reason = "under a limit: learning the array's resistance"
    amps = max(reference.one_sun_amps, baseline.one_sun_amps if baseline else 0.0)
    per_ohm = amps / voc
    if reference.count >= SWEEPS_TO_LEARN:
        sound = reference.ohms * (1 + RESISTANCE_PER_WARMTH * warmth)
        doubt = _OWN_DOUBT + _DIODE_DOUBT * abs(steep.diode_ohms - reference.diode_ohms) * per_ohm
    elif baseline:
        sound = _sound_ohms(baseline, voc, diode_volts, steep)
        doubt = _BASELINE_DOUBT * max(amps / baseline.amps, 1.0)
    else:
        return verdict
    verdict.reason = "under a limit: only series resistance can be judged"
    _name(
        verdict,
        steep.ohms - sound,
        math.sqrt((steep.sigma_ohms * per_ohm) ** 2 + doubt**2),
        per_ohm,
    )
    return verdict


def _sound_ohms(baseline: "Baseline", voc: float, diode_volts: float, steep: "SteepPart") -> float:
    """What `measure_steep` would read, given that it assumed `diode_volts`."""
    resistance, diode = baseline.circuit(baseline.amps, voc)
    assumed = steep.diode_ohms * (math.sqrt(max(diode, 0.0) / diode_volts) - 1)
    return resistance / baseline.amps + assumed


def _name(verdict: Verdict, ohms: float, sigma: float, per_ohm: float) -> None:
    drop = ohms * per_ohm
    found = verdict.indicators
    found["drop"], found["drop_ohms"] = drop, ohms
    found["drop_sigmas"] = drop / sigma
    finding = classify(RESISTANCE_UNDER_A_LIMIT, found)
    loss = LOSS_PER_DROP * drop
    finding.cost = loss / (1 + max(loss, 0.0) / 2)
    if finding.present:
        finding.size.update(added_ohms=ohms, one_sun_loss_pct=100 * finding.cost)
    if finding.present or sigma < _MOST_SIGMA_FOR_NO:
        verdict.findings[SERIES_RESISTANCE] = finding
    else:
        verdict.reason = "under a limit: this sweep is too unsure to rule out a bad joint"
