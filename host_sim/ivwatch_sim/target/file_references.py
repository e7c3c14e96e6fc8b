"""Judges curves from files one by one, each against a data sheet or its peers."""

from ivwatch.curve.buffer import Curve
from ivwatch.diagnosis import rated, screening
from ivwatch.diagnosis.baseline import baseline_from
from ivwatch.diagnosis.commissioning import Commissioning
from ivwatch.diagnosis.expected import expected_curve
from ivwatch.diagnosis.fitting import fit_baseline
from ivwatch.diagnosis.judge import judge
from ivwatch.diagnosis.suspect import look_at_physics
from ivwatch.diagnosis.verdict import Verdict
from ivwatch_sim.target.slices import finish
from ivwatch_sim.target.source import unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ivwatch.diagnosis.baseline import Baseline

_EXPECTED_POINTS = 32


class FileReferences:
    """Curves arrive as [packed volts, packed amperes, irradiance, temperature, second of day,
    day]. Any of the last four may be None.
    """

    def __init__(self) -> None:
        self._peers: list[dict[str, Any]] = []

    def measure(self, curves: "list[list[Any]]") -> "list[list[float] | None]":
        """Isc, Voc and Pmp of each curve that shows all three."""
        results = []
        for curve in map(curve_from, curves):
            usable = finish(screening.read_curve(Verdict(), curve))
            ends = [usable[1].isc, usable[1].voc, usable[1].pmp] if usable else [None]
            results.append(ends if all(ends) else None)
        return results  # type: ignore[return-value]

    def learn_peers(self, curves: "list[list[Any]]", doubts: "Any") -> "int | None":
        """The number of a new baseline, or None if no curve was sound enough."""
        sample = Commissioning()
        for curve in map(curve_from, curves):
            shape = finish(judge(curve, None)).shape
            if shape:
                sample.offer(shape, *screening.plausible_sensors(curve))
        if not sample.kept:
            return None
        baseline = finish(fit_baseline(sample))
        rated.widen(baseline, doubts)
        self._peers.append(baseline.as_fields())
        return len(self._peers) - 1

    def judge_against(
        self, curves: "list[list[Any]]", references: "list[dict[str, Any] | None]"
    ) -> "list[dict[str, Any]]":
        return [self._judge(curve_from(fields), said) for fields, said in zip(curves, references)]

    def _judge(self, curve: Curve, reference: "dict[str, Any] | None") -> "dict[str, Any]":
        if reference is None:
            return finish(judge(curve, None)).as_dict()
        if "rated" in reference:
            baseline = rated.rated_baseline(*reference["rated"])
            if reference["temperature"] is not None:
                curve.temperature = reference["temperature"]
        else:
            baseline = self._scaled(*reference["peers"])
            for name, ignored in zip(("light", "voc"), reference["ignore"]):
                if ignored:
                    baseline.trends.pop(name, None)
        verdict = finish(judge(curve, baseline))
        if baseline.learned and verdict.enabled and not verdict.fault_loss:
            # Its peers may all be as bad.
            look_at_physics(verdict, screening.plausible_sensors(curve)[1])
        result = verdict.as_dict()
        if verdict.loss:
            amps, voc = verdict.loss.when_sound
            result["expected"] = {"isc": amps, "voc": voc, "pmp": verdict.loss.sound_watts}
            if verdict.fault_loss:
                points = expected_curve(baseline, amps, voc, _EXPECTED_POINTS)
                result["expected_curve"] = {"v": points[::2], "i": points[1::2]}
        return result

    def _scaled(self, number: int, volts_ratio: float, amps_ratio: float) -> "Baseline":
        baseline = baseline_from(self._peers[number])
        baseline.volts *= volts_ratio
        baseline.amps *= amps_ratio
        baseline.one_sun_amps *= amps_ratio
        baseline.brightest_amps *= amps_ratio
        return baseline


def curve_from(fields: "list[Any]") -> Curve:
    curve = Curve(unpack(fields[0]), unpack(fields[1]), fields[2], fields[3], fields[4])
    curve.day = fields[5] if len(fields) > 5 else None
    return curve
