"""The controller of a stage that can also feed its module. Only such a board loads this."""

from ivwatch.const import const
from ivwatch.control.controller import SLEEP, Controller

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from ivwatch.control.moves import Reading

_BEYOND = const(1.05)  # of a limit


class ReversibleController(Controller):
    feeding: "Generator[int, Reading, Any] | None" = None
    fed: "Any" = None  # what the last feeding returned, or the exception that ended it

    def feed(self, work: "Generator[int, Reading, Any]") -> None:
        """Lend the sleeping stage to `work`, which yields waits and is sent readings."""
        assert self.state == SLEEP
        self.fed = None
        self.feeding = self.excursion = work  # type: ignore[assignment]
        try:
            self.due_ms = next(work)
        except Exception:
            self._stop(SLEEP)
            raise

    def step(self, elapsed_ms: int, inhibit: "str | None") -> None:
        if not self.feeding:
            super().step(elapsed_ms, inhibit)
            return
        volts, amps = reading = self.stage.read()
        limits = self.limits.reverse
        assert limits
        allowed = min(limits.max_amps, limits.max_watts / max(volts, 1.0))
        if not (abs(amps) < _BEYOND * allowed and -1 < volts <= self.limits.max_volts):
            inhibit = inhibit or "the module takes more than the stage may give"
        if inhibit:
            self.fed = OSError(inhibit)
        else:
            try:
                self.due_ms = self.feeding.send(reading)
                return
            except StopIteration as ended:
                self.fed = ended.value
            except Exception as problem:
                self.fed = problem
        self._stop(SLEEP)

    def _stop(self, state: str) -> None:
        self.feeding = None
        super()._stop(state)
