"""Polls that the database does not have yet. They wait on disk, or in memory if that is full."""

import json
import os
import sqlite3
import threading
import time
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from hashlib import sha256
from itertools import islice
from pathlib import Path

from ivwatch_tools.fleet.address import Address
from ivwatch_tools.fleet.polls import Poll

MEMORY_BYTES = 32_000_000
_SET_UP = """
PRAGMA auto_vacuum = FULL;
PRAGMA journal_mode = WAL;
PRAGMA journal_size_limit = 1000000;
PRAGMA synchronous = FULL;
CREATE TABLE IF NOT EXISTS polls (number INTEGER PRIMARY KEY AUTOINCREMENT, body BLOB NOT NULL);
"""


def spool_path(address: Address, folder: Path | None = None) -> Path:
    """The same for the same database, so that the next collector finds what this one left."""
    if address.path and not folder:
        return Path(f"{address.path}.spool")
    if folder is None:
        state = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state"
        folder = Path(state) / "ivwatch"
    # The options may choose a schema. Who logs in, and how, makes no difference.
    place = (
        address.path.resolve() if address.path else (str(address), address.options.get("options"))
    )
    return folder / f"{sha256(ascii(place).encode()).hexdigest()[:16]}.spool"


@dataclass(frozen=True)
class Batch:
    bodies: list[bytes]
    file: sqlite3.Connection | None = None  # None for those that waited in memory
    last_number: int = 0


def packed(poll: Poll) -> bytes:
    return zlib.compress(json.dumps(vars(poll)).encode())


def unpacked(body: bytes) -> Poll:
    return Poll(**json.loads(zlib.decompress(body)))


class Spool:
    """A poll leaves only after it is stored, so a crash may repeat one but cannot lose it.

    It is a small SQLite file of its own, which several collectors may share.
    """

    def __init__(self, path: Path, warn: Callable[[str], None]) -> None:
        self.path, self._warn = path, warn
        self.dropped = 0
        self._lock = threading.RLock()
        self._db: sqlite3.Connection | None = None
        self._delivered = 0  # on a full disk even deleting may fail
        self._memory: deque[bytes] = deque()
        self._memory_bytes = 0
        self._refusing = False

    def close(self) -> tuple[int, int]:
        """Returns how many polls wait on disk, and how many were only in memory and are lost."""
        with self._lock:
            self._save()
            waiting = self.on_disk()
            self._shut()
            return waiting, len(self._memory)

    def add(self, poll: Poll) -> None:
        body = packed(poll)
        with self._lock:
            self._memory.append(body)
            self._memory_bytes += len(body)
            self._save()
            while self._memory_bytes > MEMORY_BYTES:
                self._forget_oldest()
                self.dropped += 1

    def oldest(self, most: int) -> Batch | None:
        query = "SELECT number, body FROM polls WHERE number > ? ORDER BY number LIMIT ?"
        with self._lock:
            if self._db or self.path.exists():
                with suppress(sqlite3.Error, OSError), self._opened() as db:
                    if rows := db.execute(query, (self._delivered, most)).fetchall():
                        return Batch([body for _, body in rows], db, rows[-1][0])
            return Batch(list(islice(self._memory, most))) if self._memory else None

    def remove(self, batch: Batch) -> None:
        with self._lock:
            if batch.file is None:
                for body in batch.bodies:
                    if self._memory and self._memory[0] is body:
                        self._forget_oldest()
            elif (
                batch.file is self._db
            ):  # or the file was set aside meanwhile, and the numbers start anew
                self._delivered = batch.last_number
                with suppress(sqlite3.Error, OSError), self._opened() as db:
                    db.execute("DELETE FROM polls WHERE number <= ?", (self._delivered,))

    def on_disk(self) -> int:
        query = "SELECT coalesce(max(number) - min(number) + 1, 0) FROM polls WHERE number > ?"
        with self._lock:
            if self._db or self.path.exists():
                with suppress(sqlite3.Error, OSError), self._opened() as db:
                    return int(db.execute(query, (self._delivered,)).fetchone()[0])
            return 0

    def _save(self) -> None:
        if not self._memory:
            return
        try:
            with self._opened() as db:
                db.executemany("INSERT INTO polls (body) VALUES (?)", zip(self._memory))
        except (sqlite3.Error, OSError) as error:
            if not self._refusing:
                why = error.strerror if isinstance(error, OSError) else error
                self._warn(f"{self.path}: {why}; readings wait in memory until they can be stored")
            self._refusing = True
            return
        if self._refusing:
            self._warn(f"{self.path}: can be written again")
        self._memory.clear()
        self._memory_bytes, self._refusing = 0, False

    def _forget_oldest(self) -> None:
        self._memory_bytes -= len(self._memory.popleft())

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        try:
            if self._db is None:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                self._db = sqlite3.connect(self.path, timeout=2, check_same_thread=False)
                try:
                    self._db.executescript(_SET_UP)
                except sqlite3.Error:
                    self._shut()
                    raise
            with self._db:
                yield self._db
        except sqlite3.DatabaseError as error:
            if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTA")):
                self._set_aside()
            raise

    def _set_aside(self) -> None:
        self._shut()
        aside = self.path.replace(f"{self.path}.damaged-{time.time_ns()}")
        self._warn(f"{self.path}: damaged, so its readings are not delivered; kept as {aside.name}")

    def _shut(self) -> None:
        if self._db:
            self._db.close()
        self._db, self._delivered = None, 0
