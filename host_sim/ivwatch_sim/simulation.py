"""Runs the firmware against frames, in any runtime, and keeps the score on the host."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ivwatch_sim.design import board_design
from ivwatch_sim.frames import HOUR_MS, Frame, available_joules, scenario_frames
from ivwatch_sim.physics.modules import module_type
from ivwatch_sim.runtimes import Runtime, launch
from ivwatch_sim.scenario import Scenario

# The WebAssembly runtime frees memory only between calls, so each call is kept short.
_MOST_STEPS_PER_CALL = 3000


@dataclass(frozen=True)
class Event:
    hours: float
    input: int
    kind: str
    detail: str


@dataclass(frozen=True)
class Sample:
    """The truth at one frame. Energies are totals so far, over all inputs; volts are input 1's."""

    hours: float
    energy_wh: float
    available_wh: float
    volts: float
    peak_volts: float


@dataclass
class Result:
    samples: list[Sample] = field(default_factory=list)
    verdicts: list[dict[str, Any]] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    inputs: list[dict[str, Any]] = field(default_factory=list)

    @property
    def energy_wh(self) -> float:
        return self.samples[-1].energy_wh

    @property
    def available_wh(self) -> float:
        return self.samples[-1].available_wh

    @property
    def tracking_efficiency(self) -> float:
        """Energy drawn over energy at the global peak; 0 where there was none to draw."""
        return self.energy_wh / self.available_wh if self.available_wh else 0.0

    @property
    def sweeps(self) -> int:
        return sum(source["sweeps"] for source in self.inputs)

    @property
    def scans(self) -> int:
        return sum(source["scans"] for source in self.inputs)

    def alarms_raised(self) -> set[str]:
        return {event.detail for event in self.events if event.kind == "alarm"}


def design_for(scenario: Scenario) -> dict[str, Any]:
    array = scenario.array
    module = module_type(array.module)
    design = board_design(
        module.voc * array.modules,
        module.isc * array.strings,
        scenario.board,
        scenario.sensors,
        array.inputs,
        scenario.seed,
    )
    changes = sorted(scenario.power_limit, key=lambda change: change.start_h)
    return design | {"power_limits": [[round(c.start_h * HOUR_MS), c.watts] for c in changes]}


def simulate(
    scenario: Scenario,
    runtime: str = "cpython",
    progress: Callable[[float], object] | None = None,
    keep_curves: bool = False,
) -> Result:
    """`progress` is told the hours that have been simulated since it was last called."""
    with launch(runtime) as interpreter:
        return run_frames(
            interpreter,
            scenario_frames(scenario),
            design_for(scenario),
            scenario.firmware,
            progress,
            keep_curves,
        )


def run_frames(
    runtime: Runtime,
    frames: Iterable[Frame],
    design: dict[str, Any],
    settings: dict[str, Any],
    progress: Callable[[float], object] | None = None,
    keep_curves: bool = False,
    prepare: Callable[[], object] | None = None,
) -> Result:
    """`prepare` runs once the firmware has been built, before its first step."""
    result = Result()
    inputs = range(design["inputs"])
    call_ms = _MOST_STEPS_PER_CALL * settings.get("control_period_ms", 100)
    upcoming = iter(frames)
    early = next(upcoming)
    runtime.call("open_rig", design, settings, early.ms)
    if prepare:
        prepare()
    unsent, available = [early], 0.0
    result.samples.append(Sample(early.ms / HOUR_MS, 0.0, 0.0, 0.0, _peak_volts(early)))
    for late in upcoming:
        unsent.append(late)
        for until_ms in [*range(early.ms + call_ms, late.ms, call_ms), late.ms]:
            packed = [[frame.packed(index) for frame in unsent] for index in inputs]
            report = runtime.call("run", packed, until_ms)
            unsent = []
            _collect(result, report, keep_curves)
        available += sum(available_joules(early, late, index) for index in inputs)
        result.samples.append(
            Sample(
                late.ms / HOUR_MS,
                sum(report["joules"]) / 3600,
                available / 3600,
                report["volts"][0],
                _peak_volts(late),
            )
        )
        if progress:
            progress((late.ms - early.ms) / HOUR_MS)
        early = late
    result.inputs = runtime.call("summary")
    return result


def _collect(result: Result, report: dict[str, Any], keep_curves: bool) -> None:
    for verdict in report["sweeps"]:
        verdict["hours"] = verdict.pop("ms") / HOUR_MS
        if not keep_curves:
            del verdict["v"], verdict["i"]
        result.verdicts.append(verdict)
    for ms, index, kind, detail in report["events"]:
        result.events.append(Event(ms / HOUR_MS, index + 1, kind, detail))


def _peak_volts(frame: Frame) -> float:
    table = frame.tables[0]
    return float(table.voltage[np.argmax(table.voltage * table.current)])
