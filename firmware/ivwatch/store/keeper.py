"""Decides when each file of state is written. A flash write stalls the processor and drops serial
bytes, so it waits for a quiet moment, and each file rests between writes to spare the flash.
"""

from ivwatch.store import state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

_LONGEST_WAIT_S = 120  # on a bus that is never quiet, one lost frame is better than lost state
_RETRY_S = 600


class Bundle:
    """Several objects in one file."""

    def __init__(self, **parts: "Any") -> None:
        self.STATE = tuple(sorted(parts))
        for name, part in parts.items():
            setattr(self, name, part)


class _File:
    def __init__(self, path: str, subject: "Any", rest_s: int) -> None:
        self.path, self.subject, self.rest_s = path, subject, rest_s
        self.dirty = False
        self.not_before_s = 0
        self.watcher: Callable[[bool], None] | None = None


class Keeper:
    def __init__(self, folder: "str | None") -> None:
        self._folder = folder
        self._files: dict[str, _File] = {}
        self._any_dirty = False
        self._waiting_since_s = -1
        self.saving: _File | None = None  # while this is set, only ports and control may run
        self._work: Iterator[None] | None = None
        self.notes: list[str] = []  # what was wrong with the stored files

    def keep(
        self,
        name: str,
        subject: "Any",
        rest_s: int,
        watcher: "Callable[[bool], None] | None" = None,
    ) -> bool:
        """Load `subject` from its file, and save it there from now on. False if it will not be.

        `watcher(done)` hears when each save begins, and when it has succeeded.
        """
        if self._folder is None:
            return False
        path = f"{self._folder}/{name}.bin"
        try:
            note = state.load(path, subject)
        except state.NewerFormat:
            self.notes.append(f"{name}: newer format, left as it is")
            return False
        if note:
            self.notes.append(f"{name}: {note}")
        self._files[name] = file = _File(path, subject, rest_s)
        file.watcher = watcher
        return True

    def changed(self, name: str, urgent: bool = False) -> None:
        file = self._files.get(name)
        if file:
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
            if now_s - self._waiting_since_s < _LONGEST_WAIT_S:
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

    def _next_due(self, now_s: int) -> "_File | None":
        due = None
        if self._any_dirty:
            self._any_dirty = False
            for file in self._files.values():
                if file.dirty:
                    self._any_dirty = True
                    if now_s >= file.not_before_s:
                        due = file
        return due
