"""What an input asks of its tracker."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.control.envelope import Envelope
    from ivwatch.control.moves import Excursion
    from ivwatch.curve.buffer import SweepBuffer
    from ivwatch.store.settings import Settings

TYPICAL_VMP = 0.8  # of Voc


class Tracker:
    """A tracker proposes `volts`. The input's limits have the last word."""

    def __init__(self, envelope: "Envelope", settings: "Settings") -> None:
        self.envelope = envelope
        self.limits = envelope.limits
        self.settings = settings
        self.volts = self.limits.top_volts
        self.wants_scan = False
        self.wants_sweep = False

    def start(self) -> None:
        """Begin from open circuit, at `envelope.voc`."""
        self.move_to(TYPICAL_VMP * self.envelope.voc)

    def move_to(self, volts: float) -> None:
        """Go on from here, forgetting the readings so far."""
        self.volts = self.limits.clamp(volts)

    def update(self, volts: float, amps: float, elapsed_ms: int) -> None:
        """Take one control period's reading and set `self.volts`."""
        raise NotImplementedError

    def scan(self) -> "Excursion":
        """Run when `wants_scan` is set."""
        raise NotImplementedError

    def swept(self, curve: "SweepBuffer") -> None:
        """Hear of a finished sweep."""
        self.wants_sweep = False
        self.move_to(self.volts)
