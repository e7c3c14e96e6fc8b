"""The firmware's diagnosis fed from files instead of from sweeps."""

from ivwatch.curve.buffer import Curve
from ivwatch.diagnosis.judge import judge
from ivwatch.diagnosis.monitor import Monitor
from ivwatch.numeric import kernels
from ivwatch_sim.target.slices import finish
from ivwatch_sim.target.source import unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class FileDiagnosis:
    """Curves arrive as [packed volts, packed amperes, irradiance, temperature, second of day,
    day]. Either of the last two may be None.
    """

    def __init__(self) -> None:
        self.monitor = Monitor(lambda kind, detail: None)

    def kernels(self) -> str:
        return kernels.NAME

    def learn(self, curves: "list[list[Any]]") -> None:
        for curve in map(_curve, curves):
            self.monitor.learn(curve, finish(judge(curve, None)))

    def commission(self) -> int:
        """Fit the baseline. Returns the number of sweeps that it rests on."""
        finish(self.monitor.finish_commissioning())
        return self.monitor.baseline.sweeps if self.monitor.baseline else 0

    def examine(self, curves: "list[list[Any]]") -> "list[dict[str, Any]]":
        results = []
        for curve in map(_curve, curves):
            result = finish(self.monitor.examine(curve)).as_dict()
            result["alarms"] = sorted(self.monitor.alarms.active)
            results.append(result)
        return results

    def alarms(self) -> "list[dict[str, Any]]":
        return self.monitor.alarms.as_list()

    def trend(self) -> "list[float] | None":
        """The points of loss gained in a month, and the standard uncertainty of that."""
        trend = self.monitor.early.history.trend()
        return [100 * share for share in trend] if trend else None


def _curve(fields: "list[Any]") -> Curve:
    curve = Curve(unpack(fields[0]), unpack(fields[1]), fields[2], fields[3], fields[4])
    curve.day = fields[5] if len(fields) > 5 else None
    return curve
