"""The virtual board. The firmware gets only what converters and sensors would give it."""

from ivwatch.hardware import BoardLimits, Limits, Nameplate, ReverseLimits
from ivwatch_sim.target.inverter import VirtualInverter
from ivwatch_sim.target.ports import VirtualPort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ivwatch_sim.target.converter import Converter

_VOLTS_NOISE, _QUICK_NOISE, _QUICK_AMPS_NOISE = 0.0002, 8, 0.0025
_AMPS_PEDESTAL = 0.05
_WIDE_CODES = 1024  # an RP2040 has a wide step in the middle of each quarter of its range


class Noise:
    """Unit Gaussian noise from a table, so that every runtime draws the same numbers."""

    def __init__(self, table: "Sequence[float]") -> None:
        self._table = table
        self._size = len(table)
        self._state = 1

    def draw(self) -> float:
        self._state = state = self._state * 1021 % 1048573
        return self._table[state % self._size]


class Adc:
    def __init__(
        self, full_scale: float, design: "dict[str, Any]", noise: Noise, pedestal: float = 0.0
    ) -> None:
        """`pedestal` is the share of the range that lies below zero."""
        self._top: int = (1 << design["adc_bits"]) - 1
        self.lsb: float = full_scale / self._top
        self._zero = int(pedestal * self._top)
        self._noise_lsb: float = design["noise_lsb"]
        self._wide_lsb: int = design["wide_step_lsb"]
        self._draw = noise.draw
        self.error = self.lsb * (self._wide_lsb or 0.5)

    def read(self, value: float) -> float:
        code = int(value / self.lsb + self._noise_lsb * self._draw() + 0.5 + self._zero)
        if self._wide_lsb and 0 <= code % _WIDE_CODES - _WIDE_CODES // 2 < self._wide_lsb:
            code -= code % _WIDE_CODES - _WIDE_CODES // 2
        return (
            (0 if code < 0 else code if code < self._top else self._top) - self._zero
        ) * self.lsb


class VirtualStage:
    def __init__(self, converter: "Converter", design: "dict[str, Any]", noise: Noise) -> None:
        self._converter = converter
        self._voltmeter = Adc(design["volts_full_scale"], design, noise)
        self.ammeter = Adc(design["amps_full_scale"], design, noise, _AMPS_PEDESTAL)
        self._offset_amps: float = design["ammeter_offset_ma"] / 1000
        self._in_inductor: bool = design["ammeter"] == "inductor"
        self._sag: float = design["reference_sag"]
        self._floor: float = design["limits"]["min_volts"]
        limits = {"volts_error": self._voltmeter.error, "amps_error": self.ammeter.error}
        limits.update(design["limits"])
        self.limits = Limits(**limits)

    def enable(self, on: bool) -> None:
        self._converter.enabled = on

    def command(self, volts: float) -> None:
        self._converter.command(volts)

    def read(self) -> "tuple[float, float]":
        converter = self._converter
        volts = converter.volts
        amps = converter.drawn_amps if self._in_inductor else converter.array_amps
        if self._sag and volts < 3 * self._floor:
            # A supply drawn from the input droops, and a lower reference reads everything high.
            gain = 1 + self._sag * min((3 * self._floor - volts) / (2 * self._floor), 1.0)
            volts, amps = volts * gain, amps * gain
        return self._voltmeter.read(volts), self.ammeter.read(amps + self._offset_amps)


class BidirectionalStage(VirtualStage):
    """At night it reads through a fine, signed monitor, which has an offset."""

    def __init__(self, converter: "Converter", design: "dict[str, Any]", noise: Noise) -> None:
        super().__init__(converter, design, noise)
        self._draw = noise.draw
        self._noise_amps: float = design["dark_noise_ma"] / 1000
        self._quiet = False
        self.limits.reverse = ReverseLimits(
            max_amps=design["limits"]["max_amps"],
            max_watts=1.3 * design["limits"]["max_watts"],
            quiet_ms=40,
            amps_error=self._noise_amps,
        )

    def enable(self, on: bool) -> None:
        super().enable(on)
        if not on:
            self._converter.reversed = self._quiet = False

    def reverse(self) -> None:
        self._converter.reversed = True

    def quiet(self, on: bool) -> None:
        self._quiet = on

    def read(self) -> "tuple[float, float]":
        converter = self._converter
        if not (converter.reversed or self._quiet):
            return super().read()
        volts = (
            converter.volts
            if converter.reversed
            else converter.volts or converter.source.dark_voc()
        )
        volts += _VOLTS_NOISE * (1 if self._quiet else _QUICK_NOISE) * self._draw()
        noise = self._noise_amps if self._quiet else max(self._noise_amps, _QUICK_AMPS_NOISE)
        return volts, converter.drawn_amps + 2 * self._noise_amps + noise * self._draw()


class VirtualBoard:
    def __init__(
        self, converters: "Sequence[Converter]", design: "dict[str, Any]", noise: Noise
    ) -> None:
        stage = BidirectionalStage if design["bidirectional"] else VirtualStage
        self.stages = tuple(stage(converter, design, noise) for converter in converters)
        self._converter, self._source = converters[0], converters[0].source
        self._sensors = design["sensors"]
        self._noise = noise
        self.limits = BoardLimits(**design["board_limits"])
        self.bus: float = design["bus_volts"]
        self.heatsink = 40.0
        self.state_folder: str | None = design["state_folder"]
        unit = design["unit"]
        self.nameplate = Nameplate(
            "ivwatch",
            "virtual board",
            f"SIM-{unit:04}",
            unit=unit,
            unlock_code=design["unlock_code"],
            module_converter=design["module_converter"] or design["bidirectional"],
        )
        self.bus_port = VirtualPort() if design["ports"] else None
        self.console_port = VirtualPort() if design["ports"] else None
        self.ac = VirtualInverter(converters, design) if design["ac_phases"] else None
        self.service = False
        self.watchdog_feeds = 0

    def service_input(self) -> bool:
        return self.service

    def bus_volts(self) -> float:
        return self.bus + self._converter.bus_swing

    def heatsink_celsius(self) -> "float | None":
        return self.heatsink

    def irradiance(self) -> "float | None":
        if not self._sensors["irradiance"]:
            return None
        error: float = self._sensors["irradiance_noise"] * self._noise.draw()
        return self._source.irradiance() * (1 + error)

    def temperature(self) -> "float | None":
        if not self._sensors["temperature"]:
            return None
        error: float = self._sensors["temperature_noise_k"] * self._noise.draw()
        return self._source.temperature() + error

    def air_temperature(self) -> "float | None":
        if not self._sensors["air_temperature"]:
            return None
        # Frames carry only the cells' temperature; the air is taken back from it by NOCT 45 C.
        return self._source.temperature() - self._source.irradiance() * 25 / 800

    def feed_watchdog(self) -> None:
        self.watchdog_feeds += 1
