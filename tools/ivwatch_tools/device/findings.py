"""An input's verdicts, loss and alarms, put together again from its registers."""

from collections.abc import Mapping

from ivwatch.comms.table import ARRAY_ID, FAULT_POINTS, LOSS_ID, MODELS, PART_POINTS
from ivwatch.diagnosis.advice import ADVICE, describe, describe_counts
from ivwatch.diagnosis.loss import PARTS
from ivwatch.diagnosis.messages import cannot_judge, messages
from ivwatch.diagnosis.verdict import UNDEFINED, YES
from ivwatch.model.power import MAY_BE_SEASON
from ivwatch_tools.device.client import Values

# What stands in for the registers of a firmware that lacks the loss model.
NO_LOSS_MODEL: Values = {point[0]: None for point in MODELS[LOSS_ID][3][0][2]}
NO_ARRAY_MODEL: Values = {point[0]: None for point in MODELS[ARRAY_ID][3][0][2]}
_STEP = {"shaded_pct": "ShadePct", "light_lost_pct": "WeakPct"}
_SIZES = {
    "shading": _STEP,
    "shadow": _STEP,
    "fixed_step": _STEP,
    "series_resistance": {"added_ohms": "RsOhm"},
    "missing_substring": {"missing_pct": "MissPct"},
    "open_string": {"missing_pct": "MissPct"},
    "faulty_start": {"sweeps_pct": "SeenPct"},
}


def findings(raw: Values, costs: Mapping[str, float | None] | None, dark: Values | None) -> Values:
    """`raw` holds the groups `input`, `loss` and `array`. `costs` needs the loss model."""
    alarms = [_alarm(name, raw, costs, dark) for name in raw["Alarms"] or []]
    loss, counts = _loss(raw), _counts(raw)
    if counts:
        loss["cannot_judge"].append(describe_counts(raw))
    return {
        **{fault: raw[stem] or UNDEFINED for fault, stem in FAULT_POINTS.items()},
        "scores": {fault: raw[f"{stem}Score"] for fault, stem in FAULT_POINTS.items()},
        "power_loss_pct": raw["SweepLoss"],
        **loss,
        "counts": counts,
        "step": _size(_STEP, raw) or None,
        "alarms": alarms,
        "messages": _messages(alarms, raw["RecentWh"]),
    }


def with_later_keys(source: Values) -> Values:
    """An input's status as an earlier release stored it, with the keys that it lacks."""
    if "messages" in source:
        return {"counts": None} | source
    return source | {
        "counts": None,
        **{fault: source.get(fault, UNDEFINED) for fault in FAULT_POINTS},
        "scores": dict.fromkeys(FAULT_POINTS) | source["scores"],
        **_loss(NO_LOSS_MODEL),
        "step": None,
        "messages": _messages(source["alarms"], None),
    }


def parts_of(row: Values) -> dict[str, float]:
    return {name: row[point] for name, point in zip(PARTS, PART_POINTS, strict=True)}


def _loss(raw: Values) -> Values:
    weighed, blind = raw["LossU"] is not None, raw["Blind"]
    return {
        "loss_uncertainty_pct": raw["LossU"],
        "loss_parts_pct": parts_of(raw) if weighed else None,
        "loss_basis": {"current": raw["BasisA"], "voltage": raw["BasisV"]} if weighed else None,
        "loss_trend_pct": None if raw["Trend"] is None else [raw["Trend"], raw["TrendU"]],
        "recent_lost_wh": raw["RecentWh"],
        "blind_spots": blind,
        "cannot_judge": None if blind is None else cannot_judge(blind),
    }


def _counts(raw: Values) -> Values | None:
    """What the data sheet is multiplied by, while verdicts rest on it."""
    if not (raw["UsedModules"] and raw["UsedStrings"]):
        return None
    counts: Values = {}
    for point in ("Modules", "Strings"):
        name = point.lower()
        inferred = "guessed" if name in raw["Guessed"] else "inferred"
        counts |= {name: raw[f"Used{point}"], f"{name}_basis": "set" if raw[point] else inferred}
    return counts


def _messages(alarms: list[Values], recent_wh: int | None) -> list[Values]:
    told = messages(alarms, (recent_wh or 0) / 1000)
    if recent_wh is not None:
        return told
    # Without the loss model an alarm's loss is that of one sweep, and not that in full sun.
    by_name = {alarm["fault"]: alarm for alarm in alarms}
    return [by_name[each["fault"]] | {"evidence": each["evidence"]} for each in told]


def _alarm(
    name: str, raw: Values, costs: Mapping[str, float | None] | None, dark: Values | None
) -> Values:
    mode = dark["mode"] if dark and dark["mode"] in ADVICE else None
    point = {"power_loss": "Cause", "sensor_fault": "Note", "faulty_start": "Seen"}.get(name)
    cause = raw[point] if point else mode if name == "damage" else None
    if name == "power_loss" and raw["Note"] == MAY_BE_SEASON:
        cause = cause or MAY_BE_SEASON
    size = _size(_SIZES.get(name, {}), raw)
    cost = _nearest_cost(name, raw, dark) if costs is None else costs[name]
    if cost and cost > 0:
        size["power_loss_pct"] = cost
    return describe(name, size, cause if isinstance(cause, str) else None)


def _nearest_cost(name: str, raw: Values, dark: Values | None) -> float | None:
    """For a firmware that has no `Cost` registers."""
    if name == "damage" and dark and dark["mode"] in ADVICE:
        return -float(dark["changes_pct"]["pmax"] or 0)
    shown = name in FAULT_POINTS and raw[FAULT_POINTS[name]] == YES
    point = "ModelLoss" if name == "power_loss" else "SweepLoss" if shown else None
    return raw[point] if point else None


def _size(points: Mapping[str, str], raw: Values) -> dict[str, float]:
    return {key: raw[point] for key, point in points.items() if (raw[point] or 0) > 0}
