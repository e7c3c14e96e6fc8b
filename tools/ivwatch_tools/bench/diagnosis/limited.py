"""The whole firmware held to a share of the array's power, and a joint that then goes bad."""

from concurrent.futures import ProcessPoolExecutor
from typing import Any

from ivwatch.diagnosis.verdict import SERIES_RESISTANCE
from ivwatch_sim.physics.array import Array
from ivwatch_sim.physics.modules import module_type
from ivwatch_sim.scenario import Scenario
from ivwatch_sim.simulation import simulate
from ivwatch_tools.bench.circuit import size_for_loss

LOSS, SHARE = 0.05, 1 / 3
_MODULE_TYPES = ("Canadian_Solar_Inc__CS5A_150M", "topcon", "heterojunction", "thin-film")
_MODULES = 4
_COMMISSIONED_H, _ONSET_H, _END_H = 66.0, 72.0, 120.0


def limited_figures(quick: bool) -> list[dict[str, Any]]:
    runs = [
        (module, sensors, from_h)
        for module in _MODULE_TYPES[: 1 if quick else None]
        for sensors, from_h in ((True, 0.0), (False, 0.0), (False, _COMMISSIONED_H))
    ]
    with ProcessPoolExecutor() as pool:
        return list(pool.map(joint_under_a_limit, *zip(*runs[: 2 if quick else None], strict=True)))


def joint_under_a_limit(
    module: str, sensors: bool, limited_from_h: float = 0.0, loss: float = LOSS
) -> dict[str, Any]:
    """Three sound clear days, then two with the joint. The limit may come before commissioning."""
    array = Array(module_type(module), _MODULES)

    def watts(ohms: float) -> float:
        state = array.sound_state()
        state.series_ohm[0] = ohms
        return array.table(1000.0, 45.0, state).pmp

    ohms = size_for_loss(watts, loss, 1000.0) if loss else 0.0
    scenario = Scenario.model_validate(
        {
            "end_h": _END_H,
            "frame_s": 900.0,
            "array": {"module": module, "modules": _MODULES},
            "sensors": {"irradiance": sensors, "temperature": sensors},
            "firmware": {"control_period_ms": 5000},
            "power_limit": [{"start_h": limited_from_h, "watts": SHARE * watts(0.0)}],
            "fault": [{"kind": "series_resistance", "start_h": _ONSET_H, "ohms": ohms}],
        }
    )
    result = simulate(scenario)
    alarms = [event for event in result.events if event.kind == "alarm"]
    right = [e.hours - _ONSET_H for e in alarms if e.detail == SERIES_RESISTANCE]
    sizes = [a["size"] for a in result.inputs[0]["alarms"] if a["fault"] == SERIES_RESISTANCE]
    return {
        "module": module,
        "sensors": sensors,
        "limited_from_h": limited_from_h,
        "hours_to_alarm": right[0] if right else None,
        "other_alarms": sorted({e.detail for e in alarms} - {SERIES_RESISTANCE}),
        "ohms": ohms,
        "reported": sizes[0] if sizes else None,
    }
