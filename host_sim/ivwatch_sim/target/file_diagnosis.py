"""The firmware's diagnosis fed from files instead of from sweeps."""

from ivwatch.diagnosis.judge import judge
from ivwatch.diagnosis.monitor import Monitor
from ivwatch.numeric import kernels
from ivwatch_sim.target.file_references import FileReferences, curve_from
from ivwatch_sim.target.slices import finish

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class FileDiagnosis(FileReferences):
    """Curves of one array, in order: they also vote on its alarms."""

    def __init__(self) -> None:
        super().__init__()
        self.monitor = Monitor(lambda kind, detail: None)

    def kernels(self) -> str:
        return kernels.NAME

    def learn(self, curves: "list[list[Any]]") -> None:
        for curve in map(curve_from, curves):
            self.monitor.learn(curve, finish(judge(curve, None)))

    def commission(self) -> int:
        """Fit the baseline. Returns the number of sweeps that it rests on."""
        finish(self.monitor.finish_commissioning())
        return self.monitor.baseline.sweeps if self.monitor.baseline else 0

    def examine(self, curves: "list[list[Any]]") -> "list[dict[str, Any]]":
        results = []
        for curve in map(curve_from, curves):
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
