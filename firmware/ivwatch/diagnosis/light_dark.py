"""A light and a dark curve's indicators (thesis 3.2), brought to 25 C, and their changes."""

from ivwatch.const import const
from ivwatch.curve.condition import UnusableCurve
from ivwatch.curve.dark import GAP_VOLTS, jloss_extremes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from ivwatch.curve.dark import DarkCurve

    Indicators = dict[str, Any]

CHANGES = ("pmax", "isc", "ff", "ff_dark", "vd_max", "rs_ld_ohm", "jloss_a", "jloss_b")
_KELVIN = const(273.15)
_STANDARD = const(298.15)
_USUAL_NIGHT = const(285.0)  # with no sensor, the first night is taken to be this warm
_SLOPE_DOUBT = const(0.25)  # of the voltage's change with temperature, without a data sheet
_JLOSS_DOUBT = const(0.025)  # what that does to JLoss-B, for each kelvin between the two nights
_ASSUMED_ALPHA = const(0.0005)  # of Isc per kelvin; stored references were scaled with this value
LEAST_REACH = 0.3  # of Isc: from here, the fit of the top carries the curve on


class Pair:
    def __init__(self, light: "tuple[float, float, float, float]", dark: "DarkCurve") -> None:
        """`light` is Isc, Voc, Imp and Vmp."""
        self.light, self.dark = light, dark
        self.dark_celsius: float | None = 25.0
        self.slack_kelvin = 0.0  # how wrong that may be
        self.light_celsius: float | None = None  # if not known, it is read from Voc
        self.scaled_isc: float | None = light[0]  # in the reference's light; None if not known
        self.standard = dark  # at 25 C, once measured


def measure(
    pair: Pair, cells: int, amps: float, reference: "Indicators | None" = None
) -> "Generator[None, None, Indicators]":
    """The dark curve is read at the current `amps`, which must be the reference's too: lost light
    would otherwise move the dark indicators.
    """
    (isc, voc, imp, vmp), dark = pair.light, pair.dark
    if dark.i[-1] < LEAST_REACH * max(amps, isc):
        raise UnusableCurve(
            f"the dark curve ends at {dark.i[-1]:.3g} A; it must reach a third of Isc, {isc:.3g} A"
        )
    dark.fit_top(amps)
    gap = GAP_VOLTS * cells
    kelvin = _dark_kelvin(pair, gap - dark.junction_volts(amps), reference)
    yield
    pair.standard = standard = dark.warmed(_STANDARD / kelvin, cells)
    yield
    if pair.light_celsius is None:
        warmer = (gap - voc) / (gap - dark.junction_volts(isc))
    else:
        warmer = (pair.light_celsius + _KELVIN) / kelvin
    if not 220 < kelvin * warmer < 380:
        raise UnusableCurve("the light and dark curves' voltages are not those of one module")
    beside_light = dark.warmed(warmer, cells)
    yield
    unseen = 1 - imp * vmp / beside_light.superposed_watts(isc)
    scaled = amps
    if pair.scaled_isc is not None:
        scaled = pair.scaled_isc / (1 + _ASSUMED_ALPHA * (kelvin * warmer - _STANDARD))
    yield
    # Of the loss that superposition does not see, the resistance's share grows with the current.
    unseen += dark.ohms * (scaled - isc) / (vmp + dark.ohms * isc)
    pmax = standard.superposed_watts(scaled) * (1 - unseen)
    yield
    superposed, vd_max = standard.superposed_watts(amps), standard.volts_at(amps)
    voc = gap - (gap - voc) * _STANDARD / (kelvin * warmer)
    voc += standard.junction_volts(scaled) - standard.junction_volts(isc)
    found: Indicators = {
        "cells": cells,
        "amps": amps,
        "dark_celsius": kelvin - _KELVIN,
        "light_celsius": kelvin * warmer - _KELVIN,
        "isc": None if pair.scaled_isc is None else scaled,
        "pmax": pmax,
        "ff": pmax / (scaled * voc),
        "superposed_w": superposed,
        "ff_dark": superposed / (amps * vd_max),
        "vd_max": vd_max,
        "rs_ld_ohm": (beside_light.volts_at(isc - imp) - vmp) / imp,
        "rs_dark_ohm": dark.ohms,
    }
    yield
    found["jloss_a"], found["jloss_b"] = jloss_extremes((yield from standard.jloss(cells)))
    if reference:
        # Resistance alone raises JLoss-B too, and would pass for damage to the junction.
        in_dark = max(dark.ohms - reference["rs_dark_ohm"], (vd_max - reference["vd_max"]) / amps)
        added = min(found["rs_ld_ohm"] - reference["rs_ld_ohm"], in_dark)
        yield
        bare = standard.without(min(max(added, 0.0), 1.1 * dark.ohms))
        found["junction_b"] = jloss_extremes((yield from bare.jloss(cells)))[1]
    return found


def changes(before: "Indicators", now: "Indicators") -> "dict[str, float | None]":
    """As shares; None where either is undefined.

    `resistive` is the power that Rs-ld has taken, and `dark_resistive` the part of Vd-max's change
    that is resistance and so cannot be an error of temperature.
    """
    found = {name: _change(before[name], now[name]) for name in CHANGES + ("superposed_w",)}
    doubt = 1 + _JLOSS_DOUBT * abs(now["dark_celsius"] - before["dark_celsius"])
    found["junction_b"] = _change(
        before["jloss_b"] and doubt * before["jloss_b"], now["junction_b"]
    )
    added_watts = (now["rs_ld_ohm"] - before["rs_ld_ohm"]) * (0.9 * before["amps"]) ** 2
    found["resistive"] = added_watts / before["pmax"]
    if now["dark_celsius"] != before["dark_celsius"]:
        added_volts = (now["rs_dark_ohm"] - before["rs_dark_ohm"]) * before["amps"]
        found["dark_resistive"] = added_volts / before["vd_max"]
    return found


def _change(before: "float | None", now: "float | None") -> "float | None":
    return now / before - 1 if before and before > 0 and now is not None else None


def _dark_kelvin(pair: Pair, below_gap: float, reference: "Indicators | None") -> float:
    """One kelvin moves JLoss-B by 16 %. So within the sensor's error, and with no sensor, the
    junction is its own thermometer.
    """
    stated = None if pair.dark_celsius is None else pair.dark_celsius + _KELVIN
    if reference is None:
        return stated or _USUAL_NIGHT
    was = reference["vd_max"] - reference["rs_dark_ohm"] * reference["amps"]
    read = _STANDARD * below_gap / (GAP_VOLTS * reference["cells"] - was)
    if stated is None:
        return float(read)
    slack = pair.slack_kelvin
    if slack:
        slack += _SLOPE_DOUBT * abs(stated - _KELVIN - reference["dark_celsius"])
    return float(min(max(read, stated - slack), stated + slack))
