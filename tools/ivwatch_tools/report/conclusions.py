"""What to tell the owner about one input of a board."""

from collections.abc import Iterator

from ivwatch.comms.table import FAULT_POINTS
from ivwatch.diagnosis.advice import ADVICE, describe
from ivwatch.diagnosis.alarms import DAMAGE
from ivwatch.diagnosis.messages import messages
from ivwatch.diagnosis.verdict import NO, PID, SHADING, UNDEFINED, YES
from ivwatch_tools.device.client import Values
from ivwatch_tools.device.readout import UNHELD
from ivwatch_tools.report.wording import also_seen, loss_text, title_of

_LIFT_THE_LIMIT = "To judge the rest, sweep in sunshine while the limit is lifted."
_UNCOVER_VOC = "To judge the rest, sweep when the modules are warmer or the bus is higher."


def conclusions(source: Values) -> list[Values]:
    """One for each fault, the most pressing first. None of it is a guess: an input that has not
    been judged is said to be so.
    """
    found = [message | {"level": "alarm"} for message in source["messages"]]
    if source["state"] == "fault":
        action = "The converter tries again by itself. If this lasts, have it checked."
        found.insert(0, _conclusion(f"Stopped: {source['note']}", action, "alarm"))
    if (source.get("stage") or {}).get("limit_not_held"):
        found.insert(0, _conclusion(*UNHELD, "alarm"))
    return [*found, *_unconfirmed(source)] or [_without_a_fault(source)]


def conclusion_lines(source: Values) -> Iterator[str]:
    for each in conclusions(source):
        yield f"{'ALARM ' * (each['level'] == 'alarm')}{each['summary']}."
        if each["evidence"]:
            yield f"  {also_seen(each)}"
        if each["level"] != "sound":
            yield f"  Next: {each['action']}"
    yield from source["cannot_judge"] or []


def _unconfirmed(source: Values) -> Iterator[Values]:
    standing = {alarm["fault"]: alarm for alarm in source["alarms"]}
    damage = standing.pop(DAMAGE, None)
    for fault in FAULT_POINTS:
        if source[fault] != YES or fault in standing:
            continue
        if fault == PID and damage and damage["cause"] != PID:  # as `Monitor.rules_out_pid`
            continue
        finding = describe(fault, (fault == SHADING and source["step"]) or {})
        # Dirt, say, reads as shading at every sweep, and that is no second fault.
        if any(each["fault"] == fault for each in messages([*standing.values(), finding], 0.0)):
            summary = f"{title_of(finding)} in the last sweep, not yet confirmed"
            yield _conclusion(summary, finding["action"])
    mode = (source.get("dark") or {}).get("mode")
    if mode in ADVICE and not damage:
        summary = f"{ADVICE[mode][0]} in the last dark sweep, not yet confirmed"
        yield _conclusion(summary, ADVICE[DAMAGE][1])


def _without_a_fault(source: Values) -> Values:
    blind = source["blind_spots"] or []
    if "low_limit" in blind:
        return _conclusion("Not judged under this limit", "Raise the limit for a sunny hour.")
    if "limit" in blind:
        judged = source["series_resistance"] == NO
        summary = "No added series resistance" if judged else "Not judged yet"
        return _conclusion(f"{summary}, under a limit", _LIFT_THE_LIMIT)
    if "bus" in blind:
        summary = "No shading" if source[SHADING] == NO else "Not judged yet"
        return _conclusion(f"{summary}, with Voc above the bus", _UNCOVER_VOC)
    if source["judged_at"] is None:
        return _conclusion("Not judged yet", "Look again in sunshine, above 500 W/m2.")
    if "sheet" in blind and source["unexplained_loss"] == NO:
        summary = f"As the data sheet promises; still learning ({source['commissioning_pct']} %)"
        return _conclusion(summary, "Small faults are judged after two or three clear days.")
    if source["commissioning_pct"] < 100 and "sheet" not in blind:
        summary = f"No shading; still learning the array ({source['commissioning_pct']} %)"
        return _conclusion(summary, "Other faults are judged after two or three clear days.")
    if source["loss_parts_pct"] and source["unexplained_loss"] == UNDEFINED:
        summary = f"No fault named, but the last sweep seems to show {loss_text(source)}"
        return _conclusion(summary, "Check the sensors, and look again in steady sunshine.")
    if UNDEFINED in (source[fault] for fault in (SHADING, "series_resistance", PID)):
        return _conclusion("The last sweep could be judged only in part", "Sweep again.")
    return _conclusion("No fault found", "Nothing to do.", "sound")


def _conclusion(summary: str, action: str, level: str = "open") -> Values:
    return {"summary": summary, "action": action, "evidence": [], "level": level}
