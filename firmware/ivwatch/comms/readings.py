"""The firmware's state by the names of the register table. Modbus and the console both read it."""

from ivwatch.comms.table import (
    ALARMS,
    ARRAY_ID,
    DARK_ID,
    DC_DISCONNECT,
    EVENT_KINDS,
    FAULT_POINTS,
    LOSS_ID,
    OVER_TEMP,
    OVER_VOLTAGE,
    PART_POINTS,
    SETTING_POINTS,
    SHEET_POINTS,
    STAGE_ID,
    STAGE_POINTS,
    STATES,
    TEST_FAILED,
    VENDOR_ID,
    scale_for,
)
from ivwatch.const import const
from ivwatch.control.controller import FAULT, SWEEP, TRACK
from ivwatch.diagnosis.alarms import FAULTY_START, FIXED_STEP, POWER_LOSS, SHADOW
from ivwatch.diagnosis.verdict import FAULTS, OPEN_STRING, SHADING, UNDEFINED
from ivwatch.hardware import read_sensor
from ivwatch.version import VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from ivwatch.clock import Clock
    from ivwatch.comms.access import Access
    from ivwatch.control.power_limit import PowerLimit
    from ivwatch.diagnosis.verdict import Verdict
    from ivwatch.hardware import Board
    from ivwatch.inputs.input import Input
    from ivwatch.store.configuration import Configuration
    from ivwatch.store.events import EventLog

    Values = dict[str, Any]

_OVER_CURRENT = const(1 << 22)
# SunSpec's event bit for each cause of a fault that it has one for
_EVENT_BITS = (
    ("input overvoltage", OVER_VOLTAGE),
    ("overtemperature", OVER_TEMP),
    ("the input stays", _OVER_CURRENT),
)
_PHOTOVOLTAIC = const(4)
_BEYOND_LIMIT = const(1.04)


