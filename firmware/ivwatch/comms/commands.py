"""Everything that a port can change, and the policy for each. The hard limits are not here."""

from ivwatch.clock import EARLIEST_S
from ivwatch.store.settings import check

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ivwatch.app import App

# Modbus exception codes
LOCKED, NO_SUCH_REGISTER, BAD_VALUE, BUSY = 1, 2, 3, 6

SETTINGS = (
    "name",
    "unit",
    "tracker",
    "sweep_interval_s",
    "commissioning_sweeps",
    "learning_days",
    "remote_control",
    "utc_offset_min",
    "power_limit_w",
    "cells",
)
SWEEP_GAP_S = 30
_REMOTE = ("clock", "power_limit_w")
_LATEST_CLOCK = 3_155_760_000  # 2100


class Refused(Exception):
    def __init__(self, code: int, why: str) -> None:
        super().__init__(why)
        self.code, self.why = code, why


class Commands:
    def __init__(self, app: "App") -> None:
        self._app = app
        self._next_sweep_s = 0
        self.settings = SETTINGS + tuple(f"input_name{k + 1}" for k in range(len(app.inputs)))

    def run(self, changes: "Sequence[tuple[str, Any]]", port: str) -> None:
        """Check every change, and only then make them. Raises Refused."""
        for name, value in changes:
            self._check(name, value, port)
        for name, value in changes:
            if name == "unlock":  # first, because a wrong code refuses the rest
                self._unlock(value, port)
        for name, value in changes:
            if name != "unlock":
                self._apply(name, value, port)

    def _check(self, name: str, value: "Any", port: str) -> None:
        app = self._app
        if name in self.settings:
            try:
                check(name, value)
            except ValueError as error:
                raise Refused(BAD_VALUE, str(error)) from None
        else:
            lowest, highest = {
                "sweep": (1, 1),
                "unlock": (0, 999_999_999),
                "relearn": (1, len(app.inputs)),
                "clock": (EARLIEST_S, _LATEST_CLOCK),
            }.get(name, (0, -1))
            if highest < 0:
                raise Refused(NO_SUCH_REGISTER, f"'{name}' cannot be set")
            if type(value) is not int or not lowest <= value <= highest:
                raise Refused(BAD_VALUE, f"{name} takes a whole number from {lowest} to {highest}")

        if port == "broadcast" and name not in ("sweep",) + _REMOTE:
            raise Refused(LOCKED, "not for every unit at once")
        if name == "sweep":
            if app.clock.uptime_s < self._next_sweep_s:
                raise Refused(BUSY, f"one sweep request in {SWEEP_GAP_S} s")
        elif name == "unlock":
            if value and app.access.lock_out_s():
                raise Refused(BUSY, f"too many wrong codes; wait {app.access.lock_out_s()} s")
        elif not (app.access.unlocked() or (name in _REMOTE and app.settings.remote_control)):
            raise Refused(LOCKED, "locked: give the unlock code, or hold the service input")

    def _unlock(self, code: int, port: str) -> None:
        app = self._app
        if not code:
            app.access.lock()
            return
        failures = app.access.failures
        right = app.access.try_code(code)
        if app.access.failures != failures:
            app.keeper.changed("counters", urgent=True)
        if not right:
            app.log("refused", f"wrong unlock code on {port}")
            raise Refused(BAD_VALUE, "wrong code")
        app.log("unlocked", port)

    def _apply(self, name: str, value: "Any", port: str) -> None:
        app = self._app
        if name == "sweep":
            self._next_sweep_s = app.clock.uptime_s + SWEEP_GAP_S
            app.survey.request()
            return
        if name == "relearn":
            app.relearn(value - 1)
        elif name == "clock":
            moved_s = app.set_clock(value)
            if abs(moved_s) > 2:  # a logger that keeps the clock in step changes nothing
                app.log("changed", f"{port}: clock moved by {moved_s} s")
            return
        elif value == app.setting(name):
            return
        else:
            app.change_setting(name, value)
        app.log("changed", f"{port}: {name} = {value}")
