"""How large each fault found is, and what it costs at the moment of the sweep."""

import math

from ivwatch.curve.shape import MPP_SHARE
from ivwatch.diagnosis.verdict import (
    MISSING_SUBSTRING,
    OPEN_STRING,
    PID,
    SERIES_RESISTANCE,
    SHADING,
    YES,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.curve.steps import Steps
    from ivwatch.diagnosis.baseline import Baseline
    from ivwatch.diagnosis.verdict import Verdict

CLEAR_SIGMAS = 4.0
# A typical silicon array at one sun, per-unit of Voc, for sizing shade without a baseline.
_TYPICAL_RESISTANCE, _TYPICAL_DIODE = 0.07, 0.045
_BYPASS_SHARE = 0.04  # a conducting bypass diode's drop, over its substring's voltage


def measure(verdict: "Verdict", steps: "Steps", baseline: "Baseline | None") -> None:
    """Fill in `verdict.power_loss` and the size of each finding."""
    found = verdict.indicators
    present = {fault for fault in verdict.findings if verdict.state(fault) == YES}
    missing_cells = _missing_cells(found) if MISSING_SUBSTRING in present else 0.0
    missing_light = 0.0
    if (SHADING in present or OPEN_STRING in present) and found.get(
        "light_sigmas", 0.0
    ) > CLEAR_SIGMAS:
        missing_light = found["light_deficit"]
    if PID in present and found.get("voc_sigmas", 0.0) > 2:
        missing_cells = max(missing_cells, found["voc_deficit"])
    if baseline:
        verdict.power_loss = _power_loss(verdict, baseline, missing_light, missing_cells)
    loss = max(verdict.power_loss or 0.0, 0.0)

    ohmic_loss = 0.0
    resistor = verdict.masked.get(SERIES_RESISTANCE)
    if resistor and baseline:
        resistor.size["added_ohms"] = found["drop"] * baseline.volts / baseline.one_sun_amps
    for fault in (SERIES_RESISTANCE, PID, SHADING, MISSING_SUBSTRING, OPEN_STRING):
        if fault not in present:
            continue
        size = verdict.findings[fault].size
        if verdict.power_loss is not None:
            size["power_loss_pct"] = 100 * max(loss - ohmic_loss, 0.0)
        if fault == SERIES_RESISTANCE and baseline:
            added = found["resistance" if PID in present else "drop"]
            size["added_ohms"] = ohms = added * baseline.volts / baseline.one_sun_amps
            if PID in present:
                ohmic_loss = min(_ohmic_loss(verdict, ohms) * (1 - loss), loss)
                size["power_loss_pct"] = 100 * ohmic_loss
        elif fault == SHADING:
            _size_shade(size, verdict, steps)
        elif fault == MISSING_SUBSTRING:
            size["missing_pct"] = 100 * missing_cells
        elif fault == OPEN_STRING:
            size["missing_pct"] = 100 * found["light_deficit"]


def _power_loss(
    verdict: "Verdict", baseline: "Baseline", missing_light: float, missing_cells: float
) -> "float | None":
    measured = verdict.parameters
    if not (measured and measured.pmp and measured.isc and measured.voc):
        return None
    amps = verdict.shape.best_amps if verdict.shape else measured.isc
    amps /= max(1 - missing_light, 0.01)
    voc = measured.voc / max(1 - missing_cells, 0.1)
    if not (0.5 < voc / baseline.volts < 1.5 and 0.1 < amps / baseline.brightest_amps < 2):
        return None
    verdict.when_sound = amps, voc
    expected = baseline.expected_pmp(amps, voc)
    return 1 - measured.pmp / expected if expected > 0 else None


def _ohmic_loss(verdict: "Verdict", ohms: float) -> float:
    measured = verdict.parameters
    return ohms * measured.imp / measured.vmp if measured and measured.imp and measured.vmp else 0.0


def _missing_cells(found: "dict[str, float]") -> float:
    return found["voc_deficit"] if found.get("voc_sigmas", 0.0) > 3 else found["drop_shrink"]


def _size_shade(size: "dict[str, float]", verdict: "Verdict", steps: "Steps") -> None:
    found = verdict.indicators
    if not verdict.stepped:
        share, light_lost = 1.0, found["light_deficit"]
    elif verdict.shape and "corner" in verdict.findings[SHADING].evidence:
        # No bypass diode conducts, so the curve does not show how many cells are weak.
        size["light_lost_pct"] = 100 * verdict.shape.corner_fall
        return
    else:
        share, light_lost = _shaded_share(steps), found["step_fall"]
    size["shaded_pct"], size["light_lost_pct"] = 100 * share, 100 * min(light_lost, 1.0)


def _shaded_share(steps: "Steps") -> float:
    """At the foot of the step, the voltage that is missing belongs to the bypassed substrings."""
    foot_volts, foot_amps = steps.foot()
    share = min(max(foot_amps / max(steps.top, 0.01), 0.0), MPP_SHARE + 0.05)
    unshaded = 1 - _TYPICAL_RESISTANCE * share + _TYPICAL_DIODE * math.log(1 - share)
    return min(max((unshaded - foot_volts) / (unshaded + _BYPASS_SHARE), 0.01), 1.0)
