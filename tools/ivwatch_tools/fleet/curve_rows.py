"""A curve as `Readout` gives it, to and from its row."""

from ivwatch.comms.table import FAULT_POINTS
from ivwatch_tools.device.client import Values

_PLAIN = ("input", "sequence", "time", "g", "t", "isc", "voc", "pmp", "enabled", "reason")
_POINTS = ("v", "i", "expected_v", "expected_i")
HEADING = (*_PLAIN, "boot", "time_unsure", "power_loss_pct", "faults")
_VERDICT = (
    *FAULT_POINTS,
    *("scores", "power_loss_pct", "loss_uncertainty_pct", "loss_parts_pct", "loss_basis", "step"),
)


def verdict_of(source: Values) -> Values:
    """The part of an input's status that describes its last judged sweep."""
    return {key: source[key] for key in _VERDICT}


def row_for(curve: Values) -> Values:
    verdict = curve.get("verdict") or {}
    return {
        **{key: curve[key] for key in _PLAIN},
        **{key: " ".join(f"{x:g}" for x in _known(curve, key)) for key in _POINTS},
        "time_unsure": bool(curve.get("time_unsure")),
        "power_loss_pct": verdict.get("power_loss_pct"),
        "faults": " ".join(fault for fault in FAULT_POINTS if verdict.get(fault) == "yes"),
        "verdict_json": verdict or None,
    }


def heading_from(row: Values) -> Values:
    heading = {key: row[key] for key in HEADING}
    return heading | {
        "faults": (row["faults"] or "").split(),
        "time_unsure": bool(row["time_unsure"]),
    }


def curve_from(row: Values) -> Values:
    points = {key: [float(x) for x in (row[key] or "").split()] for key in _POINTS}
    curve = heading_from(row) | points | {"verdict": row["verdict_json"]}
    if row["enabled"] is None and curve["v"]:  # format 1 kept only the points
        watts = [v * i for v, i in zip(curve["v"], curve["i"], strict=True)]
        curve |= {"isc": max(curve["i"]), "voc": max(curve["v"]), "pmp": round(max(watts), 1)}
    return curve


def _known(curve: Values, key: str) -> list[float]:
    """Without the points of which a register was out of range."""
    volts, amps = curve[key[:-1] + "v"], curve[key[:-1] + "i"]
    return [x for x, *pair in zip(curve[key], volts, amps, strict=True) if None not in pair]
