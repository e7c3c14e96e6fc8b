"""Everything that a port can change, and the policy for each. The hard limits are not here."""

from ivwatch.clock import EARLIEST_S
from ivwatch.comms.table import INPUT_SETTINGS, SETTING_POINTS
from ivwatch.const import const
from ivwatch.control.power_limit import WHOLE_SHARE
from ivwatch.store.settings import COUNTS, check

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ivwatch.clock import Clock
    from ivwatch.comms.access import Access
    from ivwatch.control.power_limit import PowerLimit
    from ivwatch.inputs.sweep_schedule import SweepSchedule
    from ivwatch.store.configuration import Configuration
    from ivwatch.store.events import EventLogger
    from ivwatch.store.files import StateFile

# Modbus exception codes
LOCKED, NO_SUCH_REGISTER, BAD_VALUE, BUSY = 1, 2, 3, 6

SETTINGS = tuple(name for _, name in SETTING_POINTS)
SWEEP_GAP_S = 30
# Model 123. The last two are not implemented, and take only a value that asks for nothing.
_CONTROLS = ("limit_share", "limit_revert_s", "limit_enabled", "connect", "idle")
_REMOTE = ("clock", "power_limit_w") + _CONTROLS
_QUIET_S = const(3600)
_LATEST_CLOCK = const(3_155_760_000)  # 2100


def setting_names(inputs: int) -> "tuple[str, ...]":
    own = [name + str(index + 1) for index in range(inputs) for name in INPUT_SETTINGS]
    return SETTINGS + ("datasheet",) + tuple(own)


class Refused(Exception):
    def __init__(self, code: int, why: str) -> None:
        super().__init__(why)
        self.code, self.why = code, why


class Commands:
    def __init__(
        self,
        sweeps: "SweepSchedule",
        configuration: "Configuration",
        clock: "Clock",
        logger: "EventLogger",
        access: "Access",
        counters: "StateFile",
        limit: "PowerLimit",
    ) -> None:
        """`counters` is the file that holds the clock and the count of wrong codes."""
        self._sweeps, self._configuration, self._clock = sweeps, configuration, clock
        self._logger, self._access, self._counters = logger, access, counters
        self._limit = limit
        self._next_sweep_s = self._limit_is_news_s = 0
        self.settings = setting_names(len(sweeps.inputs))

    def run(self, changes: "Sequence[tuple[str, Any]]", port: str) -> None:
        """Check every change, and only then make them. Raises Refused."""
        for name, value in changes:
            self._check(name, value, port)
        if changes[0][0] in _CONTROLS:  # no request reaches from there into another model
            self._control(dict(changes), port)
            return
        for name, value in changes:
            if name == "unlock":  # first, because a wrong code refuses the rest
                self._unlock(value, port)
        for name, value in changes:
            if name != "unlock":
                self._apply(name, value, port)

    def _check(self, name: str, value: "Any", port: str) -> None:
        if name in self.settings:
            try:
                check(name, value)
            except ValueError as error:
                raise Refused(BAD_VALUE, str(error)) from None
        elif name in ("connect", "idle"):
            if value not in (None, int(name == "connect")):
                raise Refused(BAD_VALUE, "not implemented")
        else:
            lowest, highest = {
                "sweep": (1, 1),
                "unlock": (0, 999_999_999),
                "relearn": (1, len(self._sweeps.inputs)),
                "clock": (EARLIEST_S, _LATEST_CLOCK),
                "limit_share": (0, WHOLE_SHARE),
                "limit_revert_s": (0, 0xFFFE),
                "limit_enabled": (0, 1),
            }.get(name, (0, -1))
            if highest < 0:
                raise Refused(NO_SUCH_REGISTER, f"'{name}' cannot be set")
            if type(value) is not int or not lowest <= value <= highest:
                raise Refused(BAD_VALUE, f"{name} takes a whole number from {lowest} to {highest}")

        if port == "broadcast" and name not in ("sweep",) + _REMOTE:
            raise Refused(LOCKED, "not for every unit at once")
        if name == "sweep":
            if self._clock.uptime_s < self._next_sweep_s:
                raise Refused(BUSY, f"one sweep request in {SWEEP_GAP_S} s")
        elif name == "unlock":
            if value and self._access.lock_out_s():
                raise Refused(BUSY, f"too many wrong codes; wait {self._access.lock_out_s()} s")
        elif not (
            self._access.unlocked()
            or (name in _REMOTE and self._configuration.get("remote_control"))
        ):
            raise Refused(LOCKED, "locked: give the unlock code, or hold the service input")

    def _unlock(self, code: int, port: str) -> None:
        if not code:
            self._access.lock()
            return
        failures = self._access.failures
        right = self._access.try_code(code)
        if self._access.failures != failures:
            self._counters.changed(urgent=True)
        if not right:
            self._logger.log("refused", f"wrong unlock code on {port}")
            raise Refused(BAD_VALUE, "wrong code")
        self._logger.log("unlocked", port)

    def _control(self, asked: "dict[str, int]", port: str) -> None:
        limit = self._limit
        before = limit.watts
        if limit.source == "fallback":  # that was logged, and so is its end
            self._limit_is_news_s = 0
        limit.ask(asked)
        if limit.watts != before:
            self._log_limit(f"{port}: limit in force = {limit.watts}")

    def _log_limit(self, text: str) -> None:
        """A controller may move it every second, which must not flush the log."""
        now_s = self._clock.uptime_s
        if now_s >= self._limit_is_news_s or not self._configuration.get("remote_control"):
            self._logger.log("changed", text)
        self._limit_is_news_s = now_s + _QUIET_S

    def _apply(self, name: str, value: "Any", port: str) -> None:
        if name == "remote_control" and not value:  # nobody would be left to lift its limit
            self._control({"limit_enabled": 0}, port)
        if name == "sweep":
            self._next_sweep_s = self._clock.uptime_s + SWEEP_GAP_S
            self._sweeps.request()
            return
        if name == "relearn":
            self._sweeps.relearn(value - 1)
        elif name == "clock":
            self._set_clock(value, port)
            return
        elif value == self._configuration.get(name):
            return
        else:
            self._configuration.change(name, value)
            if name == "power_limit_w":
                self._log_limit(f"{port}: {name} = {value}")
                return
            if name == "datasheet":
                for each in self._sweeps.inputs:
                    each.sheet_changed()
            elif name in COUNTS and self._configuration.get("datasheet"):
                self._sweeps.inputs[int(name[-1]) - 1].sheet_changed()
        self._logger.log("changed", f"{port}: {name} = {value}")

    def _set_clock(self, second: int, port: str) -> None:
        """What this run has stamped with an unset clock moves too."""
        moved_s = second - self._clock.now_s()
        if self._clock.now_s() < EARLIEST_S:
            self._logger.events.shift(moved_s)
            for each in self._sweeps.inputs:
                each.latest.shift(moved_s)
        self._clock.set(second)
        if abs(moved_s) > 2:  # a logger that keeps the clock in step changes nothing
            self._counters.changed()
            self._logger.log("changed", f"{port}: clock moved by {moved_s} s")
