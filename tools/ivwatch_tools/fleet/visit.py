"""Reads from one board what has changed since its mark."""

from collections.abc import Callable
from dataclasses import dataclass

from ivwatch_tools.device.client import Device, Values
from ivwatch_tools.device.readout import Readout
from ivwatch_tools.fleet.curve_rows import verdict_of
from ivwatch_tools.fleet.marks import HistoryMark, Mark

_HISTORY_EVERY_S = 3600


@dataclass(frozen=True)
class Visit:
    status: Values
    events: list[Values]
    curves: list[Values]
    histories: list[Values]
    missed_events: int
    mark: Mark


def visit(device: Device, mark: Mark, clock: Callable[[], float]) -> Visit:
    readout = Readout(device, clock)
    header = readout.header
    if mark.clock:
        readout.clock.recall(mark.clock)
    # After a restart the board may reuse numbers, so all are read again.
    same_run = mark.boots == header["Boots"] and mark.uptime_s <= header["Uptime"]
    since = mark.next_event if same_run else 0
    events = readout.events(since)  # first, as they tell whether the clock was set meanwhile
    missed = events[0]["sequence"] - mark.next_event if events and mark.next_event else 0
    status = readout.status()
    status["clock_slow_s"] = readout.clock.slow_s if readout.clock.is_dated else None

    curves, histories, sweeps, history_marks = [], [], {}, {}
    for source in status["inputs"]:
        number = source["input"]
        sweeps[number] = source["sweeps"]
        is_new = source["sweeps"] and not (same_run and mark.sweeps.get(number) == source["sweeps"])
        if is_new and (curve := _judged_curve(readout, source)):
            curves.append(curve)
            sweeps[number] = curve["sequence"]
        before, now = mark.histories.get(number), _history_mark(header, source)
        if before and not _may_have_changed(before, now):
            now = before
        else:
            histories.append(_history(readout, source) | {"mark": vars(now)})
        history_marks[number] = now
    counts = header["Boots"], header["Uptime"], header["NextEvent"]
    after = Mark(*counts, sweeps, history_marks, readout.clock)
    return Visit(status, events, curves, histories, max(missed, 0), after)


def _judged_curve(readout: Readout, source: Values) -> Values | None:
    """The status holds the last verdict, which is this curve's only if no sweep came between."""
    index = source["input"] - 1
    curve = readout.curve(index)
    if curve and curve["enabled"]:
        if curve["sequence"] != source["sweeps"]:
            source = readout.status()["inputs"][index]
        if curve["sequence"] == source["sweeps"]:
            curve["verdict"] = verdict_of(source)
    return curve


def _history_mark(header: Values, source: Values) -> HistoryMark:
    night = source["dark"] and source["dark"] | {"time": None}  # the time moves with the host's
    return HistoryMark(
        occasion=[header["Boots"], header["NextEvent"], header["Clock"] // 86_400, night],
        counters=[source["energy_wh"], source["lost_wh"], source["sweeps"]],
        uptime_s=header["Uptime"],
    )


def _may_have_changed(before: HistoryMark, now: HistoryMark) -> bool:
    aged = not 0 <= now.uptime_s - before.uptime_s < _HISTORY_EVERY_S
    return before.occasion != now.occasion or (aged and before.counters != now.counters)


def _history(readout: Readout, source: Values) -> Values:
    index = source["input"] - 1
    return {key: source[key] for key in ("input", "energy_wh", "lost_wh")} | {
        "days": readout.history(index),
        "losses": readout.loss_history(index),
        "dark": readout.dark_curves(index),
    }
