"""The firmware's light-and-dark diagnosis (thesis 3), on measured curves."""

from dataclasses import dataclass, field, replace
from typing import Any

from ivwatch.curve.condition import UnusableCurve
from ivwatch.diagnosis.light_dark import Pair, changes, measure
from ivwatch.diagnosis.modes import evidence, name_mode
from ivwatch_sim.target.slices import finish
from ivwatch_tools.lab.curves import dark_celsius, dark_of, light_of, refusal
from ivwatch_tools.readers import Record

_CELL_VOC = (0.4, 0.8)


@dataclass(frozen=True)
class LightDark:
    """At 25 C. JLoss is in A/cm2 if the cell's area was given, and otherwise in amperes."""

    rs_ld_ohm: float
    ff_dark: float
    vd_max: float
    jloss_a: float | None
    jloss_b: float | None
    jloss_unit: str
    isc: float
    pmax: float
    superposed_w: float
    dark_curve: tuple[list[float], list[float]]
    jloss_curve: list[tuple[float, float]]  # against one cell's voltage
    warnings: list[str]
    before: "LightDark | None" = None
    mode: str | None = None
    scores: dict[str, float] = field(default_factory=dict)
    changes_pct: dict[str, float | None] = field(default_factory=dict)
    evidence: list[str] = field(default_factory=list)


def light_dark(
    light: Record,
    dark: Record,
    cells: int,
    before: tuple[Record, Record] | None = None,
    area_cm2: float | None = None,
    resolution: float | None = None,
) -> LightDark:
    """A curve that states no temperature is taken to be at its partner's, or at 25 C."""
    now, pair, _ = _alone(light, dark, cells, area_cm2, resolution)
    if before is None:
        return now
    was, _, reference = _alone(*before, cells, area_cm2, resolution)
    if light.irradiance and before[0].irradiance:
        pair.scaled_isc = pair.light[0] * before[0].irradiance / light.irradiance
    found = changes(reference, _measured(pair, dark, cells, reference["amps"], reference))
    mode, scores = name_mode(found)
    warnings = was.warnings + now.warnings
    if mode == "none" and (found["pmax"] or 0) < -0.02:
        warnings.append("power was lost, but the changes fit no mode")
    if (found["isc"] or 0) > 0.03:
        warnings.append("Isc has risen: are the two light curves of one irradiance, and in order?")
    percent = {name: x if x is None else 100 * x for name, x in found.items()}
    return replace(
        now,
        before=was,
        mode=mode,
        scores=scores,
        changes_pct=percent,
        evidence=evidence(found),
        warnings=warnings,
    )


def _alone(
    light: Record, dark: Record, cells: int, area_cm2: float | None, resolution: float | None
) -> tuple[LightDark, Pair, dict[str, Any]]:
    warnings: list[str] = []
    curve, lit = dark_of(dark, warnings, resolution), light_of(light)
    if not _CELL_VOC[0] < lit.voc / cells < _CELL_VOC[1]:
        raise refusal(
            light,
            f"Voc is {lit.voc / cells:.2f} V for each of {cells} cells, which silicon cannot give; "
            "count the cells in series, so half of a half-cut module's",
        )
    pair = Pair((lit.isc, lit.voc, lit.imp, lit.vmp), curve)
    pair.dark_celsius = celsius = dark_celsius(dark, warnings, light.temperature)
    pair.light_celsius = celsius if light.temperature is None else light.temperature
    if curve.i[-1] < 0.9 * lit.isc:
        reach = f"the dark curve ends at {curve.i[-1]:.3g} A, and is carried on to Isc by a fit"
        warnings.append(str(refusal(dark, reach)))
    found = _measured(pair, dark, cells, lit.isc)
    if not 0 < found["rs_ld_ohm"] < 2 * curve.ohms + 0.04 * lit.voc / lit.isc:
        warnings.append(
            "Rs-ld is far from the dark curve's own resistance: the cells are mismatched, or the "
            "two curves' temperatures differ, which a 't' column would correct"
        )
    area = area_cm2 or 1.0
    result = LightDark(
        rs_ld_ohm=found["rs_ld_ohm"],
        ff_dark=found["ff_dark"],
        vd_max=found["vd_max"],
        jloss_a=found["jloss_a"] and found["jloss_a"] / area,
        jloss_b=found["jloss_b"] and found["jloss_b"] / area,
        jloss_unit="A/cm2" if area_cm2 else "A",
        isc=found["isc"],
        pmax=found["pmax"],
        superposed_w=found["superposed_w"],
        dark_curve=(pair.standard.v, pair.standard.i),
        jloss_curve=[(v, amps / area) for v, amps in finish(pair.standard.jloss(cells))],
        warnings=warnings,
    )
    return result, pair, found


def _measured(
    pair: Pair, dark: Record, cells: int, amps: float, reference: dict[str, Any] | None = None
) -> dict[str, Any]:
    try:
        return dict(finish(measure(pair, cells, amps, reference)))
    except UnusableCurve as error:
        raise refusal(dark, str(error)) from None
