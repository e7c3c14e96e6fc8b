"""A simulated run cut at each change of fault: what was done, and what the firmware said."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ivwatch.diagnosis.advice import ADVICE
from ivwatch.diagnosis.verdict import UNDEFINED
from ivwatch_sim.scenario import Scenario
from ivwatch_sim.simulation import Event, Result
from ivwatch_tools.report.event_wording import reworded

RUNTIME_NAMES = {
    "cpython": "CPython",
    "micropython": "MicroPython",
    "ulab": "MicroPython with ulab",
}


@dataclass(frozen=True)
class Period:
    input: int
    start_h: float
    end_h: float
    when: str
    done: str
    reported: str
    judged: int
    flagged: dict[str, int]  # sweeps, by fault
    fault: str | None  # the commonest
    example: dict[str, Any] | None  # the sweep nearest to noon that shows it


def clock(hours: float) -> str:
    minutes = round(hours * 60)
    return f"day {minutes // 1440 + 1} {minutes // 60 % 24:02}:{minutes % 60:02}"


def describe_event(event: Event) -> str:
    detail = ADVICE[event.detail][0] if event.detail in ADVICE else event.detail
    return reworded(event.kind, event.detail) or f"{event.kind}: {detail}"


def judged_in_part(verdict: dict[str, Any]) -> bool:
    """A limit cut the sweep short, or its loss is too unsure to call it sound."""
    weighed = verdict["power_loss_pct"] is not None
    return bool(verdict["shading"] == UNDEFINED or (weighed and verdict["reason"]))


def for_shading_only(verdict: dict[str, Any]) -> bool:
    """As every sweep is, until the array has been learned."""
    return verdict["power_loss_pct"] is None and not judged_in_part(verdict)


def periods_of(scenario: Scenario, result: Result) -> list[Period]:
    periods = []
    for number in range(1, scenario.array.inputs + 1):
        faults = [fault for fault in scenario.fault if fault.input == number]
        learned = [e.hours for e in result.events if (e.kind, e.input) == ("commissioned", number)]
        edges = {*learned, *(hour for fault in faults for hour in (fault.start_h, fault.end_h))}
        inside = sorted(hour for hour in edges if scenario.start_h < hour < scenario.end_h)
        for start, end in pairwise([scenario.start_h, *inside, scenario.end_h]):
            done = [fault.describe() for fault in faults if fault.start_h <= start < fault.end_h]
            period = _period(result, number, start, end, "; ".join(done) or "nothing")
            if period.judged or done:
                periods.append(period)
    return periods


def _period(result: Result, number: int, start: float, end: float, done: str) -> Period:
    judged = [
        verdict
        for verdict in result.verdicts
        if verdict["input"] == number and start <= verdict["hours"] < end and verdict["enabled"]
    ]
    events = [e for e in result.events if e.input == number and start < e.hours <= end]
    flagged = Counter(finding["fault"] for verdict in judged for finding in verdict["findings"])
    fault = flagged.most_common(1)[0][0] if flagged else None
    showing = [verdict for verdict in judged if fault is None or verdict[fault] == "yes"]
    example = min(showing, key=lambda verdict: abs(verdict["hours"] % 24 - 12.3), default=None)

    if fault and example:
        summaries = "; ".join(finding["summary"] for finding in example["findings"])
        parts = [f"{summaries} ({flagged[fault]} of {len(judged)} sweeps)"]
    else:
        in_part = sum(map(judged_in_part, judged))
        unweighed = sum(map(for_shading_only, judged))
        parts = [f"no {'shading' if unweighed == len(judged) else 'fault'} in {len(judged)} sweeps"]
        if not judged:
            parts = ["no sweep could be judged"]
        elif unweighed < len(judged):
            in_part += unweighed
        parts += [f"{in_part} of them judged only in part"] * bool(in_part)
    parts += ["baseline learned" for event in events if event.kind == "commissioned"]
    parts += dict.fromkeys(
        describe_event(event)
        for event in events
        if event.kind == "alarm" and event.detail not in flagged
    )
    when = f"from {clock(start)}"
    return Period(
        number, start, end, when, done, "; ".join(parts), len(judged), dict(flagged), fault, example
    )
