"""An RP2350 on a string boost stage. README.md beside this file gives the circuit."""

from machine import ADC, I2C, Pin, mem32

from drivers.base import BaseBoard
from drivers.heartbeat import Heartbeat
from drivers.ports import Rs485, Terminal
from drivers.regulator import Regulator
from drivers.unit import Unit
from ivwatch.hardware import BoardLimits, Limits

ENABLE, REFERENCE, SERVICE, HEARTBEAT = 15, 14, 22, 16
VOLTS, AMPS, BUS = 26, 27, 28
RS485_TX, RS485_RX, RS485_DIRECTION = 0, 1, 2
CONSOLE_TX, CONSOLE_RX = 4, 5
SDA, SCL = 20, 21

FULL_VOLTS = 600.0  # of the input, the bus and the reference
FULL_AMPS, ZERO_AMPS = 20.0, 1.0  # a pedestal keeps zero clear of the converter's floor
_SAMPLES = 4
_SUM_AT_FULL = 65_535 * _SAMPLES
_WATCHDOG_CTRL_CLEAR, _WATCHDOG_ENABLE = 0x400D_8000 + 0x3000, 1 << 30


class Stage(Regulator):
    def __init__(self, enable: Pin, unit: Unit) -> None:
        super().__init__(enable, REFERENCE, 36_000, FULL_VOLTS, unit)
        self._voltmeter, self._ammeter = ADC(Pin(VOLTS)), ADC(Pin(AMPS))
        self._volts = unit.scale("volts", lambda: self._nominal_reading()[0], FULL_VOLTS)
        self._amps = unit.scale("amps", lambda: self._nominal_reading()[1], FULL_AMPS)
        bench = unit.bench
        self.limits = Limits(
            min_volts=6.0 if bench else 50.0,
            start_volts=15.0 if bench else 120.0,
            max_volts=50.0 if bench else 500.0,
            max_amps=5.0 if bench else 13.0,
            max_isc=16.0,
            max_watts=100.0 if bench else 4000.0,
            settle_ms=5,
            volts_error=FULL_VOLTS / 4096,
            amps_error=FULL_AMPS / 4096,
        )

    def read(self) -> "tuple[float, float]":
        volts, amps = self._nominal_reading()
        return self._volts.correct(volts), self._amps.correct(amps)

    def _nominal_reading(self) -> "tuple[float, float]":
        volts = amps = 0
        for _ in range(_SAMPLES):  # in turn, so that both stand for the same moment
            volts += self._voltmeter.read_u16()
            amps += self._ammeter.read_u16()
        return volts * FULL_VOLTS / _SUM_AT_FULL, amps * FULL_AMPS / _SUM_AT_FULL - ZERO_AMPS


class Board(BaseBoard):
    def __init__(self) -> None:
        enable = Pin(ENABLE, Pin.OUT, value=0)
        self.heartbeat = Heartbeat(HEARTBEAT, timer=-1)
        i2c = I2C(0, sda=Pin(SDA), scl=Pin(SCL), freq=400_000, timeout=2000)
        super().__init__(i2c, SERVICE, self.heartbeat)
        self.unit = unit = Unit()
        self.nameplate = unit.nameplate("pico2_boost")
        self.stages = (Stage(enable, unit),)
        self.limits = (
            BoardLimits(bus_taper_volts=55.0, max_bus_volts=60.0)
            if unit.bench
            else BoardLimits(bus_taper_volts=525.0, max_bus_volts=550.0)
        )
        bus = ADC(Pin(BUS))
        self._bus = unit.scale("bus", lambda: bus.read_u16() * FULL_VOLTS / 65_535, FULL_VOLTS)
        self.bus_port = Rs485(
            0, RS485_TX, RS485_RX, RS485_DIRECTION, unit.baud, unit.parity, unit.stop_bits
        )
        self.console_port = Terminal(1, CONSOLE_TX, CONSOLE_RX)

    def bus_volts(self) -> float:
        return self._bus.read()

    def pause_watchdog(self) -> None:
        mem32[_WATCHDOG_CTRL_CLEAR] = _WATCHDOG_ENABLE  # `machine.WDT` has no way to stop it
