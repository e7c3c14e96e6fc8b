"""What the firmware needs from a board. The board is passed in; nothing here touches `machine`."""

from ivwatch.const import const

TYPE_CHECKING = const(False)  # so that the compiler leaves the protocols out
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    class Stage(Protocol):
        """One input's power stage."""

        limits: "Limits"

        def enable(self, on: bool) -> None:
            """Start or stop switching. A stopped stage draws nothing."""

        def command(self, volts: float) -> None:
            """Regulate the input to this voltage, within 2 % of what `read` then gives."""

        def read(self) -> tuple[float, float]:
            """The input's volts and amperes, sampled together."""

    class ReversibleStage(Stage, Protocol):
        """One whose limits have `reverse`. `enable(False)` also undoes both of these."""

        def reverse(self) -> None:
            """Let current flow into the module too, at any voltage from zero. It reads negative."""

        def quiet(self, on: bool) -> None:
            """Take `quiet_ms` over each reading, for the finest resolution. `read` never waits."""

    class Port(Protocol):
        """A byte stream that never blocks, as `machine.UART` with no timeout."""

        poll_ms: int  # how often it must be read

        def readinto(self, buffer: memoryview) -> int | None: ...

        def write(self, data: bytes | memoryview) -> int | None:
            """Returns how many bytes it took."""

    class BusPort(Port, Protocol):
        baud: int
        echoes: bool  # whether the receiver hears the driver

        def drive(self, on: bool) -> None: ...

        def txdone(self) -> bool:
            """Whether the last stop bit has left."""

    class Board(Protocol):
        nameplate: "Nameplate"
        limits: "BoardLimits"
        state_folder: str | None  # where learned state is kept; None to keep none

        @property
        def stages(self) -> "tuple[Stage, ...]": ...

        @property
        def bus_port(self) -> "BusPort | None":
            """RS-485, for Modbus."""

        @property
        def console_port(self) -> "Port | None": ...

        def service_input(self) -> bool:
            """Whether someone at the board holds its button or jumper."""

        def bus_volts(self) -> float: ...

        def heatsink_celsius(self) -> float | None:
            """None without a sensor."""

        def irradiance(self) -> float | None:
            """Plane-of-array W/m2; None without a sensor."""

        def temperature(self) -> float | None:
            """Module temperature in deg C; None without a sensor."""

        def air_temperature(self) -> float | None:
            """In deg C; None without a sensor. Used only where there is no module sensor."""

        def feed_watchdog(self) -> None:
            """Called at each healthy step, which `main.py` takes at least twice a second."""

    class AcSide(Protocol):
        """The inverter that the stages feed, on a board that can read it."""

        phases: int  # 1 or 3
        max_watts: float  # its rating, which is 100 % for a plant controller

        def read(self) -> dict[str, Any]:
            """The newest values, without waiting. Leave out what is not measured.

            `watts`, `hertz`, `va`, `var`, `power_factor` (-1 to 1) and the lifetime `energy_wh`
            are numbers. `volts`, to neutral, and `amps` are lists, with one for each phase.
            """

    class InverterBoard(Board, Protocol):
        """A board with `ac` also serves SunSpec's inverter model."""

        @property
        def ac(self) -> "AcSide | None": ...


MOST_INPUTS = 4


def read_sensor(sensor: "Callable[[], float | None]") -> "float | None":
    """A sensor that does not answer, or answers NaN, is no sensor."""
    try:
        value = sensor()
    except OSError:
        return None
    return value if value is not None and -1e9 < value < 1e9 else None


class Nameplate:
    def __init__(
        self,
        maker: str,
        model: str,
        serial: str,
        *,
        unit: int = 1,
        unlock_code: "int | None" = None,
        module_converter: bool = False,
    ) -> None:
        if unlock_code is not None and not 100_000 <= unlock_code <= 999_999_999:
            raise ValueError("an unlock code has 6 to 9 digits")
        self.maker, self.model, self.serial = maker, model, serial
        self.unit = unit  # the Modbus address, until another is set
        self.unlock_code = unlock_code  # this board's own; None leaves only the service input
        self.module_converter = module_converter


class ReverseLimits:
    """What a bidirectional stage may feed into its module at night."""

    def __init__(
        self, *, max_amps: float, max_watts: float, quiet_ms: int, amps_error: float
    ) -> None:
        if not (max_amps > 0 and max_watts > 0 and 0 < quiet_ms <= 1000 and amps_error > 0):
            raise ValueError("reverse limits need values above 0, and quiet_ms up to 1000")
        self.max_amps, self.max_watts = max_amps, max_watts
        self.quiet_ms = quiet_ms
        self.amps_error = amps_error  # the noise, or else the step, of a quiet reading


class Limits:
    """A stage's fixed data. No setting changes it."""

    def __init__(
        self,
        *,
        min_volts: float,
        max_volts: float,
        start_volts: float,
        max_amps: float,
        max_watts: float,
        settle_ms: int,
        max_isc: "float | None" = None,
        volts_error: float = 0.0,
        amps_error: float = 0.0,
        gain_error: float = 0.0,
        reverse: "ReverseLimits | None" = None,
    ) -> None:
        if not 0 < min_volts < start_volts < max_volts:
            raise ValueError("limits need 0 < min_volts < start_volts < max_volts")
        if not (max_amps > 0 and max_watts > 0 and settle_ms >= 1):
            raise ValueError("limits need max_amps and max_watts above 0, and settle_ms from 1")
        self.min_volts = min_volts  # the duty limit, or the board's own supply
        self.max_volts = max_volts
        self.start_volts = start_volts  # the open-circuit voltage that is worth waking for
        self.max_amps = max_amps
        self.max_watts = max_watts
        self.max_isc = max(max_isc or 0.0, max_amps)  # of any array that may be connected
        self.settle_ms = settle_ms  # after a small step, until the capacitor's current has died
        self.volts_error = volts_error  # the largest step error of each converter
        self.amps_error = amps_error
        self.gain_error = gain_error  # how far their reference may move in a sweep, as a share
        self.reverse = reverse
        self.some_amps = 0.05 * max_amps + 6 * amps_error  # more than offset and noise explain
        self.top_volts = max(0.98 * max_volts, start_volts)  # commands stay clear of the trip

    def clamp(self, volts: float) -> float:
        """The nearest allowed command. NaN gives the highest, which draws least."""
        if volts < self.min_volts:
            return self.min_volts
        return volts if volts < self.top_volts else self.top_volts


class BoardLimits:
    """What the stages share. Power tapers to nothing across each range, and stops at its end."""

    def __init__(
        self,
        *,
        bus_taper_volts: float,
        max_bus_volts: float,
        taper_celsius: float = 80.0,
        max_celsius: float = 100.0,
    ) -> None:
        if not (0 < bus_taper_volts < max_bus_volts and taper_celsius < max_celsius):
            raise ValueError("each taper must start below its maximum")
        self.bus_taper_volts = bus_taper_volts
        self.max_bus_volts = max_bus_volts
        self.taper_celsius = taper_celsius
        self.max_celsius = max_celsius
