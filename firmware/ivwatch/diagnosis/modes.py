"""Names a module's damage from the changes of its light and dark indicators (thesis 3.4).

The thesis gives the signatures; the rules are ours.
"""

import math

from ivwatch.const import const
from ivwatch.diagnosis.fuzzy import Classifier

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    Changes = Mapping[str, float | None]

_RESISTIVE_SHARE = const(0.08)  # of a usual module's power; turns a relative Rs-ld into a loss

_LEAST_LOSS = const(0.01)  # two flash tests of a sound module often differ by as much
_REAL_LOSS = const(0.02)
_UNEXPLAINED_LOSS = const(0.035)
_FILL_LEADS = ("fill_share", "large", 0.45, 0.7)
_FILL_HOLDS = ("fill_share", "small", 0.7, 0.45)

# Terms as in `rules.py`. Those of `junction` are logarithms, and cross at 1.6 times.
RULES = {
    "optical": Classifier(
        0.5,
        (
            ("loss", "real", 0.01, 0.03),
            ("dark_loss", "none", 0.012, 0.002),
            ("dark_rise", "none", 0.007, 0.002),
            ("dark_fall", "none", 0.01, 0.004),
            ("junction", "steady", 0.66, 0.3),
        ),
        (
            ("loss", "real", 0.01, 0.03),
            ("dark_loss", "none", 0.012, 0.002),
            ("dark_rise", "none", 0.007, 0.002),
            ("dark_fall", "none", 0.01, 0.004),
            ("junction_unseen", "true", 0.0, 1.0),
        ),
    ),
    "circuit": Classifier(
        0.5,
        (
            ("resistive", "some", 0.003, 0.013),
            ("dark_rise", "some", 0.001, 0.005),
            _FILL_LEADS,
            ("junction", "steady", 0.66, 0.3),
        ),
        (
            ("resistive", "some", 0.003, 0.013),
            ("dark_rise", "some", 0.001, 0.005),
            _FILL_LEADS,
            ("junction_unseen", "true", 0.0, 1.0),
            ("dark_part", "whole", 0.3, 0.7),
            ("dark_lead", "small", 0.66, 0.2),
        ),
    ),
    "cracks": Classifier(
        0.5,
        (
            ("fill_loss", "some", 0.004, 0.016),
            ("dark_lead", "small", 0.66, 0.2),
            ("junction", "raised", 0.3, 0.66),
            ("resistive", "any", 0.0, 0.006),
            _FILL_LEADS,
        ),
        # In the dark, current goes round a crack; in light, it must cross it.
        (
            ("fill_loss", "some", 0.004, 0.016),
            ("dark_loss", "faint", 0.002, 0.012),
            ("junction_unseen", "true", 0.0, 1.0),
            ("dark_part", "short", 0.7, 0.3),
            ("dark_lead", "small", 0.66, 0.2),
            _FILL_LEADS,
        ),
    ),
    "pid": Classifier(
        0.5,
        (
            ("dark_loss", "some", 0.004, 0.016),
            ("dark_lead", "large", 0.2, 0.66),
            ("junction", "raised", 0.3, 0.66),
            _FILL_LEADS,
        ),
        (
            ("dark_loss", "some", 0.004, 0.016),
            ("dark_lead", "large", 0.2, 0.66),
            ("junction_unseen", "true", 0.0, 1.0),
            _FILL_LEADS,
        ),
        (("dark_loss", "large", 0.02, 0.05), ("dark_lead", "large", 0.2, 0.66), _FILL_LEADS),
    ),
    # Lost passivation shifts the whole dark curve to lower voltages, and keeps its shape.
    "degradation": Classifier(0.5, (("dark_fall", "some", 0.004, 0.01), _FILL_HOLDS)),
}

# change: (what it is, the least that is worth a mention)
_EVIDENCE = (
    ("pmax", "the power", 0.01),
    ("isc", "Isc", 0.007),
    ("ff", "the fill factor", 0.007),
    ("ff_dark", "the dark fill factor", 0.005),
    ("vd_max", "Vd-max", 0.003),
    ("rs_ld_ohm", "Rs-ld", 0.1),
    ("jloss_a", "JLoss-A", 0.5),
    ("jloss_b", "JLoss-B", 0.5),
)


def name_mode(changes: "Changes") -> "tuple[str, dict[str, float]]":
    """The mode and each one's score. `changes` are shares, named as in `light_dark.CHANGES`."""
    indicators = _indicators(changes)
    scores = {mode: RULES[mode].evaluate(indicators)[0] for mode in RULES}
    best = max(sorted(scores), key=lambda mode: scores[mode])
    # A real loss has some cause, so there the likeliest will do.
    least = 0.2 if indicators["loss"] > _REAL_LOSS else 0.5
    power_lost = -(changes.get("pmax") or 0.0)
    if power_lost >= _LEAST_LOSS and scores[best] >= least:
        return best, scores
    return "unexplained_loss" if power_lost > _UNEXPLAINED_LOSS else "none", scores


def evidence(changes: "Changes") -> "list[str]":
    said = []
    for name, title, least in _EVIDENCE:
        change = changes.get(name)
        if change is None:
            said.append(f"{title} is undefined")
        elif change >= 1:
            said.append(f"{title} is {round(1 + change, 1):g} times as large")
        elif abs(change) >= least:
            said.append(f"{title} {'rose' if change > 0 else 'fell'} by {100 * abs(change):.1f} %")
    return said


def _indicators(changes: "Changes") -> "dict[str, float]":
    def share(name: str) -> float:
        return changes.get(name) or 0.0

    resistive = changes.get("resistive", _RESISTIVE_SHARE * share("rs_ld_ohm")) or 0.0
    fill_loss, dark_rise = -share("ff"), changes.get("dark_resistive", share("vd_max")) or 0.0
    indicators = {
        "loss": -min(share("pmax"), share("isc")),
        "fill_loss": fill_loss,
        "fill_share": fill_loss / max(-share("pmax"), _LEAST_LOSS),
        "dark_fall": -share("vd_max"),
        "dark_loss": -share("ff_dark"),
        "dark_rise": dark_rise,
        "resistive": resistive,
        # PID costs the dark curve as much fill factor as the light one, and adds no resistance.
        "dark_lead": (-share("ff_dark") - resistive) / max(fill_loss, 0.005),
        # A resistor raises Vd-max by about the share of the power that it takes.
        "dark_part": dark_rise / max(resistive, 0.005),
    }
    junction = changes.get("junction_b", changes.get("jloss_b"))
    if junction is None:
        indicators["junction_unseen"] = 1.0
    else:
        indicators["junction"] = math.log(max(1 + junction, 1e-6))
    return indicators
