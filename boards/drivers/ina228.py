"""The INA228 current and voltage monitor: 20 bits, on its 40.96 mV shunt range.

While it does not answer it reads NaN, and the firmware keeps the stage off. An exception would also
starve the watchdog, and no reset brings back a missing chip.
"""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_ADDRESS = 0x40
_CONFIG, _ADC_CONFIG, _VSHUNT, _VBUS, _DEVICE_ID = 0x00, 0x01, 0x04, 0x05, 0x3F
_NARROW_RANGE = 0x0010
_SHUNT_VOLTS_PER_CODE, _BUS_VOLTS_PER_CODE = 78.125e-9, 195.3125e-6
# Convert bus and shunt in turn without end: 150 us each, or 16 times 540 and 2074 us.
_FAST = 0xB << 12 | 2 << 9 | 2 << 6
_QUIET = 0xB << 12 | 4 << 9 | 6 << 6 | 2
_FAST_US, QUIET_MS = 400, 43
_NO_READING = float("nan")


class Ina228:
    def __init__(self, i2c: "I2C", shunt_ohm: float) -> None:
        self._i2c = i2c
        self._amps_per_code = _SHUNT_VOLTS_PER_CODE / shunt_ohm
        self._word, self._result = bytearray(2), bytearray(3)
        self._set_up = False
        self._timing = _FAST
        self._failed = False

    def check(self) -> None:
        """A chip that has lost power is back on its wide range, and reads a quarter."""
        try:
            if not (self._set_up and self._read_word(_CONFIG) == _NARROW_RANGE):
                self._configure()
        except OSError as error:
            self._fail(error)

    def quiet(self, on: bool) -> None:
        """Takes effect at the next `check`, so that stopping the stage never waits for the bus."""
        timing = _QUIET if on else _FAST
        if timing != self._timing:
            self._timing, self._set_up = timing, False

    def volts(self) -> float:
        return self._code(_VBUS) * _BUS_VOLTS_PER_CODE

    def amps(self) -> float:
        return self._code(_VSHUNT) * self._amps_per_code

    def _configure(self) -> None:
        if self._read_word(_DEVICE_ID) >> 4 != 0x228:
            raise OSError("another chip answers")
        self._write_word(_CONFIG, _NARROW_RANGE)
        self._write_word(_ADC_CONFIG, self._timing)
        time.sleep_us(_FAST_US)
        self._set_up, self._failed = True, False

    def _fail(self, error: OSError) -> None:
        if not self._failed:
            print(f"ivwatch: no INA228 at I2C address {_ADDRESS:#x}: {error}")
        self._set_up, self._failed = False, True

    def _code(self, register: int) -> float:
        if self._failed:
            return _NO_READING
        result = self._result
        try:
            self._i2c.readfrom_mem_into(_ADDRESS, register, result)
        except OSError as error:
            self._fail(error)
            return _NO_READING
        code = result[0] << 12 | result[1] << 4 | result[2] >> 4
        return code - 0x100000 if code & 0x80000 else code

    def _read_word(self, register: int) -> int:
        self._i2c.readfrom_mem_into(_ADDRESS, register, self._word)
        return self._word[0] << 8 | self._word[1]

    def _write_word(self, register: int, value: int) -> None:
        self._i2c.writeto_mem(_ADDRESS, register, bytes((value >> 8, value & 0xFF)))
