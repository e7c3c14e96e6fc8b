"""What the board remembers: which state goes into which file, and the daily accounts."""

from ivwatch.clock import EARLIEST_S
from ivwatch.diagnosis.verdict import YES
from ivwatch.store.keeper import Bundle

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.app import App
    from ivwatch.curve.buffer import Curve
    from ivwatch.diagnosis.verdict import Verdict

_DAY_S = 86_400
_ACCOUNTS_S = 60
_LONGEST_SWEEP_GAP_S = 1800
_UNSET_DAYS = EARLIEST_S // _DAY_S - 1
# How long each file rests after a write.
_SETTINGS_REST_S, _COUNTERS_REST_S, _EVENTS_REST_S, _LEARNED_REST_S = 300, 60, 300, 3600


class Books:
    def __init__(self, app: "App") -> None:
        self._app = app
        keeper = app.keeper
        keeper.keep("settings", app.settings, _SETTINGS_REST_S)
        keeper.keep("events", app.events, _EVENTS_REST_S)
        meters = {f"energy{k + 1}": source.energy for k, source in enumerate(app.inputs)}
        counters = Bundle(clock=app.clock, access=app.access, **meters)
        notes = len(keeper.notes)
        if keeper.keep("counters", counters, _COUNTERS_REST_S, self._counters_saving):
            for source in app.inputs:
                source.energy.resume(source.limits.max_watts, older=len(keeper.notes) > notes)
        for index, monitor in enumerate(app.monitors):
            learned = Bundle(monitor=monitor, diary=app.diaries[index])
            keeper.keep(f"input{index + 1}", learned, _LEARNED_REST_S)
            keeper.keep(f"model{index + 1}", app.recorders[index].model, 0)
        if len(app.inputs) > 1:
            keeper.keep("siblings", app.survey.siblings, 6 * _LEARNED_REST_S)
        self._counted_wh = [source.energy.wh for source in app.inputs]
        self._swept_at_s = [0] * len(app.inputs)
        self._day = self._today()
        self._due_s = 0

    def step(self) -> bool:
        app = self._app
        if app.clock.uptime_s >= self._due_s and not app.keeper.saving:
            self._due_s = app.clock.uptime_s + _ACCOUNTS_S
            self._add_up()
        link = app.ports.link
        return app.keeper.step(app.clock.uptime_s, not (link and link.busy()))

    def hear(self, index: int, curve: "Curve", verdict: "Verdict") -> None:
        """A faulty sweep's loss stands for the time since the sweep before."""
        app = self._app
        seconds = min(app.clock.uptime_s - self._swept_at_s[index], _LONGEST_SWEEP_GAP_S)
        self._swept_at_s[index] = app.clock.uptime_s
        loss, measured = verdict.power_loss or 0.0, verdict.parameters
        faulty = any(verdict.state(fault) == YES for fault in verdict.findings)
        if faulty and 0 < loss < 1 and measured and measured.pmp:
            app.diaries[index].lose(measured.pmp * loss / (1 - loss) * seconds / 3600)
        if verdict.enabled:
            app.keeper.changed("siblings")

    def _add_up(self) -> None:
        app = self._app
        before, self._day = self._day, self._today()
        for index, source in enumerate(app.inputs):
            diary, energy = app.diaries[index], source.energy
            if before < _UNSET_DAYS <= self._day:
                diary.shift(self._day - before)
            new_wh, self._counted_wh[index] = energy.wh - self._counted_wh[index], energy.wh
            diary.add(self._day, new_wh)
            if new_wh:
                app.keeper.changed(f"input{index + 1}")
            if energy.needs_saving(idle=not new_wh):
                app.keeper.changed("counters")

    def _counters_saving(self, done: bool) -> None:
        for source in self._app.inputs:
            source.energy.saving(done)

    def _today(self) -> int:
        return max(self._app.clock.now_s() + 60 * self._app.settings.utc_offset_min, 0) // _DAY_S
