"""Takes the whole firmware through its life on a stand-in board, and measures it.

Time is simulated; only the timings come from the processor's clock.
"""

import math
import struct
import sys

from ivwatch import start
from ivwatch.const import const
from ivwatch.selftest.board import SERIES_OHM, SHUNT_OHM, StandInBoard
from ivwatch.selftest.meter import Meter, timed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

# name, series resistance, shunt, whether a third of the module is shaded
CASES = (
    ("sound", SERIES_OHM, SHUNT_OHM, False),
    ("shading", SERIES_OHM, SHUNT_OHM, True),
    ("series_resistance", 2 * SERIES_OHM, SHUNT_OHM, False),
    ("pid", SERIES_OHM, SHUNT_OHM / 12, False),
)
CASE_CELSIUS = 45.0
_SWEEPS_A_DAY = const(54)
_SWEEP_GAP_MS = const(600_000)
_PERIOD_MS = const(100)
_TICKS = const(1000)  # enough to hold several collections
_MEDIAN_OF = const(101)  # a list of them all would not fit beside four inputs


class SelfTest:
    def __init__(self, inputs: int = 1, state_folder: "str | None" = None) -> None:
        self._board = StandInBoard(inputs, state_folder)
        self._meter = Meter()
        self._cases: list[Any] = []
        self._now_ms = 0
        self._work = self._run()
        self.results: dict[str, Any] = {}

    def advance(self) -> bool:
        """Run a short part. False when `results` is complete."""
        for _ in self._work:
            return True
        return False

    def _run(self) -> "Iterator[None]":
        meter = self._meter
        yield from meter.weigh("before")
        self._app = app = start(self._board)
        from ivwatch.numeric import kernels

        app.settings.update({"control_period_ms": 10_000, "learning_days": 2})
        yield from self._day(0.0)
        yield from meter.weigh("learning")
        yield from self._day(6.0)
        app.settings.update({"control_period_ms": _PERIOD_MS, "sweep_interval_s": 0})
        self._light(1.0, CASE_CELSIUS)
        yield from self._pass(5000)
        yield from self._sweep()
        registers = yield from self._read_registers()
        yield from meter.weigh("watching")

        profiles = [each.control.profile for each in app.inputs]
        tick_us, mean_tick_us = self._time_tracking()
        yield None
        for profile in profiles:
            profile.rippled = True
        _, mean_rippled_us = self._time_tracking()
        for profile in profiles:
            profile.derive()
        self.results = {
            "kernels": kernels.NAME,
            "float_bits": 32 if 1.0 + float("1e-10") == 1.0 else 64,
            "pointer_bits": 64 if sys.maxsize > 1 << 32 else 32,
            "tracked_watts": app.inputs[0].control.watts,
            "tick_us": tick_us,
            "mean_tick_us": mean_tick_us,  # with the collections of its garbage
            "mean_rippled_tick_us": mean_rippled_us,
            "registers": registers,
            "cases": self._cases,
            "model_watts": app.inputs[0].model.expected_watts(800.0, CASE_CELSIUS),
        }
        for case in CASES:
            yield from self._diagnose(*case)
        self.results.update(
            heap=dict(meter.heap),
            longest_step_us=meter.longest_us,
            longest_step_without_flash_us=meter.longest_without_flash_us,
        )
        yield from self._use_console()
        self.results["problems"] = [
            event[4] for event in app.events.since(0) if event[3] in ("error", "fault", "storage")
        ]

    def _use_console(self) -> "Iterator[None]":
        """Its first line loads its commands, which is weighed and timed apart."""
        meter = self._meter
        yield from meter.weigh("quiet")
        meter.longest_without_flash_us = 0
        for key in b"status\r":
            self._board.console_port.request = bytes((key,))
            yield from self._pass(200)
        yield from meter.weigh("console")
        self.results["console_load_us"] = meter.longest_without_flash_us
        self.results["console_bytes"] = meter.heap.get("console", 0) - meter.heap.get("quiet", 0)

    def _time_tracking(self) -> "tuple[int, int]":
        """The median and the mean of what all the calls of a control period take, for one input.
        A period that holds a scan, or a slice of other work, is left out.
        """
        controls = [each.control for each in self._app.inputs]
        first_us: list[int] = []
        ticks = total_us = 0
        spent_us, mixed = 0, True  # the first period is not whole
        while ticks < _TICKS:
            self._step()
            spent_us += self._meter.last_us
            mixed = mixed or self._app.resting
            for control in controls:
                mixed = mixed or bool(control.excursion)
            if controls[0].due_ms == _PERIOD_MS:
                if not mixed:
                    ticks += 1
                    total_us += spent_us
                    if ticks <= _MEDIAN_OF:
                        first_us.append(spent_us // len(controls))
                spent_us, mixed = 0, False
        return sorted(first_us)[_MEDIAN_OF // 2], total_us // (ticks * len(controls))

    def _day(self, warmer: float) -> "Iterator[None]":
        for sweep in range(_SWEEPS_A_DAY):
            suns = 0.5 + 0.55 * math.sin(math.pi * (sweep + 0.5) / _SWEEPS_A_DAY)
            self._light(suns, 10 + warmer + 28 * suns + sweep / 8)
            yield from self._pass(_SWEEP_GAP_MS)
        self._light(0.0, 10.0)
        yield from self._pass(86_400_000 - _SWEEPS_A_DAY * _SWEEP_GAP_MS, 60_000)

    def _light(self, suns: float, celsius: float) -> None:
        for module in self._board.stages:
            module.shine(suns, celsius)

    def _pass(self, duration_ms: int, idle_ms: int = 0) -> "Iterator[None]":
        until_ms = self._now_ms + duration_ms
        while self._now_ms < until_ms:
            if self._step() > 100:
                self._now_ms += idle_ms
        yield None

    def _step(self) -> int:
        for module in self._board.stages:
            module.settle()
        wait_ms = self._meter.step(self._app, self._now_ms)
        self._now_ms += wait_ms
        return wait_ms

    def _sweep(self) -> "Iterator[None]":
        self._app.sweeps.request()
        yield from self._pass(2000 * len(self._board.stages))

    def _read_registers(self) -> "Any":
        """Read the map in the longest requests there are. Returns how many came back whole."""
        from ivwatch.comms.rtu import crc16

        wire, count = self._board.bus_port, 0
        while True:
            request = struct.pack(">BBHH", 1, 3, 40_000 + count, 125)
            wire.request, wire.reply = request + struct.pack("<H", crc16(request)), b""
            yield from self._pass(300)
            if len(wire.reply) != 255 or crc16(wire.reply):
                return count
            count += 125

    def _diagnose(
        self, name: str, series_ohm: float, shunt_ohm: float, shaded: bool
    ) -> "Iterator[None]":
        from ivwatch.diagnosis import monitor

        app, module = self._app, self._board.stages[0]
        module.wire(series_ohm, shunt_ohm, shaded)
        yield from self._pass(3000)
        spent_us: list[int] = []
        judge = monitor.judge  # type: ignore[attr-defined]
        monitor.judge = lambda *given: timed(judge(*given), spent_us)  # type: ignore
        try:
            yield from self._sweep()
        finally:
            monitor.judge = judge  # type: ignore[attr-defined]
        verdict = app.inputs[0].latest.judged
        case: dict[str, Any] = {"name": name, "found": [], "diagnosis_us": max(spent_us + [0])}
        if verdict:
            heading = app.inputs[0].latest.newest.heading
            case.update(isc=heading.get("Isc"), voc=heading.get("Voc"), pmp=heading.get("Pmp"))
            case["found"] = sorted(k for k, found in verdict.findings.items() if found.present)
        self._cases.append(case)
