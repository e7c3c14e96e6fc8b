"""The first sentences on a set of curves. They claim nothing about what was not judged."""

from collections import Counter

from ivwatch_tools.report.standing import Standing

_OTHERS = {
    Standing.SUSPECT: ("is suspect", "are suspect"),
    Standing.DOUBT: ("is in doubt", "are in doubt"),
    Standing.IN_PART: ("was judged only in part", "were judged only in part"),
    Standing.NOT_JUDGED: ("could not be judged", "could not be judged"),
}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def with_a_reference(counts: Counter[Standing], noun: str, by_peers: bool, pooled: str) -> str:
    """`pooled` names the faults that only the curves together show."""
    faulty, sound = counts[Standing.FAULT], counts[Standing.SOUND]
    judged = counts.total() - counts[Standing.NOT_JUDGED]
    others = dict(_OTHERS)
    if faulty:
        alone = (" by itself" if faulty == 1 else " by themselves") * bool(pooled)
        lead = f"{faulty:,} of {counted(judged, f'judged {noun}')} {_show(faulty)} a fault{alone}"
    elif pooled:
        lead = f"No {noun} shows a fault by itself"
    elif pressing := next((s for s in (Standing.SUSPECT, Standing.DOUBT) if counts[s]), None):
        verb = others.pop(pressing)[counts[pressing] != 1]
        lead = f"{counts[pressing]:,} of {counted(judged, f'judged {noun}')} {verb}"
    elif sound:
        verb = "keeps up with its peers" if by_peers else "is sound"
        if sound > 1:
            verb = "keep up with their peers" if by_peers else "are sound"
        lead = f"{sound:,} of {counted(counts.total(), noun)} {verb}"
    else:
        del others[Standing.IN_PART]
        lead = f"{counted(judged, noun)} could be judged only in part, and that part shows no fault"
    rest = [f"{counts[s]:,} {verbs[counts[s] != 1]}" for s, verbs in others.items() if counts[s]]
    return f"Together the curves show {pooled}. " * bool(pooled) + "; ".join([lead, *rest]) + "."


def without_a_reference(counts: Counter[Standing]) -> str:
    stepped, suspect = counts[Standing.FAULT], counts[Standing.SUSPECT]
    passed_over = counts[Standing.NOT_JUDGED]
    checked = counted(counts.total() - passed_over, "curve")
    found = [f"{stepped:,} {_show(stepped)} a step"] * bool(stepped)
    found += [f"{suspect:,} {_OTHERS[Standing.SUSPECT][suspect != 1]}"] * bool(suspect)
    return (
        f"Losses were not judged. Of {checked} checked for steps and suspect shapes only, "
        + (" and ".join(found) or "none shows either")
        + f"; {passed_over:,} could not be checked" * bool(passed_over)
        + "."
    )


def none_judged(curves: int) -> str:
    if curves == 1:
        return "The curve could not be judged."
    return f"None of the {curves:,} curves could be judged."


def _show(count: int) -> str:
    return "shows" if count == 1 else "show"
