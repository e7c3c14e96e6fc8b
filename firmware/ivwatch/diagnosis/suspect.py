"""Physics alone: whether any sound module could give this curve."""

from ivwatch.const import const
from ivwatch.diagnosis import rules
from ivwatch.diagnosis.naming import classify

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.diagnosis.verdict import Verdict

_FILL_PER_KELVIN = const(0.0011)
_HOT = const(65.0)  # assumed without a sensor
_MOST_THIN_FILM_AMPS = const(4.5)  # at one sun; a wafer carries more


def look_at_physics(verdict: "Verdict", temperature: "float | None") -> None:
    """Leaves `verdict.suspect` undefined where only thin film could give the curve, and may."""
    measured, shape = verdict.parameters, verdict.shape
    if not (measured and measured.ff and measured.isc) or verdict.stepped:
        return
    warmth = (_HOT if temperature is None else temperature) - 25
    found = verdict.indicators
    found.update(
        fill=measured.ff,
        cool_fill=measured.ff + _FILL_PER_KELVIN * warmth,
        flat_slope=shape.leak / shape.photocurrent if shape else 0.0,
    )
    finding = classify(rules.UNLIKE_WAFERS, found)
    if finding.present and measured.isc * 1000 < _MOST_THIN_FILM_AMPS * (
        verdict.irradiance or 1000
    ):
        finding = classify(rules.UNLIKE_THIN_FILM, found)
        if not finding.present:
            verdict.reason = "only thin film gives such a curve when sound: check the data sheet"
            return
    if finding.present:
        finding.evidence = ["fill", "flat_slope"] if shape else ["fill"]
    verdict.suspect = finding
