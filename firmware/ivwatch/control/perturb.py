"""Perturb and observe: the plain hill climber, and the interface that every tracker shares."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.curve.buffer import SweepBuffer
    from ivwatch.hardware import Limits
    from ivwatch.store.settings import Settings

TYPICAL_VMP = 0.8  # of Voc


class PerturbObserve:
    def __init__(self, limits: "Limits", settings: "Settings") -> None:
        self.limits = limits
        self.settings = settings
        self.volts = limits.max_volts  # the command
        self.voc = limits.max_volts
        self.wants_sweep = False
        self._direction = -1.0
        self._watts = 0.0

    def start(self, voc: float) -> None:
        self.voc = voc
        self.move_to(TYPICAL_VMP * voc)

    def move_to(self, volts: float) -> None:
        self.volts = self.limits.clamp(volts)
        self._watts = 0.0

    def update(self, volts: float, amps: float, elapsed_ms: int) -> None:
        """Take one control period's reading and set `self.volts`."""
        watts = volts * amps
        if watts < self._watts:
            self._direction = -self._direction
        self._watts = watts
        wanted = self.volts + self._direction * self.voc * self.settings.step_permille / 1000
        self.volts = self.limits.clamp(wanted)
        if self.volts != wanted:
            self._direction = -self._direction

    def swept(self, curve: "SweepBuffer") -> None:
        """Hear of a finished sweep. Plain P&O stays on its own hill."""
        self.voc = curve.v[0]
        self.wants_sweep = False
