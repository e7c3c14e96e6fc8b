"""Gives a sweep's loss its names, by the fuzzy classifiers, and says what none of them explains."""

from ivwatch.diagnosis import rules
from ivwatch.diagnosis.fuzzy import Classifier
from ivwatch.diagnosis.indicators import LOSS_PER_DROP
from ivwatch.diagnosis.loss import CURRENT, LEAKAGE, MISMATCH, OHMIC, VOLTAGE
from ivwatch.diagnosis.verdict import (
    DEGRADATION,
    MISSING_SUBSTRING,
    OPEN_STRING,
    PID,
    SERIES_RESISTANCE,
    SHADING,
    UNEXPLAINED,
    Finding,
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
_OWN_PARTS = {
    SHADING: (MISMATCH,),
    SERIES_RESISTANCE: (OHMIC,),
    PID: (LEAKAGE,),
    MISSING_SUBSTRING: (VOLTAGE,),
    OPEN_STRING: (CURRENT,),
    DEGRADATION: (CURRENT, VOLTAGE),
}
_LOST = ("lost_current", "lost_voltage", "lost_ohmic", "lost_leakage", "lost_mismatch")
_OVERRULED_SCORE = 0.4  # below every threshold
_CLEAR_SIGMAS = 3.0
_DOUBTFUL_LOSS = 0.03  # too much to call sound, even where the uncertainty could hold it
_HIDDEN = "{} hides the signs of series resistance and PID"

_CLASSIFIERS = {name: Classifier(*base) for name, base in rules.RULE_BASES.items()}
_MATTERS = Classifier(*rules.LOSS_MATTERS)
_DEGRADED_SHAPE = Classifier(*rules.DEGRADED_SHAPE)


def has_step(found: "dict[str, float]") -> bool:
    """By the curve alone."""
    return _classify(SHADING, found).present


def is_uneven(found: "dict[str, float]", loss: "Loss") -> bool:
    """Against the baseline: a step, or a fainter sign of one, that costs power."""
    return _shading(found, loss).present


def name_faults(verdict: "Verdict", whole: bool) -> None:
    """`whole` is whether the sweep reaches far enough to rule out a step."""
    found, loss, findings = verdict.indicators, verdict.loss, verdict.findings
    if loss is None:
        shading = _classify(SHADING, found)
        if shading.present or whole:
            findings[SHADING] = shading
        if shading.present:
            verdict.reason = _HIDDEN.format("shading")
        return
    if verdict.stepped:
        _name_uneven(verdict, loss)
    else:
        _name_smooth(verdict, loss)
    if not (whole or findings[SHADING].present):
        del findings[SHADING]
        verdict.reason = verdict.reason or "truncated sweep: a step could lie in the part not swept"
    _name_the_rest(verdict, loss)


def _owner_of(part: int, present: "set[str]", loss: "Loss", stepped: bool) -> "str | None":
    for fault in _OWNERS[part]:
        if fault in present:
            # A step explains missing current only where that is beyond doubt.
            doubtful = fault == SHADING and part == CURRENT and stepped
            return None if doubtful and loss.current.sigmas() < _CLEAR_SIGMAS else fault
    return None


def _name_uneven(verdict: "Verdict", loss: "Loss") -> None:
    found, findings = verdict.indicators, verdict.findings
    findings[SHADING] = shading = _shading(found, loss)
    if found.get("light_sigmas", 0.0) > _CLEAR_SIGMAS:
        shading.evidence.append("light_deficit")
    verdict.reason = _HIDDEN.format("shading")
    # A step can hide these faults, so it allows them a yes but never a no.
    beside_step = {name: found[name] for name in rules.BESIDE_A_STEP if name in found}
    for fault in (SERIES_RESISTANCE, MISSING_SUBSTRING, DEGRADATION):
        finding = _classify(fault, beside_step)
        if finding.present and not (fault == DEGRADATION and MISSING_SUBSTRING in findings):
            findings[fault] = finding
    if MISSING_SUBSTRING not in findings and _is_degraded_shape(verdict):
        _overrule(shading)
        verdict.reason = _HIDDEN.format("uneven degradation")


def _name_smooth(verdict: "Verdict", loss: "Loss") -> None:
    found, findings = verdict.indicators, verdict.findings
    if "voltage_loss" in found:
        findings[DEGRADATION] = _classify(DEGRADATION, found)
    degraded = DEGRADATION in findings and findings[DEGRADATION].present
    findings[SHADING] = shading = _shading(found, loss)
    hidden = None
    if "light_deficit" in found:
        findings[OPEN_STRING] = _classify(OPEN_STRING, found)
        if findings[OPEN_STRING].present:
            hidden = "an open string"
        elif not degraded:
            even = _classify(SHADING, {k: found[k] for k in ("light_deficit", "light_sigmas")})
            findings[SHADING] = even if even.score > shading.score else shading
            hidden = "shading" if even.present else None
    verdict.reason = _HIDDEN.format(hidden) if hidden else None
    others = verdict.masked if hidden else findings
    others[SERIES_RESISTANCE] = resistor = _if_it_matters(
        _classify(SERIES_RESISTANCE, found), LOSS_PER_DROP * found["drop"], loss.shape_sigma
    )
    others[PID] = leakage = _if_it_matters(_classify(PID, found), loss.shape, loss.shape_sigma)
    others[MISSING_SUBSTRING] = missing = _classify(MISSING_SUBSTRING, found)
    if not (hidden or resistor.present) and _is_degraded_shape(verdict):
        _overrule(leakage)
        degraded = True
    if degraded:
        _overrule(missing)


def _is_degraded_shape(verdict: "Verdict") -> bool:
    score = _DEGRADED_SHAPE.evaluate(verdict.indicators)[0]
    if score > _DEGRADED_SHAPE.threshold:
        verdict.findings[DEGRADATION] = Finding(True, score, ["voltage_loss"])
    return score > _DEGRADED_SHAPE.threshold


def _overrule(finding: Finding) -> None:
    finding.present, finding.score = False, min(finding.score, _OVERRULED_SCORE)


def _name_the_rest(verdict: "Verdict", loss: "Loss") -> None:
    """Share out the parts. What is left over is a finding too."""
    findings, at_one_sun = verdict.findings, loss.at_one_sun()
    present = {fault for fault, finding in findings.items() if finding.present}
    for fault, parts in _OWN_PARTS.items():
        finding = findings.get(fault) or verdict.masked.get(fault)
        if finding and fault not in present:
            finding.cost = sum([at_one_sun[part] for part in parts])
    rest = rest_at_one_sun = 0.0
    unowned = []
    for part, share in enumerate(loss.parts):
        owner = _owner_of(part, present, loss, verdict.stepped) if present else None
        if owner:
            size = findings[owner].size
            size["power_loss_pct"] = size.get("power_loss_pct", 0.0) + 100 * share
            findings[owner].cost += at_one_sun[part]
            size["one_sun_loss_pct"] = 100 * findings[owner].cost
        else:
            unowned.append(part)
            rest, rest_at_one_sun = rest + share, rest_at_one_sun + at_one_sun[part]
    verdict.fault_loss = loss.whole - rest
    shape_sigmas = 0.0 if present else loss.shape / loss.shape_sigma
    found = verdict.indicators
    found["unexplained"], found["unexplained_sigmas"] = rest, max(rest / loss.sigma, shape_sigmas)
    finding = _classify(UNEXPLAINED, found)
    finding.cost = rest_at_one_sun
    if finding.present:
        finding.size["power_loss_pct"], verdict.fault_loss = 100 * rest, loss.whole
        for part in unowned:
            found[_LOST[part]] = loss.parts[part]
        finding.evidence = [_LOST[part] for part in unowned if loss.parts[part] > rest / 5]
    elif rest > _DOUBTFUL_LOSS and not present:
        verdict.reason = (
            f"{100 * rest:.1f} % of the power seems lost, but that is uncertain by "
            f"{100 * loss.sigma:.1f} points"
        )
        return
    findings[UNEXPLAINED] = finding


def _shading(found: "dict[str, float]", loss: "Loss") -> Finding:
    signs = found if "light_deficit" not in found else dict(found, light_deficit=0.0)
    finding = _classify(SHADING, signs)
    # A faint sign must answer for more than a resistor explains.
    plain = "step_depth" in finding.evidence or "uneven_loss" not in found
    return _if_it_matters(finding, loss.shape if plain else found["uneven_loss"], loss.shape_sigma)


def _if_it_matters(finding: Finding, cost: float, sigma: float) -> Finding:
    if finding.score:
        matters = _MATTERS.evaluate({"cost": cost, "cost_sigmas": cost / sigma})[0]
        finding.present = finding.present and matters > _MATTERS.threshold
        finding.score = min(finding.score, matters)
    return finding


def _classify(fault: str, found: "dict[str, float]") -> Finding:
    classifier = _CLASSIFIERS[fault]
    score, rule = classifier.evaluate(found)
    return Finding(score > classifier.threshold, score, classifier.evidence(rule) if score else [])
