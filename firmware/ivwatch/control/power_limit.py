"""The limit on all inputs together: the lower of the setting and what a plant controller asks for.

It has a file of its own, so that a restart never loosens it, however often it changes.
"""

from ivwatch.const import const
from ivwatch.store.files import Bundle

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping
    from typing import Any

    from ivwatch.clock import Clock
    from ivwatch.control.budget import Budget
    from ivwatch.store.configuration import Configuration
    from ivwatch.store.files import StateFiles

WHOLE_SHARE = 10_000  # a controller's share of the rating counts in hundredths of a percent
# What the controller last asked for. These words are stored, and name the source of a limit.
_NOTHING = const("none")
_ASKED = const("controller")
_FALLEN_BACK = const("fallback")
_NO_LIMIT = const(1 << 29)
# Each save is paid off by this much time. A looser limit leaves half the credit to tighter ones.
_SAVE_COST_S = const(300)
_CREDIT_S = const(12 * _SAVE_COST_S)
# The setting has a few saves of its own, so that a busy controller cannot use up the installer's.
_OWN_COST_S = const(3600)
_OWN_CREDIT_S = const(2 * _OWN_COST_S)
_LOOK_AGAIN_S = const(10)


class PowerLimit:
    def __init__(
        self,
        budget: "Budget",
        rated_watts: float,
        configuration: "Configuration",
        clock: "Clock",
        files: "StateFiles",
        log: "Callable[[str, str], None]",
    ) -> None:
        self._budget, self._clock, self._log = budget, clock, log
        self._settings = settings = configuration.settings
        self.rated_watts = rated_watts
        # Earlier firmware kept the setting with the others, and had no such file.
        saved: Any = Bundle(
            watts=settings.power_limit_w, mode=_NOTHING, share=WHOLE_SHARE, revert_s=0
        )
        self._saved, self._file = saved, files.open("limit", saved, 0)
        files.pressing = self._file
        settings.power_limit_w = saved.watts
        self.mode: str = saved.mode
        self.share: int = saved.share
        self.revert_s: int = saved.revert_s
        self.watts: int | None = None
        self.source = _NOTHING
        self._asked_at_s = self._changed_at_s = self._paid_at_s = self._own_paid_at_s = 0
        self._look_at_s = _NO_LIMIT
        configuration.watch("power_limit_w", self._update)
        configuration.watch("fallback_limit_w", self._update)

    def enabled(self) -> bool:
        return self.mode == _ASKED

    def reverts_in_s(self) -> "int | None":
        if self.mode != _ASKED or not self.revert_s:
            return None
        return max(self._asked_at_s + self.revert_s - self._clock.uptime_s, 0)

    def ask(self, asked: "Mapping[str, int]") -> None:
        """What a controller has written. Each write starts the revert time again."""
        self.share = asked.get("limit_share", self.share)
        self.revert_s = asked.get("limit_revert_s", self.revert_s)
        if "limit_enabled" in asked:
            self.mode = _ASKED if asked["limit_enabled"] else _NOTHING
        self._asked_at_s = self._clock.uptime_s
        self._update()

    def step(self) -> bool:
        now_s = self._clock.uptime_s
        if self.revert_s and self.mode == _ASKED and now_s > self._asked_at_s + self.revert_s:
            self.mode = _FALLEN_BACK
            self._update()
            self._log("limit", f"controller silent for {self.revert_s} s: fall-back")
        elif now_s >= self._look_at_s:
            self._save()
        return False

    def _update(self, _: object = None) -> None:
        own, asked = _number(self._settings.power_limit_w), self._asked_watts(self)
        lowest = min(own, asked)
        watts = None if lowest == _NO_LIMIT else lowest
        if watts != self.watts:
            self.watts, self._changed_at_s = watts, self._clock.uptime_s
            self._budget.set_power_limit(watts)
        self.source = _NOTHING if watts is None else "setting" if own <= asked else self.mode
        self._save()

    def _asked_watts(self, state: "Any") -> int:
        if state.mode == _ASKED and state.share < WHOLE_SHARE:
            share: int = state.share
            return round(self.rated_watts * share / WHOLE_SHARE)
        return _number(self._settings.fallback_limit_w if state.mode == _FALLEN_BACK else None)

    def _save(self) -> None:
        """Store the limit as it is while there is credit. Without any, store a tighter one as zero,
        which no later limit can undercut.
        """
        saved, now_s, watts = self._saved, self._clock.uptime_s, self._settings.power_limit_w
        same_timer = self.mode == saved.mode and self.revert_s == saved.revert_s
        if same_timer and watts == saved.watts and self.share == saved.share:
            self._look_at_s = _NO_LIMIT
            return
        self._look_at_s = now_s + _LOOK_AGAIN_S
        own_fell = _number(watts) < _number(saved.watts)
        asked_fell = self._asked_watts(self) < self._asked_watts(saved)
        settled = now_s >= self._changed_at_s + _SAVE_COST_S
        worth_it = own_fell or asked_fell or settled or not same_timer
        if self._paid_at_s - now_s < (_CREDIT_S if worth_it else _CREDIT_S // 2):
            saved.watts, saved.mode, saved.share = watts, self.mode, self.share
            saved.revert_s = self.revert_s
        else:
            if watts != saved.watts and self._own_paid_at_s - now_s <= _OWN_CREDIT_S:
                saved.watts = watts
                self._own_paid_at_s = max(self._own_paid_at_s, now_s) + _OWN_COST_S
            elif own_fell:
                saved.watts = 0
            elif not asked_fell:
                return
            if asked_fell:
                saved.mode, saved.share, saved.revert_s = _ASKED, 0, self.revert_s
        self._paid_at_s = max(self._paid_at_s, now_s) + _SAVE_COST_S
        self._file.changed(urgent=True)


def _number(watts: "int | None") -> int:
    return _NO_LIMIT if watts is None else watts
