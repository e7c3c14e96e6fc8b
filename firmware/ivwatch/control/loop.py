"""Runs each input's controller when it is due, and feeds the watchdog while all are healthy."""

from ivwatch.control.budget import Budget
from ivwatch.debug import describe_error

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from ivwatch.control.controller import Controller
    from ivwatch.hardware import Board


class ControlLoop:
    def __init__(
        self,
        board: "Board",
        controllers: "Sequence[Controller]",
        log_error: "Callable[[Exception], None]",
    ) -> None:
        self._board, self._controllers, self._log_error = board, controllers, log_error
        self.budget = Budget(board, controllers)
        self.excursion = False  # whether some input is in a sweep, a scan or a start
        self._broken: list[Controller] = []  # those whose last step raised

    def step(self, elapsed_ms: int) -> int:
        """Returns the milliseconds until a controller is next due."""
        wait_ms = 1 << 20
        acted = excursion = False
        inhibit = None
        for control in self._controllers:
            if control.due_ms > elapsed_ms:
                control.due_ms -= elapsed_ms
            else:
                try:
                    if not acted:
                        inhibit = self.budget.update(self.excursion)
                        acted = True
                    control.step(elapsed_ms, inhibit)
                    if self._broken and control in self._broken:
                        self._broken.remove(control)
                except Exception as error:
                    self._fail(control, error)
            if control.due_ms < wait_ms:
                wait_ms = control.due_ms
            if control.excursion:
                excursion = True
        self.excursion = excursion
        if not self._broken:
            self._board.feed_watchdog()
        return wait_ms

    def _fail(self, control: "Controller", error: Exception) -> None:
        if control not in self._broken:
            self._broken.append(control)
        try:
            control.trip("exception in control: " + describe_error(error))
        except Exception as worse:  # the stage may still be on; the starved watchdog will end that
            self._log_error(worse)
