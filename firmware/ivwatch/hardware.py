"""What the firmware needs from a board. The board is passed in; nothing here touches `machine`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Stage(Protocol):
        """One input's power stage."""

        limits: "Limits"

        def enable(self, on: bool) -> None:
            """Start or stop switching. A stopped stage draws nothing."""

        def command(self, volts: float) -> None:
            """Regulate the input to this voltage."""

        def read(self) -> tuple[float, float]:
            """The input's volts and amperes, sampled together."""

    class Board(Protocol):
        @property
        def stages(self) -> "tuple[Stage, ...]": ...

        def irradiance(self) -> float | None:
            """Plane-of-array W/m2; None without a sensor."""

        def temperature(self) -> float | None:
            """Module temperature in deg C; None without a sensor."""

        def feed_watchdog(self) -> None: ...


class Limits:
    """A stage's fixed data. No setting changes it."""

    def __init__(
        self,
        *,
        min_volts: float,
        max_volts: float,
        start_volts: float,
        max_amps: float,
        settle_ms: int,
        volts_error: float = 0.0,
        amps_error: float = 0.0,
    ) -> None:
        if not 0 < min_volts < start_volts < max_volts:
            raise ValueError("limits need 0 < min_volts < start_volts < max_volts")
        if not (max_amps > 0 and settle_ms >= 1):
            raise ValueError("limits need max_amps above 0 and settle_ms of at least 1")
        self.min_volts = min_volts  # the duty limit, or the board's own supply
        self.max_volts = max_volts
        self.start_volts = start_volts  # the open-circuit voltage that is worth waking for
        self.max_amps = max_amps
        self.settle_ms = settle_ms  # after a small step, until the capacitor's current has died
        self.volts_error = volts_error  # the largest step error of each converter
        self.amps_error = amps_error

    def clamp(self, volts: float) -> float:
        if volts < self.min_volts:
            return self.min_volts
        return volts if volts < self.max_volts else self.max_volts
