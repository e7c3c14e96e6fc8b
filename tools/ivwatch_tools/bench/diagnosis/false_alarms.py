"""Long sound runs, in which no alarm may be raised."""

import datetime
from dataclasses import replace

from ivwatch_sim.frames import HOUR_MS, scenario_frames
from ivwatch_sim.runtimes import launch
from ivwatch_sim.scenario import Scenario
from ivwatch_sim.simulation import design_for, run_frames
from ivwatch_tools.bench.data import measured_curves
from ivwatch_tools.bench.diagnosis.measured import DATA_SETS
from ivwatch_tools.diagnose import Diagnoser

_DAY_MS = 24 * HOUR_MS
# Scans and sweeps take most of a simulated year's time, and no alarm needs a scan.
_QUICKER: dict[str, object] = {
    "control_period_ms": 10_000,
    "tracker": "po",
    "sweep_interval_s": 1200,
}


def sound_year(
    sensors: bool, month: int, module: str | None = None, day_step: int = 1, **settings: object
) -> tuple[set[str], int]:
    """The alarms raised by the whole firmware in a typical year, and the sweeps it compared.

    With a `day_step` of 3, every third day is lived, so the seasons pass three times as fast.
    """
    scenario = Scenario.model_validate(
        {
            "date": datetime.date(2025, month, 1),
            "end_h": 365 * 24.0,
            "frame_s": 3600.0,
            "array": {"module": module, "modules": 4} if module else {},
            "weather": {"sky": "typical_year"},
            "site": {"tilt": 30.0},
            "sensors": {
                "irradiance": sensors,
                "temperature": sensors,
                "irradiance_noise": 0.02,
                "temperature_noise_k": 2.0,
            },
            "firmware": _QUICKER | settings,
        }
    )
    frames = (
        replace(frame, ms=frame.ms - (day - day // day_step) * _DAY_MS)
        for frame in scenario_frames(scenario)
        if (day := frame.ms // _DAY_MS) % day_step == 0
    )
    result = run_frames(launch("cpython"), frames, design_for(scenario), scenario.firmware)
    return result.alarms_raised(), sum(v["pid"] != "undefined" for v in result.verdicts)


def replayed_month(sensors: bool) -> tuple[set[str], int]:
    """The same for every curve of `cwru-outdoor` after commissioning, in order and unscreened."""
    records = list(measured_curves("cwru-outdoor"))
    if not sensors:
        records = [replace(record, irradiance=None, temperature=None) for record in records]
    early = DATA_SETS["cwru-outdoor"].early
    diagnoser = Diagnoser(launch("cpython"))
    diagnoser.commission(records[:early])
    verdicts = [verdict for _, verdict in diagnoser.examine(records[early:])]
    alarms = {alarm for verdict in verdicts for alarm in verdict["alarms"]}
    return alarms, sum(verdict["pid"] != "undefined" for verdict in verdicts)
