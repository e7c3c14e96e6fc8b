"""Gives a sweep's loss its names, by the fuzzy classifiers, and says what none of them explains."""

from ivwatch.const import const
from ivwatch.diagnosis import rules
from ivwatch.diagnosis.attribution import share_out
from ivwatch.diagnosis.indicators import LOSS_PER_DROP
from ivwatch.diagnosis.loss import OHMIC
from ivwatch.diagnosis.references import CLEAR_SIGMAS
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
    from ivwatch.diagnosis.fuzzy import Classifier
    from ivwatch.diagnosis.loss import Loss
    from ivwatch.diagnosis.verdict import Verdict

_LOST = ("lost_current", "lost_voltage", "lost_ohmic", "lost_leakage", "lost_mismatch")
_OVERRULED_SCORE = const(0.4)  # below every threshold
_LEAST_STEP_LOSS = const(0.005)
_MOST_DROP_PER_LOSS = const(4.0)
_LEAST_SHAPE_LOSS = const(0.02)
_DOUBTFUL_LOSS = const(0.03)  # too much to call sound, even where the uncertainty could hold it
_HIDDEN = "{} hides the signs of series resistance and PID"


def classify(classifier: "Classifier", found: "dict[str, float]") -> Finding:
    score, rule = classifier.evaluate(found)
    present = score > classifier.threshold
    return Finding(present, score, classifier.evidence(rule) if present else [])


def look_for_uneven_light(verdict: "Verdict") -> None:
    """A step; against a baseline also a fainter sign of one, but either must then cost power."""
    found, loss = verdict.indicators, verdict.loss
    finding = classify(rules.UNEVEN_LIGHT, found)
    if loss:  # a faint sign must answer for more than a resistor explains
        plain = "step_depth" in finding.evidence
        _if_it_matters(finding, loss.shape if plain else found["uneven_loss"], loss)
    verdict.findings[SHADING], verdict.stepped = finding, finding.present


def name_faults(verdict: "Verdict", whole: bool) -> None:
    """The verdict holds its finding on uneven light. Only a `whole` sweep can rule that out."""
    loss, findings = verdict.loss, verdict.findings
    if verdict.stepped:
        verdict.reason = _HIDDEN.format("shading")
    if loss and not (verdict.stepped or verdict.shape):
        verdict.reason = "too few points on the flat part to tell series resistance from PID"
    elif loss:
        (_name_uneven if verdict.stepped else _name_smooth)(verdict, loss)
    if not (whole or findings[SHADING].present):
        del findings[SHADING]
        verdict.reason = verdict.reason or "truncated sweep: a step could lie in the part not swept"
    if loss:
        _name_the_rest(verdict, loss)


def _name_uneven(verdict: "Verdict", loss: "Loss") -> None:
    """A step can hide the other faults, so it allows them a yes but never a no."""
    found, findings = verdict.indicators, verdict.findings
    if found.get("light_sigmas", 0.0) > CLEAR_SIGMAS:
        findings[SHADING].evidence.append("light_deficit")
    for fault, classifier in (
        (SERIES_RESISTANCE, rules.RESISTANCE_BELOW_A_STEP),
        (MISSING_SUBSTRING, rules.VOLTAGE_GONE),
        (DEGRADATION, rules.DEGRADATION),
    ):
        finding = classify(classifier, found)
        if finding.present:
            findings[fault] = finding
            if fault == MISSING_SUBSTRING:
                return
    if _is_degraded(verdict, rules.DEGRADED_STEPS):
        _overrule(findings[SHADING])
        verdict.reason = _HIDDEN.format("uneven degradation")
    elif loss.shape < _LEAST_STEP_LOSS:
        _overrule(findings[SHADING])
        verdict.reason = _HIDDEN.format("a step that costs no power")


def _name_smooth(verdict: "Verdict", loss: "Loss") -> None:
    found, findings = verdict.indicators, verdict.findings
    degraded = False
    if "voltage_loss" in found and "current_loss" in found:
        findings[DEGRADATION] = classify(rules.DEGRADATION, found)
        degraded = findings[DEGRADATION].present
    hidden = None
    if "light_deficit" in found:
        findings[OPEN_STRING] = classify(rules.OPEN_STRING, found)
        if findings[OPEN_STRING].present:
            hidden = "an open string"
        elif not degraded and rules.EVEN_SHADE.holds(found):
            findings[SHADING], hidden = classify(rules.EVEN_SHADE, found), "shading"
    verdict.reason = _HIDDEN.format(hidden) if hidden else None
    others = verdict.masked if hidden else findings
    resistor = classify(rules.SERIES_RESISTANCE, found)
    # The steep part is the finer measure, but power must have gone too.
    ohmic_loss = min(LOSS_PER_DROP * found["drop"], _MOST_DROP_PER_LOSS * loss.shape)
    others[SERIES_RESISTANCE] = _if_it_matters(resistor, ohmic_loss, loss)
    others[PID] = _if_it_matters(classify(rules.PID, found), loss.shape, loss)
    gone = rules.VOLTAGE_GONE.holds(found)
    missing = classify(rules.VOLTAGE_GONE if gone else rules.MISSING_SUBSTRING, found)
    others[MISSING_SUBSTRING] = missing
    if not (hidden or resistor.present or gone) and _is_degraded(verdict, rules.DEGRADED_SHAPE):
        _overrule(others[PID])
        degraded = True
    if degraded and not gone:
        _overrule(missing)


def _is_degraded(verdict: "Verdict", classifier: "Classifier") -> bool:
    score = classifier.evaluate(verdict.indicators)[0]
    if score > classifier.threshold:
        verdict.findings[DEGRADATION] = Finding(True, score, ["voltage_loss"])
    return score > classifier.threshold


def _overrule(finding: Finding) -> None:
    finding.present, finding.score = False, min(finding.score, _OVERRULED_SCORE)


def _if_it_matters(finding: Finding, cost: float, loss: "Loss") -> Finding:
    if finding.score:
        signs = {"cost": cost, "cost_sigmas": cost / loss.shape_sigma}
        matters = rules.LOSS_MATTERS.evaluate(signs)[0]
        finding.present = finding.present and matters > rules.LOSS_MATTERS.threshold
        finding.score = min(finding.score, matters)
    return finding


def _name_the_rest(verdict: "Verdict", loss: "Loss") -> None:
    """What the faults leave over is a finding too."""
    found, unowned = verdict.indicators, share_out(verdict, loss)
    rest = loss.whole - verdict.fault_loss
    named = len(unowned) < len(loss.parts)
    sigmas = max(rest / loss.sigma, 0.0 if named else loss.shape / loss.shape_sigma)
    size = rest
    if not named and loss.shape > _LEAST_SHAPE_LOSS:  # which a sensor that reads low would hide
        rest = max(rest, loss.shape)
        size = max(rest, sum(loss.at_one_sun()[OHMIC:]))
    found.update(unexplained=size, unexplained_sigmas=sigmas)
    finding = classify(rules.UNEXPLAINED_LOSS, found)
    finding.cost = rest
    if finding.present:
        finding.size["power_loss_pct"], verdict.fault_loss = 100 * rest, max(loss.whole, rest)
        for part in unowned:
            found[_LOST[part]] = loss.parts[part]
        finding.evidence = [_LOST[part] for part in unowned if loss.parts[part] > rest / 5]
    elif rest > _DOUBTFUL_LOSS and not named:
        verdict.reason = (
            f"{100 * rest:.1f} % of the power seems lost, but that is uncertain by "
            f"{100 * loss.sigma:.1f} points"
        )
        return
    verdict.findings[UNEXPLAINED] = finding
