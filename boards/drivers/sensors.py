"""The optional sensors, on an ADS1115. Each reads None while it, or the chip, is absent."""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_ADDRESS, _CONVERSION, _CONFIG = 0x48, 0, 1
# Start one conversion; AIN0 against ground; 4.096 V range; 860 a second; no comparator.
_START = 0x8000 | 0x4000 | 0x0200 | 0x0100 | 0x00E0 | 0x0003
_VOLTS_PER_CODE = 4.096 / 32_768
_CONVERSION_US = 1400  # 1163 us, 10 % for its clock, and its wake-up
_BURDEN_OHM = 100.0
_HEATSINK_EVERY_MS = 1000


class Sensors:
    def __init__(self, i2c: "I2C") -> None:
        self._i2c = i2c
        self._word = bytearray(2)
        self._heatsink: float | None = None
        self._heatsink_at_ms = time.ticks_add(time.ticks_ms(), -_HEATSINK_EVERY_MS)

    def irradiance(self) -> "float | None":
        return self._transmitter(0, 0.0, 1500.0)

    def temperature(self) -> "float | None":
        return self._transmitter(1, -40.0, 90.0)

    def air_temperature(self) -> "float | None":
        return self._transmitter(2, -40.0, 90.0)

    def heatsink_celsius(self) -> "float | None":
        """An MCP9700: 0.5 V at 0 C and 10 mV a kelvin. Each control step asks, so it is cached."""
        now_ms = time.ticks_ms()
        if not 0 <= time.ticks_diff(now_ms, self._heatsink_at_ms) < _HEATSINK_EVERY_MS:
            volts, self._heatsink_at_ms = self._volts(3), now_ms
            self._heatsink = 100 * (volts - 0.5) if volts > 0.05 else None
        return self._heatsink

    def _transmitter(self, channel: int, at_4_ma: float, at_20_ma: float) -> "float | None":
        milliamps = 1000 * self._volts(channel) / _BURDEN_OHM
        if not 3.6 < milliamps < 21.0:  # an open or shorted loop
            return None
        return at_4_ma + (at_20_ma - at_4_ma) * (milliamps - 4) / 16

    def _volts(self, channel: int) -> float:
        word = self._word
        word[0], word[1] = _START >> 8 | channel << 4, _START & 0xFF
        try:
            self._i2c.writeto_mem(_ADDRESS, _CONFIG, word)
            time.sleep_us(_CONVERSION_US)
            self._i2c.readfrom_mem_into(_ADDRESS, _CONVERSION, word)
        except OSError:
            return 0.0
        return 0.0 if word[0] & 0x80 else (word[0] << 8 | word[1]) * _VOLTS_PER_CODE
