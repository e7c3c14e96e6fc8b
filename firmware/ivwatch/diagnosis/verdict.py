"""What one sweep says about the array."""

from ivwatch.diagnosis.advice import explain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ivwatch.curve.parameters import Parameters
    from ivwatch.curve.shape import Shape

YES, NO, UNDEFINED = "yes", "no", "undefined"

SHADING = "shading"
SERIES_RESISTANCE = "series_resistance"
PID = "pid"
MISSING_SUBSTRING = "missing_substring"
OPEN_STRING = "open_string"
FAULTS = (SHADING, SERIES_RESISTANCE, PID, MISSING_SUBSTRING, OPEN_STRING)

_PARAMETERS = ("isc", "voc", "imp", "vmp", "pmp", "ff")


class Finding:
    """One classifier's answer."""

    def __init__(self, present: bool, score: float, evidence: "list[str]") -> None:
        self.present = present
        self.score = score
        self.evidence = evidence  # the indicators of the rule that decided
        self.size: dict[str, float] = {}


class Verdict:
    def __init__(self) -> None:
        self.enabled = False
        self.reason: str | None = None  # why diagnosis was off, or why a fault is undefined
        self.retry = False  # the light changed: another sweep would do better
        self.parameters: Parameters | None = None
        self.shape: Shape | None = None
        self.irradiance: float | None = None
        self.irradiance_measured = False
        self.indicators: dict[str, float] = {}
        self.findings: dict[str, Finding] = {}  # a fault that is not here is undefined
        self.masked: dict[str, Finding] = {}  # judged despite missing current; not reported
        self.stepped = False
        self.when_sound: tuple[float, float] | None = None  # photocurrent and Voc, less the faults
        self.power_loss: float | None = None  # as a share of the sound array's power

    def state(self, fault: str) -> str:
        finding = self.findings.get(fault)
        return UNDEFINED if finding is None else YES if finding.present else NO

    def as_dict(self) -> "dict[str, Any]":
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
        result["power_loss_pct"] = None if self.power_loss is None else 100 * self.power_loss
        result["indicators"] = self.indicators
        found = [(fault, self.findings[fault]) for fault in FAULTS if result[fault] == YES]
        result["findings"] = [
            explain(fault, finding.size, finding.evidence, self.indicators)
            for fault, finding in found
        ]
        return result
