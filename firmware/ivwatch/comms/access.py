"""Who may change things. Modbus has no authentication, so the board is locked by default."""

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.clock import Clock
    from ivwatch.hardware import Board

OPEN_S = 600
_TRIES = const(5)
_FIRST_LOCK_OUT_S = const(900)
_MOST_DOUBLINGS = const(6)


class Access:
    STATE = ("failures",)

    def __init__(self, board: "Board", clock: "Clock") -> None:
        self._board, self._clock = board, clock
        self.failures = 0  # stored, so that a restart begins the lock-out again
        self._failed_at_s = 0
        self._open_until_s = 0

    def unlocked(self) -> bool:
        return self._clock.uptime_s < self._open_until_s or self._board.service_input()

    def lock_out_s(self) -> int:
        """How long no code will be heard."""
        if self.failures < _TRIES:
            return 0
        length_s = _FIRST_LOCK_OUT_S << min(self.failures - _TRIES, _MOST_DOUBLINGS)
        return max(self._failed_at_s + length_s - self._clock.uptime_s, 0)

    def try_code(self, code: int) -> bool:
        if code == self._board.nameplate.unlock_code:
            self.failures, self._open_until_s = 0, self._clock.uptime_s + OPEN_S
            return True
        self.failures, self._failed_at_s = min(self.failures + 1, 99), self._clock.uptime_s
        return False

    def lock(self) -> None:
        self._open_until_s = 0
