"""A finding with its evidence in words. No port of a board shows these, so none loads them."""

from ivwatch.diagnosis.advice import describe

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# indicator: (sentence, factor)
_EVIDENCE = {
    "step_depth": ("the curve has a step {:.1f} % deep", 100),
    "step_fall": ("the weak cells carry {:.0f} % less current", 100),
    "hollow": ("the curve has a hollow {:.1f} % deep that a sound one lacks", 100),
    "corner": ("the curve turns a corner below its knee, as when a few cells lack light", 1),
    "valley": ("the curve has a second knee that a sound one lacks", 1),
    "light_deficit": ("Isc is {:.0f} % lower than the irradiance sensor promises", 100),
    "drop": ("the steep part leans over, by {:.1f} % of Voc at full current", 100),
    "resistance": ("the fitted resistance takes {:.1f} % of Voc more than it should", 100),
    "knee": ("the knee has sagged by {:.1f} % of Voc", 100),
    "leak": ("the flat part leaks {:.1f} % of Isc more than it should", 100),
    "voc_deficit": ("Voc is {:.1f} % lower than the module temperature allows", 100),
    "drop_shrink": ("the curve is that of a string {:.0f} % shorter", 100),
    "drop_below_step": ("resistance takes at least {:.1f} % of Voc more than it should", 100),
    "current_loss": ("Isc is {:.1f} % lower than the light allows", 100),
    "voltage_loss": ("Voc is {:.1f} % lower than the temperature allows", 100),
    "lost_current": ("{:.1f} % is lost as current", 100),
    "lost_voltage": ("{:.1f} % is lost as voltage", 100),
    "lost_ohmic": ("{:.1f} % is lost in series resistance", 100),
    "lost_leakage": ("{:.1f} % is lost at the knee", 100),
    "lost_mismatch": ("{:.1f} % is lost to mismatch", 100),
    "fill": ("the fill factor is {:.2f}", 1),
    "flat_slope": ("the flat part falls by {:.0f} % of Isc on the way to Voc", 100),
    "crowding": ("the cells still connected carry their full current", 1),
}


def explain(
    fault: str, size: "dict[str, float]", evidence: "list[str]", indicators: "dict[str, float]"
) -> "dict[str, Any]":
    result = describe(fault, size)
    result["evidence"] = [
        _EVIDENCE[name][0].format(indicators[name] * _EVIDENCE[name][1])
        for name in evidence
        if name in _EVIDENCE
    ]
    return result
