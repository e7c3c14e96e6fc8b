"""A stand-in board with a built-in module. It touches no pin."""

import math

from ivwatch.const import const
from ivwatch.hardware import BoardLimits, Limits, Nameplate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# One diode's equation for a 60-cell module, at one sun and 25 C.
PHOTO_AMPS, VOC, DIODE_VOLTS, SERIES_OHM, SHUNT_OHM = 9.0, 38.0, 1.55, 0.3, 400.0
VOC_PER_KELVIN = -0.125
SHADED_LIGHT, SHADED_SHARE = 0.5, 1 / 3
_CODES_PER_VOLT = const(80)  # 12 bits
_CODES_PER_AMP = const(270)
_MOST_KNOWN = const(32)


class Module:
    """It is its own power stage, and follows each command at once."""

    def __init__(self) -> None:
        self.limits = Limits(
            min_volts=4.0,
            max_volts=50.0,
            start_volts=12.0,
            max_amps=13.0,
            max_watts=450.0,
            settle_ms=3,
            volts_error=0.006,
            amps_error=0.002,
        )
        self.suns, self.celsius = 0.0, 25.0
        self._series_ohm, self._shunt_ohm, self._shaded = SERIES_OHM, SHUNT_OHM, False
        self._on, self._target = False, 50.0
        self._reading = (0.0, 0.0)
        self._known: dict[int, tuple[float, float]] = {}

    def shine(self, suns: float, celsius: float) -> None:
        self.suns, self.celsius = suns, celsius
        self._known.clear()

    def wire(self, series_ohm: float, shunt_ohm: float, shaded: bool) -> None:
        self._series_ohm, self._shunt_ohm, self._shaded = series_ohm, shunt_ohm, shaded
        self._known.clear()

    def enable(self, on: bool) -> None:
        self._on = on
        self._known.clear()

    def command(self, volts: float) -> None:
        self._target = volts

    def read(self) -> "tuple[float, float]":
        return self._reading

    def settle(self) -> None:
        """Called between steps, so that the module's arithmetic is not timed as the firmware's.

        It remembers the points around the peak, so that its garbage is not counted either.
        """
        if len(self._known) > _MOST_KNOWN:
            self._known.clear()
        code = round(self._target * _CODES_PER_VOLT)
        if code not in self._known:
            self._known[code] = self._solve(code / _CODES_PER_VOLT)
        self._reading = self._known[code]

    def _solve(self, volts: float) -> "tuple[float, float]":
        if self.suns < 0.02:
            return 0.0, 0.0
        knee = VOC + VOC_PER_KELVIN * (self.celsius - 25) + DIODE_VOLTS * math.log(self.suns)
        amps = self._amps(volts, knee) if self._on and volts < knee else 0.0
        if self._shaded:  # either the dim cells set the current, or their diode bypasses them
            bypassed = self._amps(volts / (1 - SHADED_SHARE), knee) if self._on else 0.0
            amps = max(self._dim_amps(volts, knee), bypassed) if amps > 0 else 0.0
        if amps <= 0:
            volts, amps = self._inner_volts(knee / self._shunt_ohm, knee), 0.0
        return (
            round(volts * _CODES_PER_VOLT) / _CODES_PER_VOLT,
            round(amps * _CODES_PER_AMP) / _CODES_PER_AMP,
        )

    def _inner_volts(self, amps: float, knee: float) -> float:
        """Behind the series resistance, when the load and the shunt together take `amps`."""
        spare = 1 - amps / (PHOTO_AMPS * self.suns)
        dim = max(spare - 1 + SHADED_LIGHT, 1e-9) if self._shaded else spare
        logs = (1 - SHADED_SHARE) * math.log(spare) + SHADED_SHARE * math.log(dim)
        return knee + DIODE_VOLTS * logs

    def _dim_amps(self, volts: float, knee: float) -> float:
        leak = volts / self._shunt_ohm
        low, high = 0.0, SHADED_LIGHT * PHOTO_AMPS * self.suns - leak
        for _ in range(14):
            amps = (low + high) / 2
            enough = self._inner_volts(amps + leak, knee) - amps * self._series_ohm > volts
            low, high = (amps, high) if enough else (low, amps)
        return low

    def _amps(self, volts: float, knee: float) -> float:
        photo, ohm = PHOTO_AMPS * self.suns, self._series_ohm
        amps = min(photo, (knee - volts) / ohm)
        for _ in range(12):  # Newton's method, from the side on which it cannot overshoot
            inner = volts + amps * ohm
            diode = photo * math.exp((inner - knee) / DIODE_VOLTS)
            excess = photo - diode - inner / self._shunt_ohm - amps
            amps += excess / (1 + ohm * (diode / DIODE_VOLTS + 1 / self._shunt_ohm))
            if excess > -1e-3:
                break
        return amps


class Wire:
    poll_ms = 60_000
    baud = 19_200
    echoes = False

    def __init__(self) -> None:
        self.request = self.reply = b""
        self._sending = False

    def readinto(self, buffer: memoryview) -> int:
        if not self.request:
            return 0
        request, self.request = self.request, b""
        buffer[: len(request)] = request
        return len(request)

    def write(self, data: "Any") -> int:
        self.reply, self._sending = bytes(data), True
        return len(data)

    def drive(self, on: bool) -> None:
        pass

    def txdone(self) -> bool:
        done, self._sending = not self._sending, False
        return done


class StandInBoard:
    def __init__(self, inputs: int, state_folder: "str | None") -> None:
        self.stages = tuple(Module() for _ in range(inputs))
        self.nameplate = Nameplate("ivwatch", "self-test", "0")
        self.limits = BoardLimits(bus_taper_volts=55.0, max_bus_volts=60.0)
        self.state_folder = state_folder
        self.bus_port, self.console_port = Wire(), Wire()

    def service_input(self) -> bool:
        return False

    def bus_volts(self) -> float:
        return 50.0

    def heatsink_celsius(self) -> float:
        return 40.0

    def irradiance(self) -> float:
        return 1000 * self.stages[0].suns

    def temperature(self) -> float:
        return self.stages[0].celsius

    def air_temperature(self) -> None:
        return None

    def feed_watchdog(self) -> None:
        pass
