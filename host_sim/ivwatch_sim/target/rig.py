"""The firmware on a virtual board, stepped through simulated time."""

import math

from ivwatch.app import App
from ivwatch.clock import TICKS_MASK
from ivwatch.diagnosis.messages import cannot_judge, messages
from ivwatch.store.settings import Settings
from ivwatch_sim.target.board import Noise, VirtualBoard
from ivwatch_sim.target.converter import Converter
from ivwatch_sim.target.source import Source, unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ivwatch.curve.buffer import Curve
    from ivwatch.diagnosis.verdict import Verdict
    from ivwatch.inputs.input import Input

_STEPS_IN_A_SLICE = 5  # a slice of diagnosis takes as long as this many control steps


class Rig:
    def __init__(self, design: "dict[str, Any]", settings: "dict[str, Any]", start_ms: int) -> None:
        self.converters = [Converter(Source(), design) for _ in range(design["inputs"])]
        self.board = VirtualBoard(self.converters, design, Noise(unpack(design["noise"])))
        self.app = App(self.board, Settings(settings))
        self.app.sweeps.listeners.append(self._record)
        self.now_ms = self._start_ms = self._due_ms = start_ms
        self._tick_offset: int = design["first_tick_ms"] - start_ms
        self._step_ms = math.ceil(design["work_ms"])
        self._slice_ms = math.ceil(_STEPS_IN_A_SLICE * design["work_ms"])
        self._sweeps: list[dict[str, Any]] = []
        self._events_sent = self.app.events.count - len(self.app.files.notes)  # not the boot
        self._power_limits = list(design["power_limits"])

    def run(self, frames: "list[list[list[Any]]]", until_ms: int) -> "dict[str, Any]":
        """Take each input's new frames, run to `until_ms`, and report what happened."""
        for converter, new in zip(self.converters, frames):
            converter.source.extend(new)
            if self.now_ms == self._start_ms < until_ms:  # the array was there before power-up
                converter.source.seek(self.now_ms)
                converter.volts = converter.source.voc
        while self._power_limits and self._power_limits[0][0] < until_ms:
            at_ms, watts = self._power_limits.pop(0)
            self.advance(at_ms)
            self.app.budget.set_power_limit(watts)
        self.advance(until_ms)
        app = self.app
        events = app.events.since(self._events_sent)
        self._events_sent = app.events.count
        sweeps, self._sweeps = self._sweeps, []
        return {
            "sweeps": sweeps,
            "events": [
                [self.now_ms + 1000 * (event[1] - app.clock.now_s())] + event[2:5]
                for event in events
            ],
            "joules": [converter.joules for converter in self.converters],
            "volts": [converter.volts for converter in self.converters],
        }

    def advance(self, until_ms: int) -> None:
        app, converters, offset = self.app, self.converters, self._tick_offset
        step = app.step
        now_ms, due_ms = self.now_ms, self._due_ms
        while now_ms < until_ms:
            next_ms = due_ms if due_ms < until_ms else until_ms
            for converter in converters:
                converter.advance(next_ms, next_ms - now_ms)
            self.now_ms = now_ms = next_ms
            if now_ms == due_ms:
                wait_ms = step((now_ms + offset) & TICKS_MASK)
                busy_ms = self._slice_ms if app.resting else self._step_ms
                due_ms += wait_ms if wait_ms > busy_ms else busy_ms
        self._due_ms = due_ms

    def wake(self) -> None:
        """Bytes have arrived, which a board that polls its ports would soon see."""
        self._due_ms = min(self._due_ms, self.now_ms + 1)

    def summary(self) -> "list[dict[str, Any]]":
        return [
            dict(_summary(each), peak_inductor_amps=converter.most_amps)
            for each, converter in zip(self.app.inputs, self.converters)
        ]

    def _record(self, index: int, curve: "Curve", verdict: "Verdict") -> None:
        sweep = verdict.as_dict()
        sweep["ms"], sweep["input"] = self.now_ms, index + 1
        sweep["v"] = [curve.v[k] for k in range(curve.count)]
        sweep["i"] = [curve.i[k] for k in range(curve.count)]
        self._sweeps.append(sweep)


def _summary(each: "Input") -> "dict[str, Any]":
    control, dark = each.control, each.dark
    alarms = each.monitor.alarms.as_list()
    return {
        "state": control.state,
        "sweeps": control.sweeps,
        "scans": control.scans,
        "metered_wh": control.energy.wh,
        "commissioned": each.monitor.baseline is not None,
        "alarms": alarms,
        "messages": messages(alarms, each.recent_lost_wh() / 1000),
        "cannot_judge": cannot_judge(each.blind_spots()),
        "stage": control.profile.as_dict(),
        "model": each.sampler.status(),
        "dark": dark and dict(dark.latest, mode=dark.mode, note=dark.note, changes=dark.changes),
    }
