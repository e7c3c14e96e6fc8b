"""Enters each input's energy in its daily history, and keeps the lifetime counts on flash."""

from ivwatch.clock import DAY_S, EARLIEST_S
from ivwatch.const import const
from ivwatch.store.files import Bundle

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ivwatch.clock import Clock
    from ivwatch.inputs.input import Input
    from ivwatch.store.files import StateFiles
    from ivwatch.store.settings import Settings

_EVERY_S = const(60)
_UNSET_DAYS = EARLIEST_S // DAY_S - 1


class Metering:
    def __init__(
        self,
        inputs: "Sequence[Input]",
        settings: "Settings",
        clock: "Clock",
        files: "StateFiles",
        access: object,
    ) -> None:
        """The clock and `access`, with its count of wrong codes, share the counters' file."""
        self._inputs, self._settings, self._clock = inputs, settings, clock
        self._meters = meters = [each.control.energy for each in inputs]
        named = {f"energy{k + 1}": meter for k, meter in enumerate(meters)}
        self.file = files.open("counters", Bundle(clock=clock, access=access, **named), _EVERY_S)
        self.file.watcher = self._saving
        for each in inputs if self.file.path else ():
            each.control.energy.resume(each.control.limits.max_watts, older=self.file.damaged)
        self._counted_wh = [meter.wh for meter in meters]
        self._day = self._today()
        self._due_s = 0

    def step(self) -> bool:
        if self._clock.uptime_s >= self._due_s:
            self._due_s = self._clock.uptime_s + _EVERY_S
            self._add_up()
        return False

    def _add_up(self) -> None:
        before, self._day = self._day, self._today()
        for each, meter in zip(self._inputs, self._meters):
            if before < _UNSET_DAYS <= self._day:
                each.history.shift(self._day - before)
            new_wh, self._counted_wh[each.index] = meter.wh - self._counted_wh[each.index], meter.wh
            if before != self._day and not each.monitor.alarms.any_news():
                each.history.settled_wh = each.history.lost_wh
            each.history.add(self._day, new_wh)
            if new_wh:
                each.file.changed()
            if meter.needs_saving(idle=not new_wh):
                self.file.changed()

    def _saving(self, done: bool) -> None:
        for meter in self._meters:
            meter.saving(done)

    def _today(self) -> int:
        return max(self._clock.now_s() + 60 * self._settings.utc_offset_min, 0) // DAY_S
