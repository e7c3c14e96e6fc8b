"""How large each fault found is, in its own terms."""

import math

from ivwatch.const import const
from ivwatch.curve.parameters import TYPICAL_DIODE
from ivwatch.curve.shape import MPP_SHARE
from ivwatch.diagnosis.verdict import (
    MISSING_SUBSTRING,
    OPEN_STRING,
    PID,
    SERIES_RESISTANCE,
    SHADING,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.curve.steps import Steps
    from ivwatch.diagnosis.verdict import Verdict

# A typical silicon array at one sun, per-unit of Voc, for sizing shade without a baseline.
_TYPICAL_RESISTANCE = const(0.07)
_BYPASS_SHARE = const(0.04)  # a conducting bypass diode's drop, over its substring's voltage


def measure(verdict: "Verdict", steps: "Steps") -> None:
    """Add to the size of each finding, which so far holds its loss."""
    found, loss = verdict.indicators, verdict.loss
    for findings in (verdict.findings, verdict.masked):
        for fault, finding in findings.items():
            size = finding.size
            if not finding.present:
                continue
            if fault == SHADING:
                _size_shade(size, verdict, steps)
            elif fault == SERIES_RESISTANCE:
                # Beside leakage, only what that cannot explain is sure to be resistance.
                alone = not verdict.stepped and not findings[PID].present
                ohms = found["drop_ohms" if alone else "added_ohms"]
                size.update({"added_ohms": ohms} if ohms > 0 else {})
            elif fault == MISSING_SUBSTRING and loss:
                size["missing_pct"] = 100 * (loss.voltage.share or found["drop_shrink"])
            elif fault == OPEN_STRING:
                size["missing_pct"] = 100 * found["light_deficit"]


def weak_share(steps: "Steps") -> float:
    """At the foot of the step, the voltage that is missing belongs to the bypassed substrings."""
    foot_volts, foot_amps = steps.foot()
    share = min(max(foot_amps / max(steps.top, 0.01), 0.0), MPP_SHARE + 0.05)
    unshaded = 1 - _TYPICAL_RESISTANCE * share + TYPICAL_DIODE * math.log(1 - share)
    return min(max((unshaded - foot_volts) / (unshaded + _BYPASS_SHARE), 0.01), 1.0)


def darkness(steps: "Steps") -> float:
    """The logarithm of the top current over that of the weak cells."""
    return math.log(max(steps.top, 0.01) / min(max(steps.level, 0.01), max(steps.top, 0.01)))


def _size_shade(size: "dict[str, float]", verdict: "Verdict", steps: "Steps") -> None:
    found = verdict.indicators
    if not verdict.stepped:
        share, light_lost = 1.0, found["light_deficit"]
    elif verdict.shape and "corner" in verdict.findings[SHADING].evidence:
        # No bypass diode conducts, so the curve does not show how many cells are weak.
        size["light_lost_pct"] = 100 * verdict.shape.corner_fall
        return
    else:
        share, light_lost = weak_share(steps), found["step_fall"]
    size["shaded_pct"], size["light_lost_pct"] = 100 * share, 100 * min(light_lost, 1.0)
