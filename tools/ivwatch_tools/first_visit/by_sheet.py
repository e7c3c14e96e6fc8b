"""Judges each string against what its data sheet promises in the conditions of its sweep."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
from pvlib import pvsystem

from ivwatch_tools.diagnose import Diagnoser, Judged, batches, sensors_of
from ivwatch_tools.first_visit.by_prediction import judge_by_prediction
from ivwatch_tools.first_visit.setting import Allowances, Setting, work_out
from ivwatch_tools.first_visit.sheet import Floats, Sheet
from ivwatch_tools.readers import Record

_BATCH_POINTS = 40_000  # pvlib is quick only on many strings at once
_CABLE_OHMS_PER_MODULE = 0.015  # beyond the first: about 3 m of 4 mm2
_FIRST_YEAR_LOSS, _YEARLY_LOSS = 0.015, 0.005
_AGEING_AS_CURRENT = 0.6  # the rest is lost at the knee
_CURVE_SHARES = 1 - np.linspace(1, 0, 32) ** 2  # of Voc
_ROUNDER_KNEE = 1.1  # measured knees are rounder than the diode that fits Voc's coefficient
_FAR_ABOVE_PCT = 115.0


def judge_by_sheet(
    diagnoser: Diagnoser,
    records: Iterable[Record],
    sheet_of: Callable[[Record], Sheet | None],
    known: Allowances,
) -> Iterator[Judged]:
    """A record for which there is no sheet is judged by its tracer's prediction, if it has one."""
    for sheet, alike in groupby(records, sheet_of):
        if sheet is None:
            yield from judge_by_prediction(diagnoser, alike)
            continue
        for batch in batches(alike, _BATCH_POINTS):
            yield from _judge_batch(diagnoser, batch, sheet, known)


def _judge_batch(
    diagnoser: Diagnoser, records: list[Record], sheet: Sheet, known: Allowances
) -> Iterator[Judged]:
    settings: dict[int, Setting] = {}
    for index, (record, ends) in enumerate(zip(records, diagnoser.measure(records), strict=True)):
        if ends:
            modules, strings = known.modules or record.modules, known.strings or record.strings
            stated = replace(known, modules=modules, strings=strings)
            settings[index] = work_out(sheet, ends, sensors_of(record), stated)
    expected = dict(zip(settings, _expect(sheet, list(settings.values()), known), strict=True))
    references = [
        _reference(settings[index], *expected[index]) if index in settings else None
        for index in range(len(records))
    ]
    for index, (record, verdict) in enumerate(diagnoser.judge_against(records, references)):
        verdict |= {"reference": "data sheet", "module": sheet.name}
        if index in settings:
            verdict |= _comparison(verdict, sheet, settings[index], expected[index][0], known)
        yield record, verdict


def _expect(sheet: Sheet, settings: list[Setting], known: Allowances) -> list[tuple[Floats, float]]:
    """Each string's Isc, Voc, Imp and Vmp at its terminals, and its diode voltage in Voc."""
    if not settings:
        return []
    light, warmth, modules, strings = np.array(
        [(each.irradiance, each.celsius, each.modules, each.strings) for each in settings]
    ).T
    figures = sheet.figures(light, warmth)
    diodes = _ROUNDER_KNEE * sheet.circuit(light, warmth)[4] / figures[:, 1]
    aged = _FIRST_YEAR_LOSS * min(known.age_years, 1.0) + _YEARLY_LOSS * known.age_years
    amps = strings * (1 - aged) ** _AGEING_AS_CURRENT
    figures *= np.column_stack([amps, modules, amps, modules * (1 - aged) * strings / amps])
    figures[:, 3] -= np.minimum(
        figures[:, 2] * _cable_ohms(modules, strings, known), 0.2 * figures[:, 3]
    )
    return list(zip(figures, diodes.tolist(), strict=True))


def _cable_ohms(modules: Any, strings: Any, known: Allowances) -> Any:
    usual = _CABLE_OHMS_PER_MODULE * (modules - 1) / strings
    return usual if known.cable_ohms is None else known.cable_ohms


def _reference(setting: Setting, figures: Floats, diode: float) -> dict[str, Any]:
    return {
        "rated": [figures.tolist(), setting.doubts, diode, setting.irradiance, setting.celsius],
        "temperature": setting.celsius if setting.too_hot else None,
    }


def _comparison(
    verdict: dict[str, Any], sheet: Sheet, setting: Setting, figures: Floats, known: Allowances
) -> dict[str, Any]:
    found: dict[str, Any] = {"modules": setting.modules, "strings": setting.strings}
    if not (verdict["enabled"] and verdict["pmp"]):
        return found
    isc, voc, imp, vmp = figures.tolist()
    performance = 100 * verdict["pmp"] / (imp * vmp)
    found["performance_pct"], found["notes"] = performance, list(setting.notes)
    found["expected"] = {"isc": isc, "voc": voc, "imp": imp, "vmp": vmp, "pmp": imp * vmp}
    if performance > _FAR_ABOVE_PCT:
        found["notes"].append(
            "It gives far more than the data sheet: check the module type, the numbers of modules "
            "and strings, and the irradiance sensor."
        )
    if verdict["findings"]:
        found["expected_curve"] = _curve(sheet, setting, isc, voc, known)
    return found


def _curve(
    sheet: Sheet, setting: Setting, isc: float, voc: float, known: Allowances
) -> dict[str, list[float]]:
    circuit = sheet.circuit(np.array(setting.irradiance), np.array(setting.celsius))
    amps = pvsystem.i_from_v(_CURVE_SHARES * pvsystem.v_from_i(0.0, *circuit), *circuit)
    amps = np.maximum(amps * isc / amps[0], 0.0)
    volts = _CURVE_SHARES * voc - amps * _cable_ohms(setting.modules, setting.strings, known)
    return {"v": np.maximum(volts, 0.0).tolist(), "i": amps.tolist()}
