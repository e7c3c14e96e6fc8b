"""The console's commands."""

from ivwatch.comms.commands import Refused
from ivwatch.comms.table import FAULT_POINTS
from ivwatch.diagnosis.advice import describe_counts
from ivwatch.diagnosis.loss import PARTS
from ivwatch.diagnosis.messages import cannot_judge, messages

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from ivwatch.comms.commands import Commands
    from ivwatch.comms.readings import Readings

_HELP = (
    "status           power, verdicts and alarms",
    "loss             the loss, its parts and their history",
    "sweep            sweep every input now",
    "curve [INPUT]    the newest curve, as volts,amperes",
    "dark             the last dark sweep's mode and indicators",
    "stage            what has been measured about each power stage",
    "events           the event log",
    "get [NAME]       the settings",
    "set NAME VALUE   change one; 'set relearn INPUT' erases a baseline",
    "unlock CODE      allow changes for 10 minutes; 0 locks again",
)


class ConsoleCommands:
    def __init__(self, readings: "Readings", commands: "Commands") -> None:
        self._readings, self._commands = readings, commands
        self._inputs = readings.inputs

    def answer(self, line: bytes) -> "Iterator[str]":
        try:
            words = line.decode().split(None, 2) + ["", "", ""]
        except UnicodeError:
            yield "error: not UTF-8 text"
            return
        command, first, rest = words[0].lower(), words[1], words[2].strip()
        try:
            if command in ("status", "events", "curve", "get", "dark", "loss", "stage"):
                yield from getattr(self, "_" + command)(first)
            elif command in ("sweep", "unlock", "set"):
                name = first if command == "set" else command
                text = {"sweep": "1", "unlock": first, "set": rest}[command]
                self._commands.run([(name, parse_value(name, text))], "console")
                yield "ok"
            elif command == "help":
                yield from _HELP
            elif command:
                yield "error: unknown command; try 'help'"
        except Refused as refusal:
            yield "error: " + refusal.why

    def _status(self, _: str) -> "Iterator[str]":
        limit = self._readings.limit
        if limit.watts is not None:
            yield f"limit {limit.watts} W, from the {limit.source}"
        if limit.reverts_in_s() is not None:
            yield f"the controller's limit reverts in {limit.reverts_in_s()} s"
        for index, each in enumerate(self._inputs):
            now = self._readings.values("input", index)
            yield (
                f"input {index + 1} {now['InName']}".strip()
                + f": {now['St']}, {now['W']:.0f} W, {now['V']:.1f} V, {now['A']:.2f} A, "
                + f"{now['Wh']} Wh"
            )
            yield "  " + ", ".join(f"{f} {now[FAULT_POINTS[f]]}" for f in sorted(FAULT_POINTS))
            yield f"  commissioning {now['Progress']} %; power model {now['Phase']}"
            if now["Note"]:
                yield "  " + now["Note"]
            if each.dark:
                yield "  dark I-V: " + each.dark.mode
            lost_kwh = each.recent_lost_wh() / 1000
            for message in messages(each.monitor.alarms.as_list(), lost_kwh):
                yield f"  ALARM {message['summary']}. {message['action']}"
                if message["evidence"]:
                    yield "    Also seen as: " + ", ".join(message["evidence"]) + "."
            for sentence in cannot_judge(each.blind_spots()):
                yield "  " + sentence
            array = self._readings.values("array", index)
            if array.get("UsedModules") and array["UsedStrings"]:
                yield "  " + describe_counts(array)

    def _loss(self, _: str) -> "Iterator[str]":
        for each in self._inputs:
            loss = each.latest.judged and each.latest.judged.loss
            if not loss:
                yield f"input {each.index + 1}: no sweep has been weighed against a baseline"
                continue
            lost = f"{100 * loss.whole:.1f} % lost, +/- {100 * loss.sigma:.1f}"
            yield f"input {each.index + 1}: {lost}"
            yield "  " + _parts(loss.parts)
            yield f"  current judged by {loss.current.basis}, voltage by {loss.voltage.basis}"
            history = each.monitor.early.history
            trend = history.trend()
            if trend:
                yield f"  trend {100 * trend[0]:+.2f} points a month, +/- {100 * trend[1]:.2f}"
            for rows_back in range(history.count):
                row = history.row(rows_back)
                if row:
                    yield f"  day {-round(row[0])}, in full sun: {_parts(row[2])}"

    def _dark(self, _: str) -> "Iterator[str]":
        darks = [(each.index + 1, each.dark) for each in self._inputs if each.dark]
        if not darks:
            yield "error: this converter is not bidirectional"
        for number, dark in darks:
            yield f"input {number}: {dark.mode}" + (f"; {dark.note}" if dark.note else "")
            for name in ("ff_dark", "vd_max", "rs_ld_ohm", "jloss_a", "jloss_b", "superposed_w"):
                value = dark.latest.get(name)
                yield f"  {name} " + ("undefined" if value is None else f"{value:.4g}")
            for sentence in dark.evidence():
                yield "  " + sentence

    def _stage(self, _: str) -> "Iterator[str]":
        for each in self._inputs:
            control = each.control
            yield f"input {each.index + 1}" + (": bypassed" if control.bypass.active else "")
            for name, value in sorted(control.profile.as_dict().items()):
                text = f"{value:.3g}" if isinstance(value, float) else value
                yield f"  {name} {'undefined' if value is None else text}"

    def _events(self, _: str) -> "Iterator[str]":
        now_s = self._readings.clock.now_s()
        for number, second, index, kind, text, _boot in self._readings.events.since(0):
            where = f"input {index + 1}" if index >= 0 else "board"
            yield f"{number}  {(now_s - second) // 60} min ago  {where}  {kind}: {text}"

    def _curve(self, which: str) -> "Iterator[str]":
        number = parse_value("curve", which or "1")
        if type(number) is not int or not 1 <= number <= len(self._inputs):
            yield f"error: the inputs are 1 to {len(self._inputs)}"
            return
        copy = self._inputs[number - 1].latest.newest
        # A copy, because a slow terminal may still be reading when the next sweep ends.
        count, v, i = copy.heading["Count"], copy.v[:], copy.i[:]
        yield "v,i" if count else "no sweep yet"
        for index in range(count):
            yield f"{v[index]:.2f},{i[index]:.4f}"

    def _get(self, name: str) -> "Iterator[str]":
        known = self._commands.settings + ("clock",)
        if name and name not in known:
            yield "error: the settings are " + ", ".join(known)
            return
        for each in (name,) if name else known:
            yield f"{each} = {value_text(self._readings.setting(each))}"


def _parts(parts: "Sequence[float]") -> str:
    return ", ".join([f"{name} {100 * share:.1f}" for name, share in zip(PARTS, parts)])


def value_text(value: "Any") -> str:
    if isinstance(value, list):
        return ",".join([f"{figure:g}" for figure in value])
    return "none" if value is None else str(value)


def parse_value(name: str, text: str) -> "Any":
    if "name" in name:
        return text
    try:
        return [float(figure) for figure in text.split(",")] if name == "datasheet" else int(text)
    except ValueError:
        return None if text == "none" else text
