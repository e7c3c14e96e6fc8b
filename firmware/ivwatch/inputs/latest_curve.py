"""An input's newest curve, kept whole for clients that read it in several pieces."""

from array import array

from ivwatch.curve.buffer import EXPECTED_POINTS, SWEEP_POINTS
from ivwatch.diagnosis.expected import expected_curve
from ivwatch.diagnosis.verdict import Verdict

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ivwatch.curve.buffer import Curve
    from ivwatch.diagnosis.baseline import Baseline


class CurveCopy:
    def __init__(self) -> None:
        self.v = array("f", bytes(4 * SWEEP_POINTS))
        self.i = array("f", bytes(4 * SWEEP_POINTS))
        self.heading: dict[str, Any] = {"Seq": 0, "Count": 0}
        self.expected: array[float] | None = None  # volts and amperes in turn


class LatestCurve:
    """Two places: a new curve always goes into the one that is not latched."""

    def __init__(self) -> None:
        self._places = (CurveCopy(), CurveCopy())
        self.newest = self.latched = self._places[0]
        self.number = 0
        self.judged: Verdict | None = None  # the last that was enabled: it outlasts the night
        self.judged_at_s: int | None = None

    def latch(self) -> None:
        self.latched = self.newest

    def forget_verdict(self) -> None:
        self.judged = self.judged_at_s = None

    def shift(self, seconds: int) -> None:
        if self.judged_at_s is not None:
            self.judged_at_s += seconds
        for copy in self._places:
            if "Tms" in copy.heading:
                copy.heading["Tms"] += seconds

    def put(
        self, curve: "Curve", verdict: Verdict, baseline: "Baseline | None", now_s: int
    ) -> None:
        self.newest = copy = self._places[self.latched is self._places[0]]
        self.number += 1
        for index in range(curve.count):
            copy.v[index], copy.i[index] = curve.v[index], curve.i[index]
        copy.heading = {
            "Seq": self.number,
            "Tms": now_s,
            "Count": curve.count,
            "G": curve.irradiance,
            "T": curve.temperature,
            "Judged": int(verdict.enabled),
            "Reason": verdict.reason,
        }
        measured = verdict.parameters
        if measured:
            copy.heading.update({"Isc": measured.isc, "Voc": measured.voc, "Pmp": measured.pmp})
        copy.expected = None
        if baseline and verdict.loss:
            amps, voc = verdict.loss.when_sound
            copy.expected = array("f", expected_curve(baseline, amps, voc, EXPECTED_POINTS))
        if verdict.enabled:
            self.judged, self.judged_at_s = Verdict(), now_s  # only what the registers show
            self.judged.findings, self.judged.loss = verdict.findings, verdict.loss
