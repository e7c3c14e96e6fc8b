"""Decides when each file of state is written. A flash write stalls the processor and drops serial
bytes, so it waits for a quiet moment, and each file rests between writes to spare the flash.
"""

from ivwatch.const import const
from ivwatch.store import state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

# On a bus that is never quiet, one lost frame is better than lost state.
_LONGEST_WAIT_S = const(120)
_PRESSED_WAIT_S = const(2)
_RETRY_S = const(600)


class Bundle:
    """Several objects in one file."""

    def __init__(self, **parts: "Any") -> None:
        self.STATE = tuple(sorted(parts))
        for name, part in parts.items():
            setattr(self, name, part)


class StateFile:
    def __init__(self, files: "StateFiles", subject: "Any", rest_s: int) -> None:
        self._files, self.subject, self.rest_s = files, subject, rest_s
        self.path = ""  # stays empty where the state lives in RAM only
        self.damaged = False  # whether its newest copy was lost
        self.dirty = False
        self.not_before_s = 0
        # Hears False when a save begins, and True when it has succeeded.
        self.watcher: Callable[[bool], None] | None = None

    def changed(self, urgent: bool = False) -> None:
        if self.path:
            self._files.mark(self, urgent)


class StateFiles:
    def __init__(self, folder: "str | None") -> None:
        self._folder = folder
        self._files: list[StateFile] = []
        self._any_dirty = False
        self._waiting_since_s = -1
        self.saving: StateFile | None = None  # while this is set, only ports and control may run
        self.pressing: StateFile | None = None  # while it is unsaved, a busy bus must give way
        self._work: Iterator[None] | None = None
        self.notes: list[str] = []  # what was wrong with the stored files

    def open(self, name: str, subject: "Any", rest_s: int) -> StateFile:
        """Load `subject` from its file, and save it there whenever it has `changed`."""
        file = StateFile(self, subject, rest_s)
        if self._folder is None:
            return file
        path = f"{self._folder}/{name}.bin"
        try:
            note = state.load(path, subject)
        except state.NewerFormat:
            self.notes.append(f"{name}: newer format, left as it is")
            return file
        if note:
            self.notes.append(f"{name}: {note}")
        file.path, file.damaged = path, note is not None
        self._files.append(file)
        return file

    def mark(self, file: StateFile, urgent: bool) -> None:
        file.dirty = self._any_dirty = True
        if file is self.saving:  # what was gathered so far may not fit together any more
            self.saving, self._work, urgent = None, None, True
        if urgent:
            file.not_before_s = 0

    def step(self, now_s: int, quiet: bool) -> bool:
        """Run one slice of a save. True if there may be another."""
        file = self.saving or self._next_due(now_s)
        if file is None:
            return False
        if not quiet:
            if self._waiting_since_s < 0:
                self._waiting_since_s = now_s
            pressed = self.pressing and self.pressing.dirty
            if now_s - self._waiting_since_s < (_PRESSED_WAIT_S if pressed else _LONGEST_WAIT_S):
                return self.saving is not None
        work, self._work, self.saving = self._work, None, None  # one that raises is dropped
        if work is None:
            work = state.saving(file.path, file.subject)
            file.not_before_s = now_s + _RETRY_S  # stands if the write fails
            if file.watcher:
                file.watcher(False)
        for _ in work:
            self._work, self.saving = work, file
            return True
        self._waiting_since_s = -1
        file.dirty, file.not_before_s = False, now_s + file.rest_s
        if file.watcher:
            file.watcher(True)
        return True

    def _next_due(self, now_s: int) -> "StateFile | None":
        due = None
        if self._any_dirty:
            self._any_dirty = False
            for file in self._files:
                if file.dirty:
                    self._any_dirty = True
                    if now_s >= file.not_before_s:
                        due = file
        return due
