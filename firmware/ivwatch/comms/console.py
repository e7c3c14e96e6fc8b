"""A line console for a plain terminal. What is typed is never run as code."""

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from ivwatch.hardware import Port

_LONGEST_LINE = const(80)
_KEYS_PER_SLICE = const(16)
_PROMPT = b"ivwatch> "


class Console:
    def __init__(self, port: "Port", answer_to: "Callable[[bytes], Iterator[str | None]]") -> None:
        """`answer_to` yields lines, or None where it only ends a slice."""
        self._port, self._answer_to = port, answer_to
        self._byte = memoryview(bytearray(1))
        self._line = bytearray()
        self._last = 0
        self._unsent = b""
        self._answer: Iterator[str | None] | None = None

    def step(self) -> bool:
        """Send one line or take a few keys. True if there is more to do at once."""
        if self._unsent:
            return self._send()
        if self._answer:
            self._next_line(self._answer)
        elif self._port.readinto(self._byte):
            self._take_keys()
        else:
            return False
        return True

    def _send(self) -> bool:
        sent = self._port.write(self._unsent) or 0
        self._unsent = self._unsent[sent:]
        return sent > 0

    def _next_line(self, answer: "Iterator[str | None]") -> None:
        self._answer, self._unsent = None, _PROMPT  # these stand if the answer raises
        for line in answer:
            self._answer, self._unsent = answer, b"" if line is None else line.encode() + b"\r\n"
            break

    def _take_keys(self) -> None:
        """The first has been read."""
        self._take_key(self._byte[0])
        for _ in range(_KEYS_PER_SLICE - 1):
            if self._answer or not self._port.readinto(self._byte):
                break
            self._take_key(self._byte[0])

    def _take_key(self, key: int) -> None:
        last, self._last = self._last, key
        line = self._line
        if key == 13 or (key == 10 and last != 13):
            self._line, self._answer = bytearray(), self._run(bytes(line))
            self._unsent += b"\r\n"
        elif key == 3:  # Ctrl-C drops the line
            self._line = bytearray()
            self._unsent += b"\r\n" + _PROMPT
        elif key in (8, 127) and 0 < len(line) <= _LONGEST_LINE:
            self._line = line[:-1]
            self._unsent += b"\b \b"
        elif key >= 32 and key != 127 and len(line) <= _LONGEST_LINE:
            self._unsent += b"*" if line[:7] == b"unlock " else bytes((key,))
            line.append(key)

    def _run(self, line: bytes) -> "Iterator[str | None]":
        if len(line) > _LONGEST_LINE:
            yield f"error: a line holds at most {_LONGEST_LINE} characters"
            return
        yield from self._answer_to(line)
