"""The console's UART, and RS-485 with its driver under the firmware's control."""

from machine import UART, Pin

# A write returns at once only while it fits the buffer. The longest frame has 256 bytes.
_BUFFER = 512
_PARITIES = {"N": None, "E": 0, "O": 1}


class Terminal:
    poll_ms = 50

    def __init__(
        self,
        number: int,
        tx: int,
        rx: int,
        baud: int = 115_200,
        parity: str = "N",
        stop_bits: int = 1,
    ) -> None:
        self.baud = baud
        self._uart = UART(
            number,
            baudrate=baud,
            parity=_PARITIES[parity],
            stop=stop_bits,
            tx=Pin(tx),
            rx=Pin(rx),
            timeout=0,
            txbuf=_BUFFER,
            rxbuf=_BUFFER,
        )

    def readinto(self, buffer: memoryview) -> "int | None":
        waiting = self._uart.any()  # asking for more would wait a character's time for it
        return self._uart.readinto(buffer, min(waiting, len(buffer))) if waiting else None

    def write(self, data: "bytes | memoryview") -> "int | None":
        return self._uart.write(data[: _BUFFER // 2]) if self._uart.txdone() else 0

    def txdone(self) -> bool:
        return self._uart.txdone()


class Rs485(Terminal):
    poll_ms = 5
    echoes = False  # DE and /RE are one line

    def __init__(
        self,
        number: int,
        tx: int,
        rx: int,
        direction: int,
        baud: int,
        parity: str = "N",
        stop_bits: int = 1,
    ) -> None:
        self._direction = Pin(direction, Pin.OUT, value=0)
        super().__init__(number, tx, rx, baud, parity, stop_bits)

    def drive(self, on: bool) -> None:
        self._direction.value(on)
