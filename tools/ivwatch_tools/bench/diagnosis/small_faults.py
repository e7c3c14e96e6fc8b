"""Measured outdoor curves in their order, with a fault that costs 1 %: which alarm, and when."""

import datetime
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from ivwatch.curve.buffer import Curve
from ivwatch.diagnosis.monitor import Monitor
from ivwatch.diagnosis.verdict import PID, SERIES_RESISTANCE
from ivwatch_sim.target.slices import finish
from ivwatch_tools.bench.circuit import size_for_loss
from ivwatch_tools.bench.data import measured_curves
from ivwatch_tools.bench.diagnosis.fault_injection import LARGEST_SIZE, InjectedFault
from ivwatch_tools.bench.diagnosis.measured import DATA_SETS, MeasuredString, outdoor_string
from ivwatch_tools.bench.diagnosis.trials import commissioned, without_sensors
from ivwatch_tools.readers import Record

LOSS = 0.01
CLEAR_DAY_SWEEPS = 24  # above 500 W/m2: four hours of sun
_UNDATED_SWEEPS_A_DAY, _SWEEP_S, _MORNING_S, _DAY_S = 50, 600, 8 * 3600, 86_400
_FAULTS = (
    InjectedFault(SERIES_RESISTANCE),
    *(InjectedFault(PID, ohmic_share=share, reach=0.6) for share in (0.0, 0.5, 1.0)),
)
# data set: the days after commissioning on which a fault may begin. The first chose the rules.
_ONSETS = {"sandia-outdoor": (0, 15, 30, 45), "cwru-outdoor": (0, 4, 8)}
_DAYS_WATCHED = 20


@dataclass(frozen=True)
class Run:
    data_set: str
    modules: int
    sensors: bool
    fault: InjectedFault | None
    onset_day: int = 0


def plan(quick: bool) -> list[Run]:
    runs = []
    for name in DATA_SETS:
        for modules, sensors in ((1, True), (8, False)):
            runs.append(Run(name, modules, sensors, None))
            onsets = _ONSETS[name][1:2] if quick else _ONSETS[name]
            faults = _FAULTS[::2] if quick else _FAULTS
            runs += [Run(name, modules, sensors, f, day) for f in faults for day in onsets]
    return runs


def small_fault_figures(quick: bool) -> list[dict[str, Any]]:
    with ProcessPoolExecutor() as pool:
        return list(pool.map(watch, plan(quick), chunksize=4))


def watch(run: Run) -> dict[str, Any]:
    """`clear_days` counts those that had begun when the right alarm came; None if it never did."""
    string = _string(run.data_set, run.modules)
    early = string.early_curves()
    monitor = commissioned(early if run.sensors else map(without_sensors, early))
    faults = [_sized(run.fault, string)] if run.fault else []
    raised: set[str] = set()
    clear_days, alarmed_after = 0, None
    for day, records in enumerate(_days(run.data_set)):
        if faults and day >= run.onset_day + _DAYS_WATCHED:
            break
        present = faults if day >= run.onset_day else []
        bright = sum((record.irradiance or 0) > 500 for record, _ in records)
        clear_days += bool(present) and bright >= CLEAR_DAY_SWEEPS
        for record, second in records:
            _sweep(monitor, string.curve(record, present), second, run.sensors)
            raised |= set(monitor.alarms.active)
            if present and alarmed_after is None and present[0].fault in raised:
                alarmed_after = clear_days
    return {
        "data_set": run.data_set,
        "sensors": run.sensors,
        "fault": run.fault and run.fault.fault,
        "onset_day": run.onset_day,
        "clear_days": alarmed_after,
        "other_alarms": sorted(raised - {fault.fault for fault in faults}),
    }


def _sweep(monitor: Monitor, curve: Curve, second: int, sensors: bool) -> None:
    curve = curve if sensors else without_sensors(curve)
    curve.day, curve.second_of_day = divmod(second, _DAY_S)
    monitor.learn(curve, finish(monitor.examine(curve)))


@cache
def _string(data_set: str, modules: int) -> MeasuredString:
    return outdoor_string(data_set, modules)


def _sized(fault: InjectedFault, string: MeasuredString) -> InjectedFault:
    def watts(size: float) -> float:
        return string.watts_at_one_sun([replace(fault, size=size)])

    return replace(fault, size=size_for_loss(watts, LOSS, LARGEST_SIZE[fault.fault]) or 0.0)


def _days(data_set: str) -> Iterator[list[tuple[Record, int]]]:
    """Every curve after commissioning that is not dark, unscreened, with its time in seconds."""
    day: list[tuple[Record, int]] = []
    records = measured_curves(data_set)[DATA_SETS[data_set].early :]
    brightest = max(float(record.i.max()) for record in records)
    for number, record in enumerate(records):
        if record.time:
            second = int(datetime.datetime.fromisoformat(record.time).timestamp())
        else:
            days, sweeps = divmod(number, _UNDATED_SWEEPS_A_DAY)
            second = days * _DAY_S + _MORNING_S + sweeps * _SWEEP_S
        if record.i.max() < 0.25 * brightest:
            continue
        if day and second - day[-1][1] > 8 * 3600:
            yield day
            day = []
        day.append((record, second))
    yield day
