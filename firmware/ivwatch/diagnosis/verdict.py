"""What one sweep says about the array."""

from ivwatch.diagnosis.loss import PARTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ivwatch.curve.parameters import Parameters
    from ivwatch.curve.shape import Shape
    from ivwatch.curve.steep import SteepPart
    from ivwatch.diagnosis.loss import Loss

YES, NO, UNDEFINED = "yes", "no", "undefined"

SHADING = "shading"
SERIES_RESISTANCE = "series_resistance"
PID = "pid"
MISSING_SUBSTRING = "missing_substring"
OPEN_STRING = "open_string"
DEGRADATION = "degradation"
UNEXPLAINED = "unexplained_loss"
SUSPECT = "suspect"  # by physics alone, which names no fault
FAULTS = (SHADING, SERIES_RESISTANCE, PID, MISSING_SUBSTRING, OPEN_STRING, DEGRADATION, UNEXPLAINED)

_PARAMETERS = ("isc", "voc", "imp", "vmp", "pmp", "ff")


class Finding:
    """One classifier's answer."""

    cost = 0.0  # at one sun, of the parts that this fault would explain

    def __init__(self, present: bool, score: float, evidence: "list[str]") -> None:
        self.present = present
        self.score = score
        self.evidence = evidence  # the indicators of the rule that decided
        self.size: dict[str, float] = {}


class Verdict:
    enabled = False
    reason: "str | None" = None  # why diagnosis was off, or why a fault is undefined
    retry = False  # the light changed: another sweep would do better
    parameters: "Parameters | None" = None
    shape: "Shape | None" = None
    steep: "SteepPart | None" = None  # in place of the shape, under a limit
    irradiance: "float | None" = None
    irradiance_measured = False
    stepped = False
    suspect: "Finding | None" = None
    loss: "Loss | None" = None
    fault_loss = 0.0  # the share of the sound power that findings and alarms account for

    def __init__(self) -> None:
        self.indicators: dict[str, float] = {}
        self.findings: dict[str, Finding] = {}  # a fault that is not here is undefined
        self.masked: dict[str, Finding] = {}  # judged despite missing current; not reported

    def state(self, fault: str) -> str:
        finding = self.findings.get(fault)
        return UNDEFINED if finding is None else YES if finding.present else NO

    def as_dict(self) -> "dict[str, Any]":
        from ivwatch.diagnosis.evidence import explain

        result: dict[str, Any] = {"enabled": self.enabled, "reason": self.reason}
        scores = {}
        for fault in FAULTS:
            result[fault] = self.state(fault)
            scores[fault] = self.findings[fault].score if fault in self.findings else None
        result["scores"] = scores
        for name in _PARAMETERS:
            result[name] = getattr(self.parameters, name) if self.parameters else None
        result["irradiance"] = self.irradiance
        result["irradiance_measured"] = self.irradiance_measured
        loss = self.loss
        result["power_loss_pct"] = loss and 100 * loss.whole
        result["loss_uncertainty_pct"] = loss and 100 * loss.sigma
        result["loss_parts_pct"] = loss and {k: 100 * x for k, x in zip(PARTS, loss.parts)}
        result["loss_basis"] = loss and {
            "current": loss.current.basis,
            "voltage": loss.voltage.basis,
        }
        result["indicators"] = self.indicators
        found = [(fault, self.findings[fault]) for fault in FAULTS if result[fault] == YES]
        suspect = self.suspect
        result[SUSPECT] = UNDEFINED if suspect is None else YES if suspect.present else NO
        if suspect and suspect.present:
            found.append((SUSPECT, suspect))
        result["findings"] = [
            explain(fault, finding.size, finding.evidence, self.indicators)
            for fault, finding in found
        ]
        return result
