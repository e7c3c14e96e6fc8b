"""The simulated array as the virtual board sees it: I-V tables at moments in time."""

import math
import sys
from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

if TYPE_CHECKING or sys.implementation.name == "cpython":
    from binascii import a2b_base64
else:  # the built-in one: the WebAssembly build hides it behind a slow copy in Python
    from ubinascii import a2b_base64


def unpack(text: str) -> "array[float]":
    """32-bit floats from base64, which MicroPython reads far faster than JSON numbers."""
    return array("f", a2b_base64(text))


class Frame:
    def __init__(self, fields: "list[Any]") -> None:
        self.ms: int = fields[0]
        self.irradiance: float = fields[1]
        self.temperature: float = fields[2]
        self.voc: float = fields[3]
        self.amps = unpack(fields[4])  # at even shares of Voc
        # Volts at rising currents; the lowest and highest of those; stray light's current.
        self.dark: Any = fields[5:] and [unpack(fields[5])] + fields[6:]


class Source:
    """Between two frames, Voc and the current at each share of Voc change linearly."""

    def __init__(self) -> None:
        self._frames: list[Frame] = []
        self._until_ms = -1
        self._blend = 0.0
        self._early = self._late = Frame([0, 0.0, 0.0, 0.0, ""])  # dark, until frames arrive
        self.voc = 0.0
        self.slope = 0.0  # amperes for each volt, where `amps` was last asked

    def extend(self, frames: "list[list[Any]]") -> None:
        self._frames.extend([Frame(fields) for fields in frames])
        self._until_ms = -1

    def seek(self, now_ms: int) -> None:
        if now_ms > self._until_ms:
            frames = self._frames
            while len(frames) > 2 and frames[1].ms < now_ms:
                frames.pop(0)
            self._early, self._late = frames[0], frames[1]
            self._until_ms = self._late.ms
            self._last_index = len(self._early.amps) - 1
        early, late = self._early, self._late
        self._blend = blend = (now_ms - early.ms) / (late.ms - early.ms)
        self.voc = early.voc + (late.voc - early.voc) * blend

    def amps(self, volts: float) -> float:
        if self.voc <= 0:
            self.slope = 0.0
            return 0.0
        per_volt = self._last_index / self.voc
        place = volts * per_volt
        index = int(place) if place < self._last_index else self._last_index - 1
        early, late, blend = self._early.amps, self._late.amps, self._blend
        left = early[index] + (late[index] - early[index]) * blend
        rise = early[index + 1] + (late[index + 1] - early[index + 1]) * blend - left
        self.slope = rise * per_volt if rise < 0 else 0.0
        return left + rise * (place - index) if volts < self.voc else 0.0

    def dark_amps(self, volts: float) -> float:
        """Generated, so negative unless stray light outweighs it. Zero without dark tables."""
        if not (self._early.dark and self._late.dark):
            return 0.0
        early, lowest, highest, stray = self._early.dark
        late, blend = self._late.dark[0], self._blend
        stray += (self._late.dark[3] - stray) * blend

        def at(index: int) -> float:
            return float(early[index] + (late[index] - early[index]) * blend)

        if volts < at(0):
            return float(stray - lowest * volts / at(0))
        low, high = 0, len(early) - 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if at(middle) <= volts else (low, middle)
        place = min(low + (volts - at(low)) / (at(high) - at(low)), len(early))
        return float(
            stray - lowest * math.exp(math.log(highest / lowest) * place / (len(early) - 1))
        )

    def dark_voc(self) -> float:
        low, high = 0.0, 100.0
        for _ in range(16 if self.dark_amps(0.0) > 0 else 0):
            middle = (low + high) / 2
            low, high = (middle, high) if self.dark_amps(middle) > 0 else (low, middle)
        return low

    def irradiance(self) -> float:
        early, late = self._early.irradiance, self._late.irradiance
        return early + (late - early) * self._blend

    def temperature(self) -> float:
        early, late = self._early.temperature, self._late.temperature
        return early + (late - early) * self._blend
