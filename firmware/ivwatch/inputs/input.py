"""One DC input, with everything that belongs to it."""

from ivwatch.const import const
from ivwatch.control.controller import Controller
from ivwatch.diagnosis.monitor import Monitor
from ivwatch.diagnosis.references import SHAPE
from ivwatch.inputs.energy_history import EnergyHistory
from ivwatch.inputs.latest_curve import LatestCurve
from ivwatch.inputs.power_sampler import PowerSampler
from ivwatch.model.power import PowerModel
from ivwatch.store.files import Bundle

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.clock import Clock
    from ivwatch.curve.buffer import Curve
    from ivwatch.diagnosis.verdict import Verdict
    from ivwatch.hardware import Board
    from ivwatch.inputs.dark_iv import DarkIV
    from ivwatch.store.events import EventLogger
    from ivwatch.store.files import StateFiles
    from ivwatch.store.settings import Settings

_HIDES_VOC = const(0.27)  # of Imp: with more through the diode, no line reaches Voc
_REST_S = const(3600)  # between two writes of what an input has learned


class Input:
    def __init__(
        self,
        index: int,
        board: "Board",
        settings: "Settings",
        clock: "Clock",
        files: "StateFiles",
        logger: "EventLogger",
    ) -> None:
        self.index = index
        self._settings, self._clock, self._logger = settings, clock, logger
        stage, number = board.stages[index], index + 1
        self.monitor = Monitor(self.log)
        self.history = EnergyHistory()
        self.latest = LatestCurve()
        self.model = PowerModel()
        learned = Bundle(monitor=self.monitor, diary=self.history)  # the names in format 1
        self.file = files.open(f"input{number}", learned, _REST_S)
        model_file = files.open(f"model{number}", self.model, 0)
        self.control: Controller
        self.dark: DarkIV | None = None
        if stage.limits.reverse:  # no other board loads this code
            from ivwatch.control.reversible import ReversibleController
            from ivwatch.inputs import dark_iv

            self.control = reversible = ReversibleController(stage, settings, self.log)
            self.dark = dark_iv.DarkIV(reversible, self.monitor, board, settings, clock, self.log)
            self.dark.keep_in(files.open(f"dark{number}", self.dark, 0), self.file)
        else:
            self.control = Controller(stage, settings, self.log)
        self.sampler = PowerSampler(
            model_file, self.control, self.monitor, self.history, board, settings, self.log
        )

    def hear(self, curve: "Curve", verdict: "Verdict") -> None:
        """Pass a judged sweep on to all that use it."""
        sheet = self.monitor.sheet
        reference = sheet.baseline if sheet else self.monitor.baseline
        self.latest.put(curve, verdict, reference, self._clock.now_s())
        self.sampler.hear(curve, verdict)
        if self.dark:
            self.dark.hear(curve, verdict)
        self.history.hear(verdict, self._clock.uptime_s)

    def relearn(self) -> None:
        """After a repair: learn the baseline and the power model again."""
        self.monitor.recommission("commanded")
        self.sampler.relearn()
        if self.dark:
            self.dark.relearn()
        self.latest.forget_verdict()

    def sheet_changed(self) -> None:
        """What commissioning has seen so far was judged by other figures."""
        self.monitor.sheet, learning = None, self.monitor.commissioning
        if learning and learning.bright:
            self.monitor.recommission("data sheet")
            self.latest.forget_verdict()

    def recent_lost_wh(self) -> int:
        """Since the last day that ended without an alarm."""
        return self.history.lost_wh - self.history.settled_wh

    def blind_spots(self) -> "list[str]":
        """Why some fault could not be seen now, as the keys of `messages.cannot_judge`."""
        control, judged = self.control, self.latest.judged
        if self.monitor.limited:
            return ["low_limit" if control.limit_too_low() else "limit"] + ["learning"] * (
                not self.monitor.baseline
            )
        if control.envelope.diode_amps > _HIDES_VOC * control.operating_point[1] > 0 and (
            control.envelope.diode_amps > control.limits.some_amps
        ):
            return ["bus"] + ["learning"] * (not self.monitor.baseline)
        sheet = self.monitor.sheet
        if sheet and sheet.misfit:
            return ["misfit", "learning"]
        spots = ["sheet" if self._settings.datasheet else "learning"] * (not self.monitor.baseline)
        loss = judged and judged.loss
        ends = (("current", loss.current), ("voltage", loss.voltage)) if loss else ()
        return spots + [name for name, deficit in ends if deficit.basis == SHAPE]

    def log(self, kind: str, detail: str) -> None:
        self._logger.log(kind, detail, self.index)
        self.file.changed(urgent="commission" in kind)
