"""Judges an input by its modules' data sheet, until it has a baseline of its own.

Only a board that is given a data sheet loads this.
"""

import math

from ivwatch.const import const
from ivwatch.diagnosis.baseline import VOC_PER_KELVIN
from ivwatch.diagnosis.judge import judge
from ivwatch.diagnosis.rated import RATED_DIODE, TYPICAL_DOUBTS, rated_baseline, whole_count
from ivwatch.diagnosis.screening import LEAST_IRRADIANCE, plausible_sensors
from ivwatch.diagnosis.verdict import DEGRADATION, MISSING_SUBSTRING, SHADING, YES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Sequence
    from typing import Any

    from ivwatch.curve.buffer import Curve
    from ivwatch.diagnosis.baseline import Baseline
    from ivwatch.diagnosis.references import Deficit
    from ivwatch.diagnosis.verdict import Verdict
    from ivwatch.store.settings import Settings

_SWEEPS_TO_BE_SURE = const(3)
_MOST_SUNS = const(1.25)
_CABLE_LOSS = const(0.005)  # of Vmp, in a string
_USUAL_CELSIUS = const(50.0)
_COLDEST = const(-30.0)  # of cells in sunlight
# Heat takes less of Voc from thin film, and from the cells that give a high fill factor.
_MODERN_FILL = const(0.785)
_THIN_FILM_VOLTS_PER_AMP = const(20.0)
_LOW_VOC_PER_KELVIN = const(-0.0027)
# What a board is not told adds to the doubt: the coefficient, the cable, and the cells' warmth
# where neither a sensor nor the string's length gives it.
_VOC_DOUBT_PER_KELVIN = const(0.0005)
_CABLE_DOUBT = const(0.009)
_GUESS_DOUBT = const(0.034)
_DIM_VOC_DOUBT = const(0.025)  # more strings in less light give the same Isc, and a lower Voc
# Beyond these shares of the rated figures, the settings describe another array.
_MOST_ISC, _MOST_VOC, _LEAST_VOC = 1.25, 1.05, 0.4


class _Count:
    """Faults only lower a count, so it is the highest that several sweeps in a row have shown."""

    def __init__(self) -> None:
        self._recent: list[int] = []
        self._sure = 0

    def hear(self, count: int) -> int:
        self._recent = (self._recent + [count])[-_SWEEPS_TO_BE_SURE:]
        if len(self._recent) == _SWEEPS_TO_BE_SURE:
            self._sure = max(self._sure, min(self._recent))
        return self._sure or count


