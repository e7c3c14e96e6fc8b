"""What belongs to one particular board: its address, its code and its calibration."""

import binascii
import json
import math
import os
import time

import machine

from ivwatch.hardware import Nameplate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

PATH = "board.json"
_DEFAULTS: "dict[str, Any]" = {
    "address": 1,
    "baud": 19_200,
    "parity": "N",
    "stop_bits": 1,
    "unlock_code": None,
    "bench": False,
    "calibration": {},
}
_CHOICES: "dict[str, tuple[Any, ...]]" = {"parity": ("N", "E", "O"), "stop_bits": (1, 2)}
_READINGS = 64
_LEAST_SPAN, _MOST_GAIN_ERROR, _MOST_OFFSET = 0.04, 0.1, 0.05  # of full scale


class Scale:
    """Corrects a value that was worked out from the parts' nominal values."""

    def __init__(self, nominal: "Callable[[], float]", full_scale: float) -> None:
        self.nominal, self.full_scale = nominal, full_scale
        self.gain, self.offset = 1.0, 0.0
        self.first_point: tuple[float, float] | None = None

    def set(self, gain: float, offset: float) -> None:
        if not (
            abs(gain - 1) <= _MOST_GAIN_ERROR and abs(offset) <= _MOST_OFFSET * self.full_scale
        ):
            raise ValueError(f"gain {gain:.3f}, offset {offset:.3f} is a fault, not a tolerance")
        self.gain, self.offset = gain, offset

    def correct(self, nominal: float) -> float:
        return nominal * self.gain + self.offset

    def read(self) -> float:
        return self.nominal() * self.gain + self.offset


class Unit:
    def __init__(self) -> None:
        self._values: dict[str, Any] = dict(_DEFAULTS, calibration={})
        self._scales: dict[str, Scale] = {}
        if PATH in os.listdir():
            try:
                with open(PATH) as file:
                    self._update(json.load(file))
            except (ValueError, TypeError, AttributeError) as problem:
                raise ValueError(f"{PATH}: {problem}") from None
        self.baud: int = self._values["baud"]
        self.parity: str = self._values["parity"]
        self.stop_bits: int = self._values["stop_bits"]
        self.bench: bool = self._values["bench"]

    def nameplate(self, model: str, module_converter: bool = False) -> Nameplate:
        return Nameplate(
            "ivwatch",
            model,
            binascii.hexlify(machine.unique_id()).decode(),
            unit=self._values["address"],
            unlock_code=self._values["unlock_code"],
            module_converter=module_converter,
        )

    def scale(self, name: str, nominal: "Callable[[], float]", full_scale: float) -> Scale:
        self._scales[name] = scale = Scale(nominal, full_scale)
        try:
            scale.set(*self._values["calibration"].get(name, (1.0, 0.0)))
        except (ValueError, TypeError) as problem:
            raise ValueError(f"{PATH}: calibration of {name}: {problem}") from None
        return scale

    def set(self, **values: "Any") -> None:
        """Store values for the next start."""
        self._update(values)
        with open(PATH + ".new", "w") as file:
            json.dump(self._values, file)
        os.rename(PATH + ".new", PATH)

    def calibrate(self, name: str, true_value: float) -> str:
        """Call at each of two points, with what a reference meter shows."""
        if name not in self._scales:
            raise ValueError(f"the channels are {', '.join(sorted(self._scales))}")
        scale, nominal = self._scales[name], 0.0
        for _ in range(_READINGS):
            nominal += scale.nominal() / _READINGS
            time.sleep_ms(5)  # the readings span whole mains cycles
        first, scale.first_point = scale.first_point, None
        if math.isnan(nominal):
            raise ValueError(f"the sensor of {name} does not answer")
        if first is None:
            scale.first_point = nominal, true_value
            return "now the second point"
        least = _LEAST_SPAN * scale.full_scale
        if abs(nominal - first[0]) < least:
            raise ValueError(f"the two readings must lie {least:.3g} apart or more; start again")
        gain = (true_value - first[1]) / (nominal - first[0])
        scale.set(gain, true_value - gain * nominal)
        self._values["calibration"][name] = scale.gain, scale.offset
        self.set()
        return f"stored gain {scale.gain:.5f}, offset {scale.offset:.4f}"

    def _update(self, values: "dict[str, Any]") -> None:
        for name, value in values.items():
            if not _allowed(name, value):
                choices = f"; it is one of {_CHOICES[name]}" if name in _CHOICES else ""
                raise ValueError(f"{name} cannot be {value!r}{choices}")
        self._values.update(values)


def _allowed(name: str, value: "Any") -> bool:
    if name not in _DEFAULTS:
        raise ValueError(f"'{name}' is not one of {', '.join(sorted(_DEFAULTS))}")
    if name == "unlock_code":
        return value is None or (type(value) is int and 100_000 <= value <= 999_999_999)
    if type(value) is not type(_DEFAULTS[name]):
        return False
    if name in _CHOICES:
        return value in _CHOICES[name]
    if name == "address":
        return bool(1 <= value <= 247)
    return name != "baud" or 1200 <= value <= 115_200
