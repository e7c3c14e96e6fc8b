"""The firmware's state by the names of the register table. Modbus and the console both read it."""

from ivwatch import __version__
from ivwatch.comms.table import DARK_ID, EVENT_KINDS, FAULT_POINTS, VENDOR_ID
from ivwatch.control.input import FAULT, SLEEP, SWEEP, TRACK
from ivwatch.diagnosis.alarms import POWER_LOSS
from ivwatch.diagnosis.verdict import UNDEFINED
from ivwatch.hardware import read_sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ivwatch.app import App
    from ivwatch.hardware import Board

    Values = dict[str, Any]

_SUNSPEC_STATES = {SLEEP: 2, "start": 3, TRACK: 4, "curtailed": 5, FAULT: 7}
# SunSpec's event bit for each cause of a fault that it has one for
_EVENT_BITS = (("input overvoltage", 1), ("overtemperature", 7), ("the input stays", 22))
_OTHER_FAULT_BIT = 20


def _scale_for(largest: float) -> int:
    """The finest power of ten at which half as much again fits a signed register."""
    power = -4
    while 1.5 * largest > 32_767 * 10.0**power:
        power += 1
    return power


class View:
    def __init__(self, app: "App", board: "Board") -> None:
        self._app, self._board = app, board
        self.inputs = len(app.inputs)
        # Both of these are fixed now, because clients read them only once.
        self.model_ids = [1, 160]
        if read_sensor(board.irradiance) is not None:
            self.model_ids.append(302)
        if read_sensor(board.temperature) is not None:
            self.model_ids.append(303)
        self.model_ids += [502, VENDOR_ID] if board.nameplate.module_converter else [VENDOR_ID]
        self.model_ids += [DARK_ID] if app.nights else []
        limits = [source.limits for source in app.inputs]
        amps = _scale_for(max(each.max_isc for each in limits))
        volts = _scale_for(max(each.max_volts for each in limits))
        watts = _scale_for(max(each.max_watts for each in limits))
        self.scales = {"A_SF": amps, "V_SF": volts, "W_SF": watts, "Wh_SF": 0}
        self.scales.update({"DCA_SF": amps, "DCV_SF": volts, "DCW_SF": watts, "DCWH_SF": 0})

    def latch(self, index: int) -> None:
        self._app.shelves[index].latch()

    def values(self, group: str, index: int = 0, repeat: int = 0) -> "Values":
        """What is left out is "not implemented"."""
        return self.reader(group)(index, repeat)

    def reader(self, group: str) -> "Callable[[int, int], Values]":
        return getattr(self, "_" + group)  # type: ignore[no-any-return]

    def _common(self, *_: int) -> "Values":
        plate = self._board.nameplate
        values = {"Mn": plate.maker, "Md": plate.model, "SN": plate.serial, "Vr": __version__}
        return dict(values, Opt="ivwatch", DA=self._app.setting("unit"))

    def _mppt(self, *_: int) -> "Values":
        bits = 0
        for index in range(self.inputs):
            bits |= self._event_bits(index)
        return dict(self.scales, N=self.inputs, Evt=bits)

    def _module(self, index: int, _: int) -> "Values":
        live = self._live(index)
        return {
            "ID": index + 1,
            "IDStr": live["InName"] or f"Input {index + 1}",
            "DCA": live["A"],
            "DCV": live["V"],
            "DCW": live["W"],
            "DCWH": live["Wh"],
            "Tms": self._app.clock.now_s(),
            "Tmp": read_sensor(self._board.heatsink_celsius),
            "DCSt": _SUNSPEC_STATES[live["St"]],
            "DCEvt": self._event_bits(index),
        }

    def _irradiance(self, *_: int) -> "Values":
        return {"POAI": read_sensor(self._board.irradiance)}

    def _bom_temp(self, *_: int) -> "Values":
        return {"TmpBOM": read_sensor(self._board.temperature)}

    def _solar_module(self, *_: int) -> "Values":
        module = self._module(0, 0)
        values: Values = dict(self.scales, OutV=self._board.bus_volts())
        for ours, its in (("Stat", "DCSt"), ("Tms", "Tms"), ("Tmp", "Tmp"), ("InWh", "DCWH")):
            values[ours] = module[its]
        values.update({"InA": module["DCA"], "InV": module["DCV"], "InW": module["DCW"]})
        values["Evt"] = module["DCEvt"] and (module["DCEvt"] & 0x82 or 1 << _OTHER_FAULT_BIT)
        return values

    def _ivwatch(self, *_: int) -> "Values":
        app = self._app
        settings = app.settings
        return dict(
            self.scales,
            N=self.inputs,
            Boots=app.events.boots,
            Uptime=app.clock.uptime_s,
            NextEvent=app.events.count,
            Unlocked=int(app.access.unlocked()),
            LockOut=app.access.lock_out_s(),
            ClockSet=int(app.clock.is_set),
            Sweep=0,
            Unlock=0,
            Relearn=0,
            Clock=app.clock.now_s(),
            WLim=settings.power_limit_w,
            Tracker=settings.tracker,
            SweepS=settings.sweep_interval_s,
            ComSweeps=settings.commissioning_sweeps,
            LearnDays=settings.learning_days,
            Remote=settings.remote_control,
            UtcOffset=settings.utc_offset_min,
            Name=settings.name,
            Cells=settings.cells,
        )

    def _event(self, _: int, slot: int) -> "Values":
        event = self._app.events.ring[slot]
        if event is None:
            return {}
        number, second, index, kind, text, boot = event
        kind = kind if kind in EVENT_KINDS else "other"
        return dict(Seq=number, Boot=boot, Tms=second, Input=index + 1, Kind=kind, Text=text)  # noqa: C408

    def _input(self, index: int, _: int) -> "Values":
        app = self._app
        source, monitor, shelf = app.inputs[index], app.monitors[index], app.shelves[index]
        model, off_reason = app.recorders[index].model, app.recorders[index].off_reason
        values = self._live(index)
        learned = monitor.commissioning.accepted if monitor.commissioning else None
        progress = (
            100 if learned is None else min(100 * learned // app.settings.commissioning_sweeps, 99)
        )
        values.update(
            LostWh=app.diaries[index].lost_wh,
            Alarms=list(monitor.alarms.active),
            Progress=progress,
            Sweeps=shelf.number,
            JudgedTms=shelf.judged_at_s,
            Phase="off" if off_reason else model.phase(),
        )
        verdict, sizes = shelf.judged, {}
        for fault, stem in FAULT_POINTS.items():
            finding = verdict.findings.get(fault) if verdict else None
            values[stem] = verdict.state(fault) if verdict else UNDEFINED
            values[stem + "Score"] = finding.score if finding else None
            sizes.update(
                finding.size if finding and finding.size else monitor.alarms.active.get(fault, {})
            )
        if verdict and verdict.power_loss is not None:
            values["SweepLoss"] = 100 * verdict.power_loss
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
            (source.fault if source.state == FAULT else None)
            or model.today.sensor_fault
            or model.sensor_fault
            or (lacking and "the model needs " + lacking)
        )
        return values

    def _curve(self, index: int, _: int) -> "Values":
        return self._app.shelves[index].latched.heading

    def _point(self, index: int, point: int) -> "Values":
        held = self._app.shelves[index].latched
        used = point < held.heading["Count"]
        return {"V": held.v[point], "A": held.i[point]} if used else {}

    def _expected(self, index: int, point: int) -> "Values":
        expected = self._app.shelves[index].latched.expected
        return {"V": expected[2 * point], "A": expected[2 * point + 1]} if expected else {}

    def _end(self, index: int, _: int) -> "Values":
        return self._curve(index, 0)

    def _day(self, index: int, days_back: int) -> "Values":
        return self._app.diaries[index].entry(days_back)

    def _ivwatch_dark(self, *_: int) -> "Values":
        return {"N": self.inputs}

    def _night(self, index: int, _: int) -> "Values":
        return self._app.nights[index].values() if index in self._app.nights else {}

    def _dark(self, index: int, place: int) -> "Values":
        return self._app.nights[index].point(place) if index in self._app.nights else {}

    def _live(self, index: int) -> "Values":
        source = self._app.inputs[index]
        running = source.state in (TRACK, SWEEP)
        volts, amps = source.operating_point if running else (source.volts, 0.0)
        return {
            "InName": self._app.setting(f"input_name{index + 1}"),
            "St": "curtailed" if source.curtailed() else TRACK if running else source.state,
            "A": amps,
            "V": volts,
            "W": volts * amps,
            "Wh": source.energy.reported_wh(),
        }

    def _event_bits(self, index: int) -> int:
        source = self._app.inputs[index]
        if source.state != FAULT:
            return 0
        for start, bit in _EVENT_BITS:
            if (source.fault or "").startswith(start):
                return 1 << bit
        return 1 << _OTHER_FAULT_BIT