class SheetReference:
    def __init__(self, figures: "Sequence[float]", modules: int, strings: int) -> None:
        """`figures` are one module's Isc, Voc, Imp and Vmp. A count of 0 is inferred."""
        self._isc, self._voc, self._imp, self._vmp = figures
        modern = self._imp * self._vmp > _MODERN_FILL * self._isc * self._voc
        thin_film = self._voc > _THIN_FILM_VOLTS_PER_AMP * self._isc
        self._per_kelvin = _LOW_VOC_PER_KELVIN if modern or thin_film else VOC_PER_KELVIN
        self._stated_modules, self._stated_strings = modules, strings
        self.modules, self.strings = modules, strings
        self._modules_seen, self._strings_seen = _Count(), _Count()
        self._guessed: list[str] = []  # the counts that were inferred without their sensor
        self.baseline: Baseline | None = None
        self.misfit = False  # whether the last bright sweep cannot be of this array

    def judge(
        self, curve: "Curve", siblings: "tuple[Deficit, Deficit]", sensors_work: bool
    ) -> "Generator[None, None, Verdict]":
        isc, voc = max(curve.i[: curve.count]), max(curve.v[: curve.count])
        irradiance, celsius = plausible_sensors(curve) if sensors_work else (None, None)
        suns = isc / self._isc / (self.strings or 1) if irradiance is None else irradiance / 1000
        if 1000 * suns >= LEAST_IRRADIANCE and isc > curve.least_amps and voc > 0:
            self._fit(isc, voc, irradiance, celsius)
        elif not (self.baseline or self.misfit):  # it tells the light, so this one is passed over
            self.baseline = self._rated(celsius)
        yield
        verdict = yield from judge(curve, self.baseline, siblings, sensors_work)
        if _overlooks_a_step(verdict) or ("strings" in self._guessed and _is_narrow(verdict)):
            verdict = yield from judge(curve, None)
        return verdict

    def values(self) -> "dict[str, Any]":
        """By the names of the registers."""
        return {
            "UsedModules": self.modules or None,
            "UsedStrings": self.strings or None,
            "Guessed": self._guessed,
        }

    def _fit(
        self, isc: float, voc: float, irradiance: "float | None", celsius: "float | None"
    ) -> None:
        """Settle the counts by a bright sweep, and make the baseline for them."""
        self._guessed = []
        brightest = _MOST_SUNS if irradiance is None else irradiance / 1000
        needed_strings = isc / (self._isc * brightest)
        if not self._stated_strings:
            if irradiance is None:
                self._guessed.append("strings")
                count = math.ceil(needed_strings)
            else:
                count = whole_count(needed_strings, 2 * TYPICAL_DOUBTS[0])
            self.strings = self._strings_seen.hear(count)
        suns = isc / (self._isc * self.strings)
        if not self._stated_modules:
            if celsius is None:
                self._guessed.append("modules")
                self.modules = max(round(voc / self._module_voc(suns, _USUAL_CELSIUS)), 1)
            else:
                count = whole_count(voc / self._module_voc(suns, celsius), _voc_doubt(celsius))
                self.modules = self._modules_seen.hear(count)
        most_voc = self._module_voc(suns, _COLDEST if celsius is None else celsius)
        most_voc *= _MOST_VOC + _voc_doubt(celsius)
        odd_isc = needed_strings > _MOST_ISC * self.strings
        odd_voc = not _LEAST_VOC * self._voc < voc / self.modules < most_voc
        # An inferred count catches up within a few sweeps, so only one that was set is blamed.
        self.misfit = bool((odd_isc and self._stated_strings) or (odd_voc and self._stated_modules))
        self.baseline = None if odd_isc or odd_voc else self._rated(celsius)

    def _module_voc(self, suns: float, celsius: float) -> float:
        by_light = RATED_DIODE * math.log(max(suns, 0.1))
        return self._voc * (1 + by_light + self._per_kelvin * (celsius - 25))

    def _rated(self, celsius: "float | None") -> "Baseline":
        modules, strings = self.modules or 1, self.strings or 1
        vmp = self._vmp * modules * (1 - _CABLE_LOSS * (modules > 1))
        rating = self._isc * strings, self._voc * modules, self._imp * strings, vmp
        more = _GUESS_DOUBT if "modules" in self._guessed else _CABLE_DOUBT
        fill = math.sqrt(TYPICAL_DOUBTS[2] ** 2 + more**2)
        more = _DIM_VOC_DOUBT if "strings" in self._guessed else 0.0
        voltage = math.sqrt(_voc_doubt(celsius) ** 2 + more**2)
        baseline = rated_baseline(rating, (TYPICAL_DOUBTS[0], voltage, fill))
        baseline.trends["voc"].coefficients[2] = self._per_kelvin / VOC_PER_KELVIN - 1
        return baseline


def reference_for(settings: "Settings", index: int) -> "SheetReference | None":
    modules, strings = [getattr(settings, name + str(index + 1)) for name in ("modules", "strings")]
    return SheetReference(settings.datasheet, modules, strings) if settings.datasheet else None


def _voc_doubt(celsius: "float | None") -> float:
    more = 0.0 if celsius is None else _VOC_DOUBT_PER_KELVIN * (celsius - 25)
    return math.sqrt(TYPICAL_DOUBTS[1] ** 2 + more**2)


def _is_narrow(verdict: "Verdict") -> bool:
    """As if cells were missing. More strings in less light narrow the curve in the same way."""
    missing = verdict.findings.get(MISSING_SUBSTRING)
    return missing is not None and missing.present and "voltage_loss" not in missing.evidence


def _overlooks_a_step(verdict: "Verdict") -> bool:
    """A plain step needs no reference, though its cost may vanish in the data sheet's doubt."""
    step = verdict.findings.get(SHADING)
    plain = step is not None and not step.present and "step_depth" in step.evidence
    return plain and verdict.state(DEGRADATION) != YES
