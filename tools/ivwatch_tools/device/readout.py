"""A board's status, curves, events and history, as the commands print and store them."""

import datetime
import time
from collections.abc import Callable

from ivwatch.clock import EARLIEST_S
from ivwatch.comms.table import ALARMS, EVENTS, STAGE_POINTS, SYMBOLS
from ivwatch.diagnosis.advice import ADVICE
from ivwatch.diagnosis.modes import evidence
from ivwatch.inputs.dark_iv import POINTS
from ivwatch_tools.device.ac_side import ac_readings
from ivwatch_tools.device.board_clock import EPOCH, BoardClock, as_text
from ivwatch_tools.device.client import Device, Values
from ivwatch_tools.device.findings import NO_ARRAY_MODEL, NO_LOSS_MODEL, findings, parts_of
from ivwatch_tools.terminal import NoAnswer

_LATCH_TRIES = 3
_OF_THE_ARRAY = {"sheet", "misfit", "faulty_start"}
UNHELD = (
    "A limit cannot be held: the array's open-circuit voltage is above the bus, so current flows "
    "even with no switching",
    "Raise the bus voltage, or shorten the string.",
)
# An event's text has room for only 48 bytes.
_IN_FULL = {"not held: Voc is above the bus": ". ".join(UNHELD)}


def host_clock(clock: Callable[[], float] | None = None) -> int:
    """In a board's terms. `clock` gives Unix seconds, in place of the computer's own."""
    return round((clock or time.time)() - EPOCH.timestamp())


