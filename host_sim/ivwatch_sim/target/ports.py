"""A serial port of the virtual board."""


class VirtualPort:
    """Bytes pass at once. The rig wakes the firmware when some arrive, so it need hardly poll."""

    poll_ms = 60_000
    baud = 19_200
    echoes = False

    def __init__(self) -> None:
        self.incoming = b""
        self.outgoing = b""
        self.driving = False

    def readinto(self, buffer: memoryview) -> "int | None":
        count = min(len(buffer), len(self.incoming))
        if not count:
            return None
        buffer[:count] = self.incoming[:count]
        self.incoming = self.incoming[count:]
        return count

    def write(self, data: "bytes | memoryview") -> int:
        self.outgoing += bytes(data)
        return len(data)

    def drive(self, on: bool) -> None:
        self.driving = on

    def txdone(self) -> bool:
        return True

    def take(self) -> bytes:
        sent, self.outgoing = self.outgoing, b""
        return sent
