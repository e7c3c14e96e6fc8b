"""Stages that are ordinary, but hard on a tracker: `pico2_boost` with ten 300 W modules.

Each situation takes a seed for the converters' noise, and returns its figures.
"""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ivwatch_sim.physics.array import IVTable
from ivwatch_sim.runtimes.base import InProcess
from ivwatch_sim.simulation import Result, run_frames
from ivwatch_tools.bench.mppt.cases import PICO, Run, plain_array, ramp, ramp_rows, steady
from ivwatch_tools.bench.mppt.comparison import (
    OURS,
    STEPS_PERMILLE,
    run_tracker,
    score_result,
    score_run,
    summary,
)

Figures = dict[str, float]
_COLD_VOC = 406.0
NOISY = {"bus_ripple": 0.05, "noise_lsb": 4.0, "ammeter_offset_ma": 50.0}
_PIN_FAILS_MS = 130_000


def bus_below_voc(seed: int) -> Figures:
    return _figures(steady(PICO, cold_array(), bus_volts=400.0).with_noise(seed))


def bus_below_vmp(seed: int) -> Figures:
    """Scored against what the array gives through the diode, which is all that any boost can."""
    table = cold_array()
    run = steady(PICO, table, bus_volts=320.0).with_noise(seed)
    volts = 320.0 * (1 + run.design["bus_ripple"] / 2 * np.sin(np.linspace(0, 2 * np.pi, 60)))
    volts += run.design["inductor_ohm"] * np.interp(volts, table.voltage, table.current)
    reachable = float(np.mean(volts * np.interp(volts, table.voltage, table.current)))
    figures = _figures(run)
    return figures | {"efficiency": figures["efficiency"] * table.pmp / reachable}


def limited(watts: float, seed: int) -> Figures:
    table = sun()
    run = steady(PICO, table, command_error=-0.015).with_noise(seed)
    figures = _figures(replace(run, design=run.design | {"power_limits": [[0, watts]]}))
    return {"of_the_limit": figures["efficiency"] * table.pmp / watts, "faults": figures["faults"]}


def large_capacitor(seed: int) -> Figures:
    run = steady(PICO, sun(), capacitance_uf=470.0).with_noise(seed)
    result = run_tracker(run)
    return _figures(run, result) | {"inductor_amps": result.inputs[0]["peak_inductor_amps"]}


def noisy_ramps(sequence: str, seed: int) -> Figures:
    runs = [ramp(PICO, row, **NOISY).with_noise(seed) for row in ramp_rows(sequence)]
    ours, *rivals = (
        summary([score_run(run, tracker) for run in runs])["efficiency"]
        for tracker in [(OURS, 0), *(("P&O", step) for step in STEPS_PERMILLE)]
    )
    return {"efficiency": ours, "best_po": max(rivals), "lead": ours - max(rivals)}


def inductor_ammeter(seed: int) -> Figures:
    dim = plain_array(PICO).table(100.0, 25.0)
    return _figures(steady(PICO, dim, ammeter="inductor", capacitance_uf=220.0).with_noise(seed))


def plain_duty(table: Callable[[], IVTable], seed: int) -> Figures:
    return _figures(steady(PICO, table(), control="duty").with_noise(seed))


def ammeter_pin_at_zero(seed: int) -> Figures:
    """The pin falls to 0 V while the input tracks."""
    run, runtime = steady(PICO, sun()).with_noise(seed), InProcess()

    def break_later() -> None:
        rig = runtime.worker.subject
        ammeter = rig.board.stages[0].ammeter
        read = ammeter.read
        ammeter.read = lambda amps: read(amps if rig.now_ms < _PIN_FAILS_MS else -1e6)

    result = run_frames(runtime, run.frames, run.design, {}, prepare=break_later)
    blamed = [e.hours for e in result.events if e.kind == "fault" and "current" in e.detail]
    return {
        "stage_on": float(runtime.worker.subject.converters[0].enabled),
        "logged_after_s": 3600 * min(blamed, default=1.0) - _PIN_FAILS_MS / 1000,
    }


def sun() -> IVTable:
    return plain_array(PICO).table(1000.0, 25.0)


def cold_array() -> IVTable:
    table = sun()
    return IVTable(_COLD_VOC, table.current)


def three_peaks() -> IVTable:
    array = plain_array(PICO)
    state = array.sound_state()
    modules = state.light.reshape(10, -1)
    modules[:3], modules[3:6] = 0.35, 0.7
    return array.table(1000.0, 25.0, state)


SITUATIONS: dict[str, Callable[[int], Figures]] = {
    "Voc 406 V, bus 400 V": bus_below_voc,
    "Vmp above a bus of 320 V": bus_below_vmp,
    "limit of 500 W, reference 1.5 % low": partial(limited, 500.0),
    "limit of 200 W, reference 1.5 % low": partial(limited, 200.0),
    "470 uF": large_capacitor,
    "noisy ramps, 10-50 %": partial(noisy_ramps, "10-50"),
    "noisy ramps, 30-100 %": partial(noisy_ramps, "30-100"),
    "ammeter in the inductor, 220 uF, 100 W/m2": inductor_ammeter,
    "plain duty, sun": partial(plain_duty, sun),
    "plain duty, three peaks": partial(plain_duty, three_peaks),
    "ammeter pin at 0 V": ammeter_pin_at_zero,
}


def run_situations(seeds: int, done: Callable[[int], object]) -> dict[str, dict[str, Any]]:
    """For each situation, each figure's lowest and highest value over the seeds."""
    table = {}
    with ProcessPoolExecutor() as pool:
        jobs = {
            name: [pool.submit(situation, seed) for seed in range(seeds)]
            for name, situation in SITUATIONS.items()
        }
        for name, futures in jobs.items():
            runs = [future.result() for future in futures]
            columns = {key: [figures[key] for figures in runs] for key in runs[0]}
            table[name] = {key: [min(values), max(values)] for key, values in columns.items()}
            done(1)
    return table


def _figures(run: Run, result: Result | None = None) -> Figures:
    result = result or run_tracker(run)
    scored = summary([score_result(run, result)])
    return {
        "efficiency": scored["efficiency"],
        "scans_per_hour": scored["scans_per_hour"],
        "faults": sum(event.kind == "fault" for event in result.events),
    }
