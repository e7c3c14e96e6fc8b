"""What one curve's verdict comes to. Only a curve that was judged in full is called sound."""

import math
from collections.abc import Mapping
from enum import Enum
from typing import Any

from ivwatch.diagnosis.verdict import NO, SUSPECT

Verdict = Mapping[str, Any]

_USUAL_PERFORMANCE_PCT = 95.0, 115.0
_NO_REFERENCE = "not commissioned"  # how the firmware's reason begins
_ENDS = {"current": "Isc", "voltage": "Voc"}


class Standing(Enum):
    """The most pressing first."""

    FAULT = "fault"
    SUSPECT = "suspect"
    DOUBT = "in doubt"
    NOT_JUDGED = "not judged"
    IN_PART = "judged in part"
    SOUND = "sound"


NEEDS_A_VISIT = (Standing.FAULT, Standing.SUSPECT, Standing.DOUBT)

_ACTIONS = {
    Standing.DOUBT: "Check the sensors and the module type, and sweep again in steady sunshine.",
    Standing.NOT_JUDGED: "Sweep again, from short circuit to Voc, in steady sun above 500 W/m2.",
    Standing.SOUND: "",
}


def standing_of(verdict: Verdict) -> Standing:
    if not verdict["enabled"]:
        return Standing.NOT_JUDGED
    if verdict["findings"]:
        named = any(finding["fault"] != SUSPECT for finding in verdict["findings"])
        return Standing.FAULT if named else Standing.SUSPECT
    performance = verdict["performance_pct"]
    low, high = _USUAL_PERFORMANCE_PCT
    if performance is not None and not low <= performance <= high:
        return Standing.DOUBT
    if verdict["power_loss_pct"] is None:
        return Standing.IN_PART
    if verdict["reason"]:
        return Standing.DOUBT
    return Standing.IN_PART if unjudged_ends(verdict) else Standing.SOUND


def unjudged_ends(verdict: Verdict) -> list[str]:
    """Isc and Voc, where nothing says what they should have been."""
    basis = verdict["loss_basis"] or {}
    return [name for end, name in _ENDS.items() if basis.get(end) == "shape"]


def one_line(verdict: Verdict) -> str:
    standing, reason = standing_of(verdict), verdict["reason"]
    if standing is Standing.NOT_JUDGED:
        return f"not judged: {reason}"
    if verdict["findings"]:
        return "; ".join(finding["summary"] for finding in verdict["findings"])
    if standing is Standing.SOUND:
        return "sound"
    if standing is Standing.DOUBT:
        expected = f"it gives {verdict['performance_pct'] or 0:.0f} % of the expected power"
        return f"in doubt: {reason or expected}"
    if verdict["power_loss_pct"] is not None:
        return f"no fault in the shape; {' and '.join(unjudged_ends(verdict))} not judged"
    if not reason or reason.startswith(_NO_REFERENCE):
        reason = "loss not judged"
    return f"no step; {reason}" if verdict["shading"] == NO else str(reason)


def next_action(verdict: Verdict) -> str:
    """Empty for a sound curve."""
    if verdict["findings"]:
        return " ".join(dict.fromkeys(finding["action"] for finding in verdict["findings"]))
    standing = standing_of(verdict)
    if standing is not Standing.IN_PART:
        return _ACTIONS[standing]
    if verdict["power_loss_pct"] is None:
        return "Compare a whole sweep with the data sheet or with like strings."
    if not verdict["irradiance_measured"] or verdict["temperature"] is None:
        return "To judge the rest, sweep with irradiance and module temperature."
    return "Check the numbers of modules and strings against the plan."


def worst_first(verdict: Verdict) -> float:
    """A key to sort by: the performance. A finding of unknown cost comes before all that have
    one, and a curve of which nothing is known comes last.
    """
    if verdict["performance_pct"] is not None:
        return float(verdict["performance_pct"])
    return (verdict["ff"] or 0.0) - 1 if verdict["findings"] else math.inf
