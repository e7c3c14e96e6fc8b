"""A scenario's boards as a plant that runs on while something else keeps the time."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_sim.frames import HOUR_MS, scenario_frames
from ivwatch_sim.runtimes import Runtime
from ivwatch_sim.scenario import Scenario
from ivwatch_sim.simulation import design_for

_WARM_UP_H = 40 / 3600  # long enough for the first sweep
_MOST_CALL_MS = 60_000


def opening(scenario: Scenario, at_h: float | None) -> tuple[Scenario, float]:
    """The scenario to run and the hour at which to open the port. By default that is the first
    noon, and the hours before it are not simulated.
    """
    if at_h is not None:
        if not scenario.start_h + _WARM_UP_H <= at_h <= scenario.end_h:
            raise InputError(
                f"--at must lie after the scenario's start, {scenario.start_h:g} h, and by its "
                f"end, {scenario.end_h:g} h"
            )
        return scenario, at_h
    noon = scenario.start_h + (12 - scenario.start_h) % 24
    daylight = 8 <= scenario.start_h % 24 <= 16
    start_h = scenario.start_h if daylight or noon >= scenario.end_h else noon
    return scenario.model_copy(update={"start_h": start_h}), start_h + _WARM_UP_H


class ServedPlant:
    def __init__(
        self,
        runtime: Runtime,
        scenario: Scenario,
        units: int,
        state: Path | None = None,
        first_unit: int = 1,
    ) -> None:
        self._runtime = runtime
        self._inputs = range(scenario.array.inputs)
        self._frames = scenario_frames(scenario)
        self._last = next(self._frames)
        self._unsent = [self._last]
        self.now_ms = self._last.ms
        designs = []
        for unit in range(first_unit, first_unit + units):
            folder = state and state / f"unit{unit}"
            if folder:
                folder.mkdir(parents=True, exist_ok=True)
            own = {"ports": True, "unit": unit, "state_folder": folder and str(folder)}
            designs.append(design_for(scenario) | own)
        runtime.call("open_plant", designs, scenario.firmware, self.now_ms)

    def run_to(self, until_ms: int, progress: Callable[[float], object] | None = None) -> None:
        while self.now_ms < until_ms:
            step_ms = min(until_ms, self.now_ms + _MOST_CALL_MS)
            while self._last.ms < step_ms:
                # When the scenario ends, its last moment lasts.
                self._last = next(self._frames, None) or replace(self._last, ms=step_ms + HOUR_MS)
                self._unsent.append(self._last)
            packed = [[frame.packed(index) for frame in self._unsent] for index in self._inputs]
            self._runtime.call("run", packed, step_ms)
            if progress:
                progress((step_ms - self.now_ms) / HOUR_MS)
            self._unsent, self.now_ms = [], step_ms

    def exchange(self, until_ms: int, bus: bytes, console: bytes) -> tuple[bytes, bytes]:
        if until_ms > self._last.ms or until_ms - self.now_ms > _MOST_CALL_MS:
            self.run_to(until_ms)
        self.now_ms = max(until_ms, self.now_ms)
        replies, printed = self._runtime.call("exchange", self.now_ms, bus.hex(), console.hex())
        return bytes.fromhex(replies), bytes.fromhex(printed)

    def truth(self) -> list[list[list[float]]]:
        return list(self._runtime.call("truth"))
