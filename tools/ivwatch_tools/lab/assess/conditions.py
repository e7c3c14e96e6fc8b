"""How a module answers to temperature (Meyer III-F) and to irradiance (III-D, V-C)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ivwatch_tools.lab.assess.measurements import Point
from ivwatch_tools.lab.curves import Floats

TYPICAL_PCT = {"isc": 0.05, "voc": -0.33, "pmp": -0.42}  # per kelvin
DIODE_SHARE = 0.05  # of Voc or of efficiency, for each e-fold of light
_LEAST_KELVIN, _LEAST_IRRADIANCE, _LEAST_LIGHT_RANGE = 10.0, 380.0, 1.8


@dataclass(frozen=True)
class Coefficient:
    per_kelvin: float  # in A, V or W, at 1000 W/m2
    uncertainty: float  # standard, from the scatter alone
    at_stc: float
    pct_per_kelvin: float
    celsius: list[float]
    values: list[float]  # brought to 1000 W/m2


@dataclass(frozen=True)
class Efficiency:
    irradiance: list[float]
    relative_pct: list[float]  # of the efficiency nearest 1000 W/m2, all at 25 C
    efficiency_pct: list[float] | None
    only_falls: bool
    low_shunt_sign: bool


def temperature_coefficients(points: Sequence[Point]) -> dict[str, Coefficient] | None:
    """For Isc, Voc and Pmp. None without a range of 10 K that the light does not explain."""
    usable = [
        p
        for p in _even(points)
        if p.celsius is not None and (p.irradiance or 1e3) > _LEAST_IRRADIANCE
    ]
    if len(usable) < 3:
        return None
    warmer = np.array([p.celsius for p in usable], dtype=float) - 25
    suns = np.array([p.irradiance or 1000.0 for p in usable]) / 1000
    design = np.column_stack([np.ones(len(suns)), warmer, np.log(suns) * (1 + warmer / 298.15)])
    varies = np.ptp(suns) > 0.05 and len(usable) > 4
    beside_light = warmer - np.polyval(np.polyfit(suns, warmer, 1), suns) if varies else warmer
    if np.ptp(warmer) < _LEAST_KELVIN or np.ptp(beside_light) < _LEAST_KELVIN / 3:
        return None
    found = {}
    for name in TYPICAL_PCT:
        y = np.array([getattr(p, name) for p in usable]) / (1 if name == "voc" else suns)
        if not varies and name == "voc":
            y = y / (1 + DIODE_SHARE * np.log(suns))
        fit, spread = _trimmed_fit(design[:, : 3 if varies else 2], y)
        level = y - design[:, 2] * fit[2] if varies else y
        found[name] = Coefficient(
            float(fit[1]),
            spread,
            float(fit[0]),
            float(100 * fit[1] / fit[0]),
            (warmer + 25).tolist(),
            level.tolist(),
        )
    return found


def efficiency(
    points: Sequence[Point], gamma_pct: float, area_m2: float | None
) -> Efficiency | None:
    """None without three levels of light over a range of about two to one."""
    lit = [p for p in _even(points) if (p.irradiance or 0) >= 50]
    celsius = np.array([25.0 if p.celsius is None else p.celsius for p in lit])
    g = np.array([p.irradiance for p in lit], dtype=float)
    watts = np.array([p.pmp for p in lit]) / (1 + gamma_pct / 100 * (celsius - 25))
    levels = np.round(g / 100)
    groups = [levels == level for level in np.unique(levels)]
    if len(groups) < 3 or g.max() < _LEAST_LIGHT_RANGE * g.min():
        return None
    # Where a level was measured at 25 C, no correction is needed, and none can err.
    groups = [
        own & (abs(celsius - 25) < 2) if (abs(celsius[own] - 25) < 2).any() else own
        for own in groups
    ]
    light = np.array([np.median(g[own]) for own in groups])
    yields = np.array([np.median(watts[own] / g[own]) for own in groups])
    rated = int(np.argmin(abs(light - 1000)))
    relative = yields / yields[rated]
    only_falls = bool(rated and (relative[:rated] < 1.001).all())
    # A module with little series resistance also only falls, but no faster than its Voc.
    by_diode = 1 + 1.3 * DIODE_SHARE * np.log(light[0] / light[rated])
    return Efficiency(
        light.tolist(),
        (100 * relative).tolist(),
        (100 * yields / area_m2).tolist() if area_m2 else None,
        only_falls,
        bool(only_falls and relative[0] < by_diode),
    )


def _even(points: Sequence[Point]) -> list[Point]:
    """Without the curves that passing shade has stepped, unless the step is the module's own."""
    smooth = [p for p in points if not (p.curve and p.curve[1].step_pct)]
    return smooth if 2 * len(smooth) > len(points) else list(points)


def _trimmed_fit(design: Floats, y: Floats) -> tuple[Floats, float]:
    """The coefficients, and the uncertainty of the second."""
    kept = np.ones(len(y), dtype=bool)
    for _ in range(3):
        fit = np.linalg.lstsq(design[kept], y[kept], rcond=None)[0]
        misses = np.abs(y - design @ fit)
        if len(y) >= 20:
            kept = misses <= 5 * np.median(misses)
    variance = (misses[kept] ** 2).sum() / max(kept.sum() - len(fit), 1)
    return fit.astype(float), float(
        np.sqrt(variance * np.linalg.pinv(design[kept].T @ design[kept])[1, 1])
    )
