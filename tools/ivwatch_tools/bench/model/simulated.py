"""The power model where the truth is known."""

import datetime
from typing import Any

import numpy as np
import pandas as pd
import pvlib

from ivwatch.model.formula import physical_share
from ivwatch.model.learning import Learning
from ivwatch.model.selection import sound_rows
from ivwatch.model.stepwise import Regression
from ivwatch_sim.physics.modules import module_type
from ivwatch_sim.physics.weather import Site, Weather, conditions
from ivwatch_sim.scenario import SHIPPED, Scenario, load
from ivwatch_sim.simulation import simulate
from ivwatch_sim.target.slices import finish
from ivwatch_tools.readers.log_headings import IRRADIANCE, MODULE, POWER
from ivwatch_tools.readers.log_layout import QUANTITIES

AGEING = 0.01  # a year
_PERIOD_S = 900
_FIRST_DATE = datetime.date(2025, 4, 1)
# Thesis 5.3.2, on its eight-module string. Each starts on the fourth day.
THESIS_CASES: dict[str, dict[str, Any]] = {
    "series resistance doubled": {"kind": "series_resistance", "ohms": 5.1},
    "a fifth of one module covered": {"kind": "cover", "modules": [8], "cells": 5},
    "the lower cells half covered": {
        "kind": "cover",
        "modules": list(range(1, 9)),
        "cells": 2,
        "opacity": 0.5,
    },
}


def pvlib_log(days: int, ageing: float = 0.0, seed: int = 0) -> Any:
    """Ten modules by pvlib's single-diode model in a typical year, with noisy sensors."""
    seconds = np.arange(0, days * 86_400, _PERIOD_S)
    sky = conditions(
        Site(tilt=30.0), Weather(sky="typical_year"), _FIRST_DATE, seconds.astype(float), 0
    )
    cec = module_type(Scenario().array.module).cec
    diode = pvlib.pvsystem.calcparams_cec(np.maximum(sky.irradiance, 0.01), sky.temperature, *cec)
    watts = 10 * pvlib.pvsystem.max_power_point(*diode, method="newton")["p_mp"]
    random = np.random.default_rng(seed)
    start = (_FIRST_DATE - datetime.date(1970, 1, 1)).days * 86_400
    columns = {
        "seconds": float(_PERIOD_S),
        POWER: watts * (1 - ageing * seconds / (365.25 * 86_400)),
        IRRADIANCE: sky.irradiance * random.normal(1, 0.01, len(seconds)),
        MODULE: sky.temperature + random.normal(0, 1, len(seconds)),
    }
    return pd.DataFrame(columns, index=start + seconds).reindex(columns=["seconds", *QUANTITIES])


def ageing_by_rdtools(log: Any) -> tuple[float, float]:
    """Its year-on-year rate in %, and half of its 68 % interval. It is installed separately."""
    from rdtools import aggregation, degradation, normalization

    log = log.set_axis(pd.to_datetime(log.index, unit="s")).asfreq(f"{_PERIOD_S}s")
    array = {"power_dc_rated": 3000.0, "gamma_pdc": -0.004, "temperature_cell": log[MODULE]}
    shares, sunlight = normalization.normalize_with_pvwatts(
        normalization.energy_from_power(log[POWER]), array | {"poa_global": log[IRRADIANCE]}
    )
    fair = (log[IRRADIANCE] > 200).reindex(shares.index)
    daily = aggregation.aggregation_insol(shares[fair], sunlight[fair])
    rate, interval, _ = degradation.degradation_year_on_year(daily)
    return float(rate), float(np.ptp(interval) / 2)


def thesis_case(name: str, **settings: object) -> dict[str, Any]:
    """The whole firmware's alarm, if it rises on the fault's first three days and not before."""
    fields = load(SHIPPED / "thesis-string.toml").model_dump() | {
        "end_h": 144.0,
        "frame_s": 600.0,
        "firmware": {"control_period_ms": 5000, "learning_days": 2, "commissioning_sweeps": 48}
        | settings,
        "fault": [THESIS_CASES[name] | {"start_h": 72.0}],
    }
    result = simulate(Scenario.model_validate(fields))
    raised = [e.hours for e in result.events if (e.kind, e.detail) == ("alarm", "power_loss")]
    standing = [alarm for alarm in result.inputs[0]["alarms"] if alarm["fault"] == "power_loss"]
    return {"hours_after": [hours - 72 for hours in raised], "alarm": next(iter(standing), None)}


def aged_firmware() -> dict[str, Any]:
    """The whole firmware's status after three years in which the cells lose light steadily."""
    hours = 3 * 365 * 24.0
    scenario = Scenario.model_validate(
        {
            "date": _FIRST_DATE,
            "end_h": hours,
            "frame_s": 3600.0,
            "weather": {"sky": "typical_year"},
            "sensors": {"irradiance": True, "temperature": True},
            "firmware": {"control_period_ms": 10_000, "sweep_interval_s": 3600},
            "fault": [{"kind": "soiling", "loss": 3 * AGEING, "ramp_h": hours}],
        }
    )
    return dict(simulate(scenario).inputs[0]["model"])


def gap_to_numpy(log: Any) -> float:
    """The largest difference, as a share, from NumPy's 64-bit fit of the same terms and prior."""
    learning = Learning()
    for second, row in log[log[IRRADIANCE] > 200].iterrows():
        learning.add(row[IRRADIANCE], row[MODULE], row[POWER], second // 86_400 % 1000)
    regression = Regression(*finish(sound_rows(learning, 0.0)))
    formula = finish(regression.run())
    suns, celsius, watts = np.array(list(regression.rows.readings(0, len(regression.rows)))).T
    terms = np.array([formula.terms(*pair) for pair in zip(suns, celsius, strict=True)])
    design = suns[:, None] * terms[:, formula.chosen]
    physical = suns * np.array([physical_share(value) for value in celsius])
    held = np.sqrt(regression.prior) * (np.array(formula.chosen) == 1)
    solution = np.linalg.lstsq(
        np.vstack([design, held]), np.append(watts / formula.watts - physical, 0.0), rcond=None
    )[0]
    ours = np.array([formula.predict(1000 * e, t) for e, t in zip(suns, celsius, strict=True)])
    return float(np.abs(ours / (formula.watts * (physical + design @ solution)) - 1).max())
