"""One message for each fault. The alarms that only follow from it are its evidence."""

from ivwatch.diagnosis.advice import describe, in_a_sentence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from typing import Any

    Alarm = dict[str, Any]

# Any cause explains these. With none, the first of them leads.
_SYMPTOMS = ("unexplained_loss", "power_loss", "lagging")
# An alarm, or the mode of a `damage` alarm: the alarms that it says more precisely.
_EXPLAINS = {
    "shadow": ("shading",),
    "fixed_step": ("shading",),
    "soiling": ("shading",),
    "optical": ("soiling", "shading"),
    "circuit": ("series_resistance",),
    "cracks": ("fixed_step", "shading", "pid"),
    "pid": ("pid",),
    "degradation": ("degradation",),
}
# Their loss is that of one moment, or of all of a day's light.
_NOT_AT_ONE_SUN = ("shading", "shadow", "power_loss", "lagging", "damage", "faulty_start")
# These explain no other alarm and no lost energy, so they come last.
_APART = ("sensor_fault", "faulty_start")
_AS_EVIDENCE = {"shading": "cells that lack current"}
_CANNOT_JUDGE = {
    "limit": "A limit holds the power down, so only series resistance can be judged.",
    "low_limit": "A limit holds the power too low for a sweep, so nothing can be judged.",
    "learning": "Until the array has been learned from whole sweeps in sunshine, no loss is known.",
    "current": "Without a sound irradiance sensor or a like input, uniform dirt is not seen.",
    "bus": "Voc is too far above the bus to be seen, so only shading can be judged.",
    "voltage": "Without a sound temperature sensor or a like input, degradation is not seen.",
    "sheet": "Until the array has been learned, verdicts rest on the data sheet, which shows "
    "only large faults.",
    "misfit": "The sweeps do not fit the data sheet: check its figures and the counts.",
}


def messages(alarms: "Sequence[Alarm]", lost_kwh: float) -> "list[Alarm]":
    """The costliest cause comes first, with the energy lost since the trouble began."""
    by_name = {alarm["fault"]: alarm for alarm in alarms}
    evidence: dict[str, list[str]] = {name: [] for name in by_name}
    for name in sorted(by_name):
        kind = by_name[name]["cause"] if name == "damage" else name
        for other in _EXPLAINS.get(kind, ()) if name in evidence else ():
            if other != name and other in evidence:
                evidence[name] += [other] + evidence.pop(other)
    causes = [name for name in evidence if name not in _SYMPTOMS + _APART]
    causes.sort(key=lambda name: (-by_name[name]["size"].get("power_loss_pct", 0), name))
    symptoms = [name for name in _SYMPTOMS if name in by_name]
    causes = causes or symptoms[:1]
    if causes:
        evidence[causes[0]] += [name for name in symptoms if name != causes[0]]
    told = [
        _message(by_name[name], evidence[name], lost_kwh if name == causes[0] else 0.0)
        for name in causes
    ]
    return told + [_message(by_name[name], [], 0.0) for name in _APART if name in by_name]


def cannot_judge(reasons: "Sequence[str]") -> "list[str]":
    return [_CANNOT_JUDGE[reason] for reason in reasons]


def _message(alarm: "Mapping[str, Any]", evidence: "list[str]", lost_kwh: float) -> "Alarm":
    size = dict(alarm["size"])
    if alarm["fault"] not in _NOT_AT_ONE_SUN and "power_loss_pct" in size:
        size["one_sun_loss_pct"] = size.pop("power_loss_pct")
    if lost_kwh >= 0.05:
        size["lost_kwh"] = lost_kwh
    message = describe(alarm["fault"], size, alarm["cause"])
    message["evidence"] = [_AS_EVIDENCE.get(name) or in_a_sentence(name) for name in evidence]
    return message
