"""Carries polls to the database in a thread of its own, so that polling never waits for it."""

import threading
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Self

from ivwatch_sim.errors import InputError
from ivwatch_tools.fleet.address import Address
from ivwatch_tools.fleet.marks import Mark, stored_marks
from ivwatch_tools.fleet.migrations import EMPTY, prepare
from ivwatch_tools.fleet.polls import Poll
from ivwatch_tools.fleet.schema import FORMAT
from ivwatch_tools.fleet.spool import Spool, spool_path, unpacked
from ivwatch_tools.fleet.store import Away, Indigestible, Store
from ivwatch_tools.fleet.writer import store_polls

PATIENCE_S = 6.0  # at the start and at the end, with a database that does not answer
_BATCH = 200
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.2, 15.0
_MALFORMED = (ArithmeticError, LookupError, TypeError, ValueError, zlib.error)


class Courier:
    """Use it in a `with`. Entering refuses a database that waiting will not make usable."""

    def __init__(
        self,
        address: Address,
        warn: Callable[[str], None],
        spool_folder: Path | None = None,
        site: str = "",
    ) -> None:
        self._store, self._warn, self.site = Store(address), warn, site
        self.spool = Spool(spool_path(address, spool_folder), warn)
        self.marks: dict[str, Mark] = {}  # of the site's boards, as stored before this start
        self.stored_until: str | None = None  # the site's last poll before this start, if known
        self.hurried = False  # leave a long backlog to the next run
        self.trouble: InputError | None = None
        self._prepared = self._entered = self._stopping = self._working = False
        self._asked, self._answered = 1, 0  # requests for an attempt, and those that had one
        self._progress = 0
        self._changed = threading.Condition()
        # It may hang in a call, and must not keep the program from ending.
        self._thread = threading.Thread(target=self._run, name="courier", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        with self._changed:
            self._changed.wait_for(lambda: self._prepared or self.trouble, PATIENCE_S)
            refusal = None if self._prepared or isinstance(self.trouble, Away) else self.trouble
            self._entered = not refusal
        if refusal:
            self._stop()
            raise refusal
        if not self._prepared:
            self._report(self.trouble or Away(f"{self._store.address}: is not ready yet"))
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self.flush()
        finally:
            self._stop()

    def send(self, poll: Poll) -> None:
        """When this returns the poll is on disk, unless a warning has said otherwise."""
        self.spool.add(poll)

    def dispatch(self) -> None:
        """Starts delivery. After a failure the courier keeps its own pace."""
        with self._changed:
            if not self.trouble:
                self._asked += 1
                self._changed.notify_all()

    def flush(self) -> bool:
        """Waits until all is delivered, an attempt fails, or a server hangs."""
        with self._changed:
            self._asked += 1
            wanted, progress, since = self._asked, self._progress, time.monotonic()
            self._changed.notify_all()
            while not self._changed.wait_for(lambda: self._answered >= wanted, 0.1):
                # A file does not hang, and its upgrade may take minutes.
                if not self.hurried and (self._progress != progress or self._store.address.path):
                    progress, since = self._progress, time.monotonic()
                if time.monotonic() - since > PATIENCE_S:
                    return False
            return not self.trouble

    def _stop(self) -> None:
        with self._changed:
            self._stopping = True
            self._changed.notify_all()
            idle = not self._working
        self._thread.join(None if idle else 0.2)
        waiting, lost = self.spool.close()
        if self._entered and waiting:
            self._warn(f"{waiting} polls wait in {self.spool.path}; the next run delivers them")
        if lost:
            self._warn(f"{lost} polls are lost: neither the database nor the disk would take them")

    def _run(self) -> None:
        pause_s = _FIRST_PAUSE_S
        while True:
            with self._changed:
                self._changed.wait_for(
                    lambda: self._stopping or self._asked > self._answered,
                    pause_s if self.trouble else None,
                )
                if self._stopping:
                    break
                asked, self._working = self._asked, True
            trouble = self._attempt()
            if isinstance(trouble, Away) and self._prepared and not self.trouble:
                trouble = self._attempt()  # the connection may only have gone stale
            pause_s = min(2 * pause_s, _LONGEST_PAUSE_S) if trouble else _FIRST_PAUSE_S
            with self._changed:
                if self._entered and not self._stopping and bool(trouble) != bool(self.trouble):
                    self._report(trouble)
                self.trouble, self._answered, self._working = trouble, asked, False
                self._changed.notify_all()
        self._store.close()

    def _report(self, trouble: InputError | None) -> None:
        self.trouble = trouble
        if trouble:
            self._warn(f"{trouble}; collection goes on, and readings wait in {self.spool.path}")
        else:
            self._warn(f"{self._store.address}: is back, and has all the readings that waited")

    def _attempt(self) -> InputError | None:
        try:
            if not self._prepared or self.trouble:
                self._prepare()
            while not self._stopping and (batch := self.spool.oldest(_BATCH)):
                self._deliver(batch.bodies)
                self.spool.remove(batch)
                self._progress += 1
        except InputError as trouble:
            return trouble.with_traceback(None)
        except Exception as error:  # whatever it was, the polls are safe and delivery must go on
            address = self._store.address
            return InputError(address.without_password(f"{address}: {error!r}"))
        return None

    def _prepare(self) -> None:
        if prepare(self._store) not in (EMPTY, FORMAT):
            self._warn(f"{self._store.address}: upgraded to format {FORMAT}")
        if not self._prepared:
            self.marks, newest = stored_marks(self._store, self.site)
            self.stored_until = None if self.spool.on_disk() else newest
        with self._changed:
            self._prepared = True
            self._changed.notify_all()

    def _deliver(self, bodies: list[bytes]) -> None:
        """One poll that can never be stored must not hold up those behind it."""
        try:
            store_polls(self._store, [unpacked(body) for body in bodies])
        except _MALFORMED as error:
            if isinstance(error, InputError) and not isinstance(error, Indigestible):
                raise  # the database's trouble, not the poll's
            if len(bodies) > 1:
                self._deliver(bodies[: len(bodies) // 2])
                self._deliver(bodies[len(bodies) // 2 :])
                return
            kept = Path(f"{self.spool.path}.rejected")
            with suppress(OSError, zlib.error), kept.open("ab") as file:
                file.write(zlib.decompress(bodies[0]) + b"\n")
            self._warn(f"a poll cannot be stored, and is left out ({error}); see {kept}")