class Readout:
    """Reads the board's header once; make a new one for each look."""

    def __init__(self, device: Device, clock: Callable[[], float] | None = None) -> None:
        self._device, self._host = device, clock
        self.header = device.read("ivwatch")
        self.clock = BoardClock(self.header, host_clock(clock))
        # Earlier firmware has a pad where the limit's points are.
        self.tells_limit = self.header["LimSrc"] in SYMBOLS["LimSrc"]
        if not self.tells_limit:
            self.header.update(WFallback=None, WLimNow=self.header["WLim"], RvrtIn=None)
            self.header["LimSrc"] = "none" if self.header["WLim"] is None else "setting"

    def moment(self, second: int | None) -> str | None:
        placed: str | None = self.clock.place(second)["time"]
        return placed

    def identity(self) -> Values:
        common = self._device.common
        return {
            "port": self._device.bus.line.port,
            "unit": self._device.unit,
            "name": self.header["Name"],
            "serial": common["SN"],
            "maker": common["Mn"],
            "model": common["Md"],
            "version": common["Vr"],
        }

    def status(self) -> Values:
        return self.identity() | {
            "time": as_text(host_clock(self._host)),
            "boots": self.header["Boots"],
            "uptime_s": self.header["Uptime"],
            "clock_set": bool(self.header["ClockSet"]),
            "clock_slow_s": self.clock.slow_s if self.clock.is_dated else None,
            "power_limit_w": self.header["WLim"],
            "limit": {
                "watts": self.header["WLimNow"],
                "source": None if self.header["LimSrc"] == "none" else self.header["LimSrc"],
                "reverts_in_s": self.header["RvrtIn"],
                "fallback_w": self.header["WFallback"],
            },
            "ac": ac_readings(self._device),
            "inputs": [self._input(index) for index in range(self._device.inputs)],
        }

    def curve(self, index: int) -> Values | None:
        """The newest whole curve; None before the first sweep."""
        device = self._device
        for _ in range(_LATCH_TRIES):
            heading = device.read("curve", index)
            if not heading["Count"]:
                return None
            points = device.read_rows("point", index, count=heading["Count"])
            expected = [p for p in device.read_rows("expected", index) if p["V"] is not None]
            if device.read("end", index)["Seq"] == heading["Seq"]:
                return {
                    "input": index + 1,
                    "sequence": heading["Seq"],
                    **self.clock.place(heading["Tms"]),
                    "g": heading["G"],
                    "t": heading["T"],
                    **{name.lower(): heading[name] for name in ("Isc", "Voc", "Pmp")},
                    "enabled": bool(heading["Judged"]),
                    "reason": heading["Reason"] or None,
                    "v": [point["V"] for point in points],
                    "i": [point["A"] for point in points],
                    "expected_v": [point["V"] for point in expected],
                    "expected_i": [point["A"] for point in expected],
                }
        raise NoAnswer(f"{device.place}: another client keeps latching new curves")

    def dark_curves(self, index: int) -> dict[str, tuple[list[float], list[float]]]:
        """Volts and forward amperes at 25 C, by name; empty before the first night."""
        rows = self._device.read_rows("dark", index) if self._device.takes_dark_sweeps else []
        curves = {}
        for name, v, i in (("at commissioning", "V0", "A0"), ("last night", "V", "A")):
            if used := [row for row in rows if row[v] is not None]:
                curves[name] = [row[v] for row in used], [row[i] for row in used]
        return curves

    def events(self, since: int = 0) -> list[Values]:
        """Oldest first."""
        end = self.header["NextEvent"]
        first = max(since, end - EVENTS, 0)
        slot, count = first % EVENTS, max(end - first, 0)
        rows = self._device.read_rows("event", first=slot, count=min(count, EVENTS - slot))
        rows += self._device.read_rows("event", count=count - len(rows))
        # One that came in since the header was read has replaced the oldest.
        rows = [row for row in rows if row["Seq"] is not None and first <= row["Seq"] < end]
        return [
            {
                "sequence": row["Seq"],
                "boot": row["Boot"],
                **placed,
                "input": row["Input"] or None,
                "kind": row["Kind"],
                "text": row["Text"],
            }
            for row, placed in zip(rows, self.clock.place_events(rows), strict=True)
        ]

    def history(self, index: int) -> list[Values]:
        """Oldest first."""
        rows = [row for row in self._device.read_rows("day", index) if row["Day"] is not None]
        shift = 0
        if rows and rows[0]["Day"] * 86_400 < EARLIEST_S:
            shift = host_clock(self._host) // 86_400 - rows[0]["Day"]
        return [
            {
                "date": (EPOCH + datetime.timedelta(days=row["Day"] + shift)).date().isoformat(),
                "energy_wh": row["Wh"],
                "lost_wh": row["LostWh"],
            }
            for row in reversed(rows)
        ]

    def loss_history(self, index: int) -> list[Values]:
        """The parts of the loss in full sun, oldest first. An old row is the mean of many days."""
        rows = self._device.read_rows("period", index) if self._device.splits_loss else []
        return [
            {"days_ago": row["Ago"], "days": row["Days"], "loss_parts_pct": parts_of(row)}
            for row in reversed(rows)
            if row["Ago"] is not None
        ]

    def _input(self, index: int) -> Values:
        device = self._device
        raw = device.read("input", index)
        raw |= device.read("loss", index) if device.splits_loss else NO_LOSS_MODEL
        # Most polls find nothing there, and are spared the request.
        of_note = _OF_THE_ARRAY & {*(raw["Blind"] or []), *(raw["Alarms"] or [])}
        raw |= device.read("array", index) if of_note else NO_ARRAY_MODEL
        dark = self._dark(index) if device.takes_dark_sweeps else None
        ageing = None if raw["Ageing"] is None else [raw["Ageing"], raw["AgeingU"]]
        return {
            "input": index + 1,
            "name": raw["InName"],
            "state": raw["St"],
            "watts": raw["W"],
            "volts": raw["V"],
            "amps": raw["A"],
            "energy_wh": raw["Wh"],
            "lost_wh": raw["LostWh"],
            "commissioning_pct": raw["Progress"],
            "sweeps": raw["Sweeps"],
            "judged_at": self.moment(raw["JudgedTms"]),
            **findings(raw, self._costs(index, raw["Alarms"] or []), dark),
            "model": {
                "phase": raw["Phase"],
                "loss_pct": raw["ModelLoss"],
                "ageing_pct": ageing,
                "watts_at_stc": raw["StcW"],
            },
            "note": raw["Note"] or None,
            "dark": dark,
            "stage": self._stage(index) if self._device.measures_stage else None,
        }

    def _stage(self, index: int) -> Values:
        raw = self._device.read("stage", index)
        figures = {name: raw[point] for point, name in STAGE_POINTS}
        return figures | {"bypassed": raw["Bypass"] == 1, "limit_not_held": raw["Unheld"] == 1}

    def _costs(self, index: int, alarms: list[str]) -> dict[str, float | None] | None:
        """One request spans the alarms that stand, and none is made without an alarm."""
        if not self._device.splits_loss:
            return None
        bits = [ALARMS.index(name) for name in alarms]
        if not bits:
            return {}
        rows = self._device.read_rows("cost", index, min(bits), max(bits) - min(bits) + 1)
        return {ALARMS[bit]: rows[bit - min(bits)]["Cost"] for bit in bits}

    def _dark(self, index: int) -> Values:
        raw = self._device.read("night", index)
        values, changes = {}, {}
        for point, (name, change_point) in POINTS.items():
            value, change = raw[point], raw[change_point]
            if point.startswith("Log"):
                values[name] = None if value is None else 10**value
                changes[name] = None if change is None else 10**change - 1
            else:
                values[name], changes[name] = value, None if change is None else change / 100
        return values | {
            "mode": raw["Mode"],
            "time": self.moment(raw["Tms"]),
            "cells": raw["DarkCells"],
            "note": raw["Note"] or None,
            "changes_pct": {name: x if x is None else 100 * x for name, x in changes.items()},
            "evidence": [] if changes["pmax"] is None else evidence(changes),
        }


def event_text(event: Values) -> str:
    text = event["text"]
    named = event["kind"] in ("alarm", "cleared") and text in ADVICE
    return f"{event['kind']}: {ADVICE[text][0] if named else _IN_FULL.get(text, text)}"


def label(status: Values) -> str:
    return str(status["name"] or status["serial"] or f"unit {status['unit']}")


def input_label(source: Values) -> str:
    return f"Input {source['input']}" + (f" ({source['name']})" if source["name"] else "")
