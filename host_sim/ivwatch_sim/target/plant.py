"""Several boards on one RS-485 bus, under the same sky."""

from ivwatch_sim.target.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Plant:
    def __init__(
        self, designs: "list[dict[str, Any]]", settings: "dict[str, Any]", start_ms: int
    ) -> None:
        self.rigs = [Rig(design, settings, start_ms) for design in designs]

    def run(self, frames: "list[list[list[Any]]]", until_ms: int) -> None:
        for rig in self.rigs:
            rig.run(frames, until_ms)

    def exchange(self, until_ms: int, bus: str, console: str) -> "list[str]":
        """Run on, then hand over the host's bytes. Returns what the bus and the first unit's
        console have carried meanwhile. Bytes travel as hexadecimal.
        """
        replies = []
        for rig in self.rigs:
            rig.advance(until_ms)
            assert rig.board.bus_port
            replies.append(rig.board.bus_port.take())
        for rig, own in zip(self.rigs, replies):
            # Every unit hears the others' replies too.
            heard = b"".join([reply for reply in replies if reply is not own]) + bytes.fromhex(bus)
            if heard and rig.board.bus_port:
                rig.board.bus_port.incoming += heard
                rig.wake()
        terminal = self.rigs[0].board.console_port
        assert terminal
        if console:
            terminal.incoming += bytes.fromhex(console)
            self.rigs[0].wake()
        return [b"".join(replies).hex(), terminal.take().hex()]

    def truth(self) -> "list[list[list[float]]]":
        """Each unit's inputs: true volts, amperes and watt-hours."""
        return [
            [[c.volts, c.drawn_amps, c.joules / 3600] for c in rig.converters] for rig in self.rigs
        ]
