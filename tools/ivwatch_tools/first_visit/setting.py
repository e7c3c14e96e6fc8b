"""One string's size and conditions: as stated, or worked out from its curve and the data sheet."""

import math
from dataclasses import dataclass

from ivwatch.diagnosis.rated import RATED_DIODE, TYPICAL_DOUBTS, whole_count
from ivwatch_tools.first_visit.notes import unjudged_notes
from ivwatch_tools.first_visit.sheet import Sheet

_USUAL_CELSIUS = 45.0
_COLDEST, _HOTTEST = -25.0, 80.0  # of cells in sunlight
_MOST_SUNS = 1.25
_VOC_PER_KELVIN_DOUBT = 0.0004  # of a typical coefficient
_FILL_PER_KELVIN_DOUBT = 0.0002
_UNKNOWN_WARMTH_DOUBT = 0.012  # of the fill factor, where a module more would explain Voc as well
_FEWEST_MISCOUNTED = 6  # modules: in a shorter string, Voc leaves no doubt about their number
_MISCOUNT_DOUBT = 0.012  # of Voc
_TOLERANCE_TYPICAL_PCT = 3.0
_FILL_DOUBT_PER_YEAR = 0.001


@dataclass(frozen=True)
class Allowances:
    """What the user knows about the site."""

    modules: int | None = None
    strings: int | None = None
    age_years: float = 0.0
    cable_ohms: float | None = None
    tolerance_pct: float = _TOLERANCE_TYPICAL_PCT


@dataclass(frozen=True)
class Setting:
    modules: int
    strings: int
    irradiance: float
    celsius: float
    doubts: tuple[float, float, float]
    too_hot: bool  # no temperature was read, but none could explain so low a Voc
    notes: list[str]


def work_out(
    sheet: Sheet,
    measured: tuple[float, float, float],
    sensors: tuple[float | None, float | None],
    known: Allowances,
) -> Setting:
    """`measured` is Isc, Voc and Pmp; `sensors` are irradiance and temperature."""
    (isc, voc, _), (irradiance, celsius) = measured, sensors
    amps_ratio = isc / sheet.rated[0]
    if irradiance:
        strings = known.strings or whole_count(
            amps_ratio * 1000 / irradiance, 2 * TYPICAL_DOUBTS[0]
        )
    else:
        strings = known.strings or math.ceil(amps_ratio / _MOST_SUNS)
    suns = amps_ratio / strings
    cool_voc = sheet.rated[1] * (1 + RATED_DIODE * math.log(max(suns, 0.01)))
    per_kelvin = sheet.rated[1] * sheet.voc_per_kelvin
    if celsius is None:
        usual = max(round(voc / (cool_voc + per_kelvin * (_USUAL_CELSIUS - 25))), 1)
        modules = known.modules or usual
        implied = 25 + (voc / modules - cool_voc) / per_kelvin
    else:
        ratio = voc / (cool_voc + per_kelvin * (celsius - 25))
        modules, implied = known.modules or whole_count(ratio, TYPICAL_DOUBTS[1]), celsius

    notes = []
    if not known.modules and modules > 1:
        notes.append("The string's length is inferred from Voc, so a dead module would not show.")
    if not known.strings and strings > 1:
        notes.append("The number of strings in parallel is inferred from Isc.")
    too_hot = celsius is None and implied > _HOTTEST
    notes += unjudged_notes(irradiance is not None, celsius is not None or too_hot)
    warmth = min(max(implied, _COLDEST), _HOTTEST) if celsius is None else celsius
    may_be_miscounted = not known.modules and modules >= _FEWEST_MISCOUNTED
    doubts = _doubts(sheet, warmth, may_be_miscounted, celsius is None, known)
    return Setting(modules, strings, irradiance or 1000 * suns, warmth, doubts, too_hot, notes)


def _doubts(
    sheet: Sheet, celsius: float, may_be_miscounted: bool, no_sensor: bool, known: Allowances
) -> tuple[float, float, float]:
    current, voltage, fill = TYPICAL_DOUBTS
    # A tolerance is a bound, and current and fill factor share what it has beyond the usual.
    more = max(known.tolerance_pct**2 - _TOLERANCE_TYPICAL_PCT**2, 0.0) ** 0.5 / 100 / math.sqrt(6)
    kelvin = abs(celsius - 25)
    return (
        math.hypot(current, more),
        math.hypot(
            voltage,
            0.0 if sheet.knows_warmth else _VOC_PER_KELVIN_DOUBT * kelvin,
            _MISCOUNT_DOUBT * may_be_miscounted,
        ),
        math.hypot(
            fill,
            more,
            _FILL_PER_KELVIN_DOUBT * kelvin,
            _FILL_DOUBT_PER_YEAR * known.age_years,
            _UNKNOWN_WARMTH_DOUBT * (may_be_miscounted and no_sensor),
        ),
    )
