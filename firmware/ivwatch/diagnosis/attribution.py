"""Which of the faults named answers for which part of the loss."""

from ivwatch.diagnosis.loss import CURRENT, LEAKAGE, OHMIC, VOLTAGE
from ivwatch.diagnosis.references import CLEAR_SIGMAS
from ivwatch.diagnosis.verdict import (
    DEGRADATION,
    MISSING_SUBSTRING,
    OPEN_STRING,
    PID,
    SERIES_RESISTANCE,
    SHADING,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.diagnosis.loss import Loss
    from ivwatch.diagnosis.verdict import Verdict

# Each part goes to the first of these faults that is present.
_OWNERS = (
    (OPEN_STRING, DEGRADATION, SHADING),  # current
    (MISSING_SUBSTRING, DEGRADATION, PID),  # voltage
    (SERIES_RESISTANCE, PID, DEGRADATION, OPEN_STRING, MISSING_SUBSTRING),
    (PID, DEGRADATION, SERIES_RESISTANCE, OPEN_STRING, MISSING_SUBSTRING),  # leakage
    (SHADING, DEGRADATION),  # mismatch
)


def share_out(verdict: "Verdict", loss: "Loss") -> "list[int]":
    """Give each finding its loss, and the verdict their sum. Returns the parts that are left."""
    findings, at_one_sun = verdict.findings, loss.at_one_sun()
    present = [fault for fault in findings if findings[fault].present]
    # An alarm that stands asks what its fault would cost, even where this sweep does not name it.
    for fault, cost in (
        (SERIES_RESISTANCE, at_one_sun[OHMIC]),
        (PID, at_one_sun[LEAKAGE]),
        (DEGRADATION, at_one_sun[CURRENT] + at_one_sun[VOLTAGE]),
    ):
        finding = findings.get(fault) or verdict.masked.get(fault)
        if finding and fault not in present:
            finding.cost = cost
    unowned = []
    for part in range(len(at_one_sun)):
        owner = _owner(part, present, loss, verdict.stepped) if present else None
        if owner is None:
            unowned.append(part)
            continue
        finding, share = findings[owner], loss.parts[part]
        finding.cost += at_one_sun[part]
        finding.size["power_loss_pct"] = finding.size.get("power_loss_pct", 0.0) + 100 * share
        verdict.fault_loss += share
    for fault in present:
        if findings[fault].size:
            findings[fault].size["one_sun_loss_pct"] = 100 * findings[fault].cost
    return unowned


def _owner(part: int, present: "list[str]", loss: "Loss", stepped: bool) -> "str | None":
    for fault in _OWNERS[part]:
        if fault in present:
            # A step explains missing current only where that is beyond doubt.
            doubtful = fault == SHADING and part == CURRENT and stepped
            return None if doubtful and loss.current.sigmas() < CLEAR_SIGMAS else fault
    return None