class Readings:
    def __init__(
        self,
        board: "Board",
        inputs: "Sequence[Input]",
        configuration: "Configuration",
        clock: "Clock",
        events: "EventLog",
        access: "Access",
        limit: "PowerLimit",
    ) -> None:
        self._board, self._configuration, self._access = board, configuration, access
        self.inputs, self.clock, self.events, self.limit = inputs, clock, events, limit
        # Both of these are fixed now, because clients read them only once.
        self.model_ids = [1, 160]
        if read_sensor(board.irradiance) is not None:
            self.model_ids.append(302)
        if read_sensor(board.temperature) is not None:
            self.model_ids.append(303)
        self.model_ids += [502, VENDOR_ID] if board.nameplate.module_converter else [VENDOR_ID]
        self.model_ids += [DARK_ID] if any(each.dark for each in inputs) else []
        self.model_ids += [LOSS_ID, STAGE_ID, ARRAY_ID, 120, 123]
        limits = [each.control.limits for each in inputs]
        amps = scale_for(max(each.max_isc for each in limits))
        volts = scale_for(max(each.max_volts for each in limits))
        watts = scale_for(max(each.max_watts for each in limits))
        self.scales = {"A_SF": amps, "V_SF": volts, "W_SF": watts, "Wh_SF": 0}
        self.scales.update({"DCA_SF": amps, "DCV_SF": volts, "DCW_SF": watts, "DCWH_SF": 0})
        ac = getattr(board, "ac", None)
        if ac:  # no other board loads this code
            from ivwatch.comms.inverter import Inverter

            self._ac = Inverter(ac, sum(each.max_watts for each in limits), self.scales)
            self.model_ids.append(self._ac.model_id)

    def setting(self, name: str) -> "Any":
        return self.clock.now_s() if name == "clock" else self._configuration.get(name)

    def unit(self) -> int:
        return int(self._configuration.get("unit"))

    def latch(self, index: int) -> None:
        self.inputs[index].latest.latch()

    def values(self, group: str, index: int = 0, repeat: int = 0) -> "Values":
        """What is left out is "not implemented"."""
        return self.reader(group)(index, repeat)

    def reader(self, group: str) -> "Callable[[int, int], Values]":
        return getattr(self, "_" + group)  # type: ignore[no-any-return]

    def _common(self, *_: int) -> "Values":
        plate = self._board.nameplate
        values = {"Mn": plate.maker, "Md": plate.model, "SN": plate.serial, "Vr": VERSION}
        return dict(values, Opt="ivwatch", DA=self.setting("unit"))

    def _mppt(self, *_: int) -> "Values":
        bits = 0
        for index in range(len(self.inputs)):
            bits |= self._event_bits(index)
        return dict(self.scales, N=len(self.inputs), Evt=bits)

    def _module(self, index: int, _: int) -> "Values":
        live = self._live(index)
        return {
            "ID": index + 1,
            "IDStr": live["InName"] or f"Input {index + 1}",
            "DCA": live["A"],
            "DCV": live["V"],
            "DCW": live["W"],
            "DCWH": live["Wh"],
            "Tms": self.clock.now_s(),
            "Tmp": read_sensor(self._board.heatsink_celsius),
            "DCSt": STATES.index(live["St"]),
            "DCEvt": self._event_bits(index),
        }

    def _irradiance(self, *_: int) -> "Values":
        return {"POAI": read_sensor(self._board.irradiance)}

    def _bom_temp(self, *_: int) -> "Values":
        return {"TmpBOM": read_sensor(self._board.temperature)}

    def _solar_module(self, *_: int) -> "Values":
        from ivwatch.comms.solar_module import module_values

        return dict(self.scales, **module_values(self._board, self._module(0, 0)))

    def _nameplate(self, *_: int) -> "Values":
        watts = self.limit.rated_watts
        return {"DERTyp": _PHOTOVOLTAIC, "WRtg": watts, "WRtg_SF": scale_for(watts)}

    def _controls(self, *_: int) -> "Values":
        return {
            "WMaxLimPct": self.limit.share,
            "WMaxLimPct_RvrtTms": self.limit.revert_s,
            "WMaxLim_Ena": int(self.limit.enabled()),
            "WMaxLimPct_SF": -2,
        }

    def _inverter(self, *_: int) -> "Values":
        return self._ac.values([self._module(index, 0) for index in range(len(self.inputs))])

    def _ivwatch(self, *_: int) -> "Values":
        values: Values = dict(
            self.scales,
            N=len(self.inputs),
            Boots=self.events.boots,
            Uptime=self.clock.uptime_s,
            NextEvent=self.events.count,
            Unlocked=int(self._access.unlocked()),
            LockOut=self._access.lock_out_s(),
            ClockSet=int(self.clock.is_set),
            Sweep=0,
            Unlock=0,
            Relearn=0,
            Clock=self.clock.now_s(),
            WLimNow=self.limit.watts,
            LimSrc=self.limit.source,
            RvrtIn=self.limit.reverts_in_s(),
        )
        for point, name in SETTING_POINTS:
            values[point] = self.setting(name)
        return values

    def _event(self, _: int, slot: int) -> "Values":
        event = self.events.ring[slot]
        if event is None:
            return {}
        number, second, index, kind, text, boot = event
        kind = kind if kind in EVENT_KINDS else "other"
        return dict(Seq=number, Boot=boot, Tms=second, Input=index + 1, Kind=kind, Text=text)  # noqa: C408

    def _input(self, index: int, _: int) -> "Values":
        each = self.inputs[index]
        control, monitor, latest = each.control, each.monitor, each.latest
        model, off_reason = each.model, each.sampler.off_reason
        values = self._live(index)
        values.update(
            LostWh=each.history.lost_wh,
            Alarms=list(monitor.alarms.active),
            Progress=monitor.progress(self.setting("commissioning_sweeps")),
            Sweeps=latest.number,
            JudgedTms=latest.judged_at_s,
            Phase="off" if off_reason else model.phase(),
        )
        verdict = latest.judged
        values.update(_verdicts(verdict))
        if verdict and verdict.loss:
            values["SweepLoss"] = 100 * verdict.loss.whole
        sizes = _sizes(each)
        for point, size in (
            ("ShadePct", "shaded_pct"),
            ("RsOhm", "added_ohms"),
            ("MissPct", "missing_pct"),
        ):
            values[point] = sizes.get(size)

        if values["Phase"] == "ready":
            values["ModelLoss"] = 100 * model.loss.average()
        if POWER_LOSS in monitor.alarms.active:
            values["Cause"] = monitor.alarms.causes.get(POWER_LOSS)
        ageing = model.history.rate("energy")
        if ageing:
            values["Ageing"], values["AgeingU"] = 100 * ageing[0], 100 * ageing[1]
        values["StcW"] = model.history.latest("pmp")
        lacking = off_reason or model.missing
        values["Note"] = (
            (control.fault if control.state == FAULT else None)
            or model.today.sensor_fault
            or model.sensor_fault
            or (lacking and "the model needs " + lacking)
            or model.season_note()
        )
        return values

    def _curve(self, index: int, _: int) -> "Values":
        return self.inputs[index].latest.latched.heading

    def _point(self, index: int, point: int) -> "Values":
        copy = self.inputs[index].latest.latched
        used = point < copy.heading["Count"]
        return {"V": copy.v[point], "A": copy.i[point]} if used else {}

    def _expected(self, index: int, point: int) -> "Values":
        expected = self.inputs[index].latest.latched.expected
        return {"V": expected[2 * point], "A": expected[2 * point + 1]} if expected else {}

    def _end(self, index: int, _: int) -> "Values":
        return self._curve(index, 0)

    def _day(self, index: int, days_back: int) -> "Values":
        return self.inputs[index].history.entry(days_back)

    def _ivwatch_dark(self, *_: int) -> "Values":
        return {"N": len(self.inputs)}

    _ivwatch_loss = _ivwatch_stage = _ivwatch_dark

    def _night(self, index: int, _: int) -> "Values":
        dark = self.inputs[index].dark
        return dark.values() if dark else {}

    def _dark(self, index: int, place: int) -> "Values":
        dark = self.inputs[index].dark
        return dark.point(place) if dark else {}

    def _loss(self, index: int, _: int) -> "Values":
        each = self.inputs[index]
        verdict = each.latest.judged
        values = _verdicts(verdict)
        values.update(Blind=each.blind_spots(), RecentWh=each.recent_lost_wh())
        values["WeakPct"] = _sizes(each).get("light_lost_pct")
        if verdict and verdict.loss:
            loss = verdict.loss
            values.update(_parts(loss.parts), LossU=100 * loss.sigma)
            values.update(BasisA=loss.current.basis, BasisV=loss.voltage.basis)
        trend = each.monitor.early.history.trend()
        if trend:
            values["Trend"], values["TrendU"] = 100 * trend[0], 100 * trend[1]
        return values

    def _cost(self, index: int, bit: int) -> "Values":
        size = bit < len(ALARMS) and self.inputs[index].monitor.alarms.active.get(ALARMS[bit])
        return {"Cost": size.get("power_loss_pct")} if size else {}

    def _period(self, index: int, rows_back: int) -> "Values":
        row = self.inputs[index].monitor.early.history.row(rows_back)
        return dict(_parts(row[2]), Ago=row[0], Days=row[1]) if row else {}

    def _stage(self, index: int, _: int) -> "Values":
        control = self.inputs[index].control
        found = control.profile.as_dict()
        values = {point: found[name] for point, name in STAGE_POINTS}
        envelope, (volts, amps) = control.envelope, control.operating_point
        unheld = envelope.is_at_bus(volts) and envelope.load(volts, amps) > _BEYOND_LIMIT
        return dict(values, Bypass=int(control.bypass.active), Unheld=int(unheld))

    def _ivwatch_array(self, *_: int) -> "Values":
        return dict(zip(SHEET_POINTS, self.setting("datasheet") or ()), N=len(self.inputs))

    def _array(self, index: int, _: int) -> "Values":
        monitor, number = self.inputs[index].monitor, str(index + 1)
        values = monitor.sheet.values() if monitor.sheet else {}
        values["Modules"] = self.setting("modules" + number)
        values["Strings"] = self.setting("strings" + number)
        size = monitor.alarms.active.get(FAULTY_START)
        if size:
            values.update(Seen=monitor.alarms.causes[FAULTY_START], SeenPct=size["sweeps_pct"])
        return values

    def _live(self, index: int) -> "Values":
        control = self.inputs[index].control
        running = control.state in (TRACK, SWEEP)
        volts, amps = control.operating_point if running else (control.volts, 0.0)
        # At a limit of 0 W, noise alone would decide whether the power has reached it.
        curtailed = control.curtailed() or (running and not control.envelope.watts)
        return {
            "InName": self.setting(f"input_name{index + 1}"),
            "St": "curtailed" if curtailed else TRACK if running else control.state,
            "A": amps,
            "V": volts,
            "W": volts * amps,
            "Wh": control.energy.reported_wh(),
        }

    def _event_bits(self, index: int) -> int:
        """SunSpec has no bit for "needs a visit"; the nearest is a failed test."""
        control, alarms = self.inputs[index].control, self.inputs[index].monitor.alarms.active
        # Shade that has not yet lasted, or come back, calls nobody out.
        bits = TEST_FAILED if len(alarms) > (SHADING in alarms) else 0
        if OPEN_STRING in alarms:
            bits |= DC_DISCONNECT
        if control.state != FAULT:
            return bits
        for start, bit in _EVENT_BITS:
            if (control.fault or "").startswith(start):
                return bits | bit
        return bits | TEST_FAILED


def _verdicts(verdict: "Verdict | None") -> "Values":
    values: Values = {}
    for fault, stem in FAULT_POINTS.items():
        finding = verdict.findings.get(fault) if verdict else None
        values[stem] = verdict.state(fault) if verdict else UNDEFINED
        values[stem + "Score"] = finding.score if finding else None
    return values


def _sizes(each: "Input") -> "dict[str, float]":
    """Of the last judged sweep's findings; else of the alarms that stand."""
    sizes: dict[str, float] = {}
    findings = each.latest.judged.findings if each.latest.judged else {}
    for fault in (SHADOW, FIXED_STEP) + FAULTS:
        finding = findings.get(fault)
        sizes.update((finding and finding.size) or each.monitor.alarms.active.get(fault, {}))
    return sizes


def _parts(parts: "Sequence[float]") -> "Values":
    return {point: 100 * share for point, share in zip(PART_POINTS, parts)}
