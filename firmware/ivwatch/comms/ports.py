"""The board's two byte streams, wired to the same readings and the same policy."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ivwatch.comms.commands import Commands
    from ivwatch.comms.readings import Readings
    from ivwatch.hardware import Board


class Ports:
    def __init__(self, board: "Board", readings: "Readings", commands: "Commands") -> None:
        self.link = self.console = None
        self._console_poll_ms = 1 << 20
        if board.bus_port:  # each part is loaded only on a board that has its port
            from ivwatch.comms.modbus import Slave
            from ivwatch.comms.registers import RegisterMap
            from ivwatch.comms.rtu import Link

            self._slave = Slave(RegisterMap(readings, commands))
            self.link = Link(board.bus_port, readings.unit, self._slave.answer)
        if board.console_port:
            from ivwatch.comms.console import Console

            self._readings, self._commands = readings, commands
            self.console = Console(board.console_port, self._answer)
            self._console_poll_ms = board.console_port.poll_ms

    def _answer(self, line: bytes) -> "Iterator[str | None]":
        """Most boards never see a terminal, so the commands and their texts load on first use, a
        module in each slice.
        """
        for name in ("advice", "messages"):
            __import__("ivwatch.diagnosis." + name)
            yield None
        from ivwatch.comms.console_commands import ConsoleCommands

        yield from ConsoleCommands(self._readings, self._commands).answer(line)

    def step(self, elapsed_ms: int, wait_ms: int) -> int:
        """Serve Modbus, which cannot wait for a sweep to end. Shortens `wait_ms` if need be."""
        if self._console_poll_ms < wait_ms:
            wait_ms = self._console_poll_ms
        if not self.link:
            return wait_ms
        link_ms, error = self.link.step(elapsed_ms), self._slave.error
        if error:
            self._slave.error = None
            raise error
        return link_ms if link_ms < wait_ms else wait_ms
