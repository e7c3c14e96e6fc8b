"""Holds a power log against what is physically possible. What is not becomes a gap, and is said."""

from typing import Any

import numpy as np
import pandas as pd

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers.log_headings import AIR, IRRADIANCE, MODULE, POWER, WIND

DAY_S = 86_400
_POSSIBLE = {IRRADIANCE: (-50, 2000), MODULE: (-70, 120), AIR: (-70, 65), WIND: (0, 80)}
_HOTTEST = {MODULE: 90, AIR: 55}  # in deg C, for all but one reading in a hundred
_WARMEST_NIGHT = 45
_SENTINELS = (999, 999.9, 6553.5, 6999, 7999, 9999, 32_767, 65_535, 99_999, 999_999)
_DARK, _BRIGHT = 20, 300  # W/m2
_MOST_OVER_RATING, _MOST_DRAWN = 1.8, 0.1  # shares of the power at one sun
# A run of rows is stray if it lies this far from the rest, and holds under this share of them.
_STRAY = ((30 * DAY_S, 0.01), (3 * 366 * DAY_S, 0.3))


def in_our_units(table: Any, bare: set[str], place: str, notes: list[str]) -> Any:
    """`bare` names the columns whose heading states no unit."""
    table = table.copy()
    light = _without_sentinels(table[IRRADIANCE]).quantile(0.99)
    if IRRADIANCE in bare and 0.1 < light < 1.9:
        table[IRRADIANCE] = table[IRRADIANCE] * 1000
        notes.append(f"the irradiance stays under {light:.1f}, so it is read as kW/m2")
    for name in sorted(bare & set(_HOTTEST)):
        heat = _without_sentinels(table[name]).where(lambda values: values.abs() < 400)
        if 200 < heat.median() < 380:
            table[name] = table[name] - 273.15
            notes.append(
                f"the {name} column lies near {heat.median():.0f}, so it is read as kelvin"
            )
        elif (
            heat.where(heat < 200).quantile(0.99) > _HOTTEST[name]
            or heat[table[IRRADIANCE].abs() < _DARK].median() > _WARMEST_NIGHT
        ):
            raise InputError(
                f"{place}: the {name} column reaches {heat.quantile(0.99):.0f}, which is too hot "
                "for deg C; give --temperature-unit F, or C if it is right"
            )
    return table


def only_the_possible(table: Any, notes: list[str]) -> Any:
    table = table.copy()
    for name, (low, high) in _POSSIBLE.items():
        _blank(table, name, (table[name] < low) | (table[name] > high), notes)
    power, light = table[POWER], table[IRRADIANCE]
    # A value that may be real by day is a logger's mark if it also stands in the dark.
    dark = (power.shift().abs() < 1) if light.isna().all() else ~(light > _DARK)
    marks = [x for x in _SENTINELS if (np.isclose(power.abs(), x) & dark).any()]
    impossible = power.abs().round(1).isin(marks)
    rating = (power / light)[(light > _BRIGHT) & ~impossible].quantile(0.75) * 1000
    if light.isna().all():
        rating = power[~impossible].quantile(0.99)
    beyond = (power > _MOST_OVER_RATING * rating) | (power < -_MOST_DRAWN * rating)
    # Power that follows the sun is real: the rating is then that of a plant that was mostly down.
    real = beyond & ~impossible & (power > 0)
    if rating > 0 and not (power[real].nunique() > 10 and power[real].corr(light[real]) > 0.8):
        impossible |= beyond
    _blank(table, POWER, impossible, notes)
    return table


def without_stray_dates(table: Any, notes: list[str]) -> Any:
    """A logger's clock starts again from its first date after a power cut."""
    for apart_s, share in _STRAY:
        seconds = np.sort(table.index.to_numpy())
        runs = np.split(seconds, np.flatnonzero(np.diff(seconds) > apart_s) + 1)
        for run in sorted(runs, key=len)[:-1]:
            if len(run) < share * len(seconds):
                table = table[~table.index.isin(run)]
                rows = f"{len(run):,} rows from" if len(run) > 1 else "one row of"
                notes.append(f"left out, as far from all other dates: {rows} {date_of(run[0])}")
    return table


def date_of(second: int) -> str:
    return str(pd.Timestamp(int(second), unit="s"))[:16]


def _without_sentinels(values: Any) -> Any:
    return values.where(~values.abs().round(1).isin(_SENTINELS))


def _blank(table: Any, name: str, impossible: Any, notes: list[str]) -> None:
    if impossible.any():
        usual = table[name][impossible].mode().iloc[0]
        notes.append(
            f"impossible values in the {name} column, such as {usual:g}, are taken as gaps: "
            f"{int(impossible.sum()):,} of {len(table):,}"
        )
        table[name] = table[name].where(~impossible)
