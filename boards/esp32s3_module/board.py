"""An ESP32-S3 on a bidirectional module converter. README.md beside this file gives the circuit."""

from machine import ADC, I2C, WDT, Pin

from drivers.base import BaseBoard
from drivers.heartbeat import Heartbeat
from drivers.ina228 import QUIET_MS, Ina228
from drivers.ports import Rs485, Terminal
from drivers.regulator import Regulator
from drivers.unit import Unit
from ivwatch.hardware import BoardLimits, Limits, ReverseLimits

ENABLE, REVERSE, REFERENCE, SERVICE, HEARTBEAT = 21, 13, 14, 6, 12
BUS = 4
RS485_TX, RS485_RX, RS485_DIRECTION = 17, 18, 16
CONSOLE_TX, CONSOLE_RX = 15, 7
SDA, SCL = 8, 9

FULL_VOLTS = 80.0  # of the reference
BUS_DIVIDER = 40.0
SHUNT_OHM, FULL_AMPS = 0.002, 20.48
_PAUSE_DAYS = 12  # ESP-IDF counts four times the milliseconds in 32 bits


class Stage(Regulator):
    def __init__(self, enable: Pin, reverse: Pin, i2c: I2C, unit: Unit) -> None:
        super().__init__(enable, REFERENCE, 19_000, FULL_VOLTS, unit)
        self._reverse = reverse
        self._monitor = Ina228(i2c, SHUNT_OHM)
        self._volts = unit.scale("volts", lambda: self._checked().volts(), FULL_VOLTS)
        self._amps = unit.scale("amps", lambda: self._checked().amps(), FULL_AMPS)
        bench = unit.bench
        self.limits = Limits(
            min_volts=7.0,
            start_volts=15.0,
            max_volts=50.0 if bench else 65.0,
            max_amps=5.0 if bench else 15.0,
            max_isc=16.0,
            max_watts=100.0 if bench else 600.0,
            settle_ms=6,
            volts_error=0.002,
            amps_error=0.004,
            reverse=ReverseLimits(
                max_amps=3.0 if bench else 12.0,
                max_watts=100.0 if bench else 500.0,
                quiet_ms=QUIET_MS,
                amps_error=0.0002,
            ),
        )

    def enable(self, on: bool) -> None:
        if not on:  # first, for without it the reference is about to rise
            self._reverse.value(0)
            self._monitor.quiet(False)
        super().enable(on)

    def reverse(self) -> None:
        self._reverse.value(1)

    def quiet(self, on: bool) -> None:
        self._monitor.quiet(on)
        self._monitor.check()

    def read(self) -> "tuple[float, float]":
        monitor = self._checked()
        return self._volts.correct(monitor.volts()), self._amps.correct(monitor.amps())

    def _checked(self) -> Ina228:
        self._monitor.check()
        return self._monitor


class Board(BaseBoard):
    def __init__(self) -> None:
        # A watchdog reset leaves all of these as they were.
        enable, reverse = Pin(ENABLE, Pin.OUT, value=0), Pin(REVERSE, Pin.OUT, value=0)
        Pin(RS485_DIRECTION, Pin.OUT, value=0)
        self.heartbeat = Heartbeat(HEARTBEAT, timer=0)
        i2c = I2C(0, sda=Pin(SDA), scl=Pin(SCL), freq=400_000)
        super().__init__(i2c, SERVICE, self.heartbeat)
        self.unit = unit = Unit()
        self.nameplate = unit.nameplate("esp32s3_module", module_converter=True)
        self.stages = (Stage(enable, reverse, i2c, unit),)
        self.limits = (
            BoardLimits(bus_taper_volts=55.0, max_bus_volts=60.0)
            if unit.bench
            else BoardLimits(bus_taper_volts=75.0, max_bus_volts=80.0)
        )
        bus = ADC(Pin(BUS), atten=ADC.ATTN_11DB)
        self._bus = unit.scale("bus", lambda: bus.read_uv() * BUS_DIVIDER / 1e6, FULL_VOLTS)
        self.bus_port = Rs485(
            1, RS485_TX, RS485_RX, RS485_DIRECTION, unit.baud, unit.parity, unit.stop_bits
        )
        self.console_port = Terminal(2, CONSOLE_TX, CONSOLE_RX)

    def bus_volts(self) -> float:
        return self._bus.read()

    def pause_watchdog(self) -> None:
        if self._watchdog:
            WDT(timeout=_PAUSE_DAYS * 86_400_000).feed()
            print(f"The watchdog cannot be stopped. It restarts the board in {_PAUSE_DAYS} days.")
