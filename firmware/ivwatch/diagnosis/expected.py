"""The curve that the array would have if it were sound, for showing beside a sweep."""

import math

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.diagnosis.baseline import Baseline

_LAST_SPARE = const(0.002)  # of the photocurrent: from here to 0 V the curve is straight


def expected_curve(baseline: "Baseline", amps: float, voc: float, count: int) -> "list[float]":
    """`count` points from Voc to 0 V, as volts and amperes in turn."""
    terms = baseline.terms(amps, voc)
    resistance, diode = baseline.circuit(amps, voc)
    leak = baseline.expect("leak", terms) * baseline.amps / voc
    points = []
    for step in range(count - 1):
        log = math.log(_LAST_SPARE) * (step / (count - 2)) ** 1.3
        share = 1 - math.exp(log)
        volts = max(voc - resistance * share + diode * log, 0.0)
        points += [volts, share * (amps - leak * volts)]
    return points + [0.0, amps]
