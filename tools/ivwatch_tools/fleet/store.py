"""Transactions on either database, with failures sorted by whether waiting can mend them."""

import os
import re
import socket
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import sqlalchemy
from sqlalchemy import Connection, Engine, exc

from ivwatch_sim.errors import InputError
from ivwatch_tools.fleet.address import PASSWORD_VARIABLE, Address
from ivwatch_tools.fleet.schema import search_text

PATIENCE_S = 60.0  # for one transaction on a server
_READER_WAIT_S, _WRITER_WAIT_S = 10.0, 2.0  # for SQLite's lock
_LIBPQ_DEFAULTS = {
    "connect_timeout": "5",
    "keepalives_idle": "30",
    "application_name": "ivwatch",
}
# A failure to connect comes with no code, only with the server's words.
_REFUSALS = re.compile(
    "authentication failed|password supplied|does not exist|pg_hba|permission denied|invalid "
)
_PASSING_IN_SQLITE = ("SQLITE_BUSY", "SQLITE_LOCKED", "SQLITE_FULL", "SQLITE_IOERR", "SQLITE_PROT")


class Away(InputError):
    """The database cannot be used just now: it is down, locked, hanging or full."""


class Indigestible(InputError):
    """The database will never take these values."""


class Store:
    """Connects only when asked to, and again after any failure. Threads may share one."""

    def __init__(self, address: Address, read_only: bool = False) -> None:
        self.address, self.read_only = address, read_only
        self._engine = self._file_engine(address.path) if address.path else self._server_engine()

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def transaction(self, patient: bool = False) -> Iterator[Connection]:
        """Only a `patient` one may take longer than a minute."""
        try:
            with self._engine.connect() as db, self._watched(db, patient), db.begin():
                if self.address.path:
                    db.exec_driver_sql("BEGIN" if self.read_only else "BEGIN IMMEDIATE")
                elif self.read_only:
                    db.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
                else:  # a collector that is cut off must not hold its locks for ever
                    db.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = '2min'")
                yield db
        except exc.SQLAlchemyError as error:
            raise self._explained(error) from None

    def let_readers_overlap(self) -> None:
        """In SQLite's write-ahead mode no reader holds up the writer. The file keeps the mode."""
        if self.address.path:
            with suppress(exc.SQLAlchemyError), self._engine.connect() as db:
                db.exec_driver_sql("PRAGMA journal_mode = WAL")

    def _file_engine(self, path: Path) -> Engine:
        def connect() -> sqlite3.Connection:
            if self.read_only:
                db = _opened_to_read(path)
            else:
                db = sqlite3.connect(path.absolute(), timeout=_WRITER_WAIT_S, isolation_level=None)
                db.execute("PRAGMA page_size = 8192")  # of a new file: three curves, not one
            db.create_function("search_text", -1, search_text, deterministic=True)
            db.text_factory = lambda raw: raw.decode(errors="replace")
            return db

        # No connection is kept, so a file that is upgraded or restored meanwhile is seen afresh.
        return sqlalchemy.create_engine("sqlite://", creator=connect, poolclass=sqlalchemy.NullPool)

    def _server_engine(self) -> Engine:
        try:
            import psycopg
        except ImportError:
            raise InputError(
                "PostgreSQL needs its driver: run pip install 'ivwatch[postgresql]', or "
                "pip install '.[postgresql]' in the source folder"
            ) from None
        known = {option.keyword.decode() for option in psycopg.pq.Conninfo.get_defaults()}
        if not known >= set(self.address.options):
            raise InputError(f"{self.address}: PostgreSQL does not know an option after the '?'")
        options: dict[str, Any] = _LIBPQ_DEFAULTS | self.address.options
        options["client_encoding"] = "utf8"
        return sqlalchemy.create_engine(
            "postgresql+psycopg://",
            creator=lambda: psycopg.connect(prepare_threshold=None, **options),
            use_native_hstore=False,
            # A writer tries again by itself; a reader's page should not fail after a restart.
            **({"poolclass": sqlalchemy.NullPool} if self.read_only else {}),
        )

    @contextmanager
    def _watched(self, db: Connection, patient: bool) -> Iterator[None]:
        """A server that hangs with its socket open trips no time-out of TCP's, so cut it off."""
        if self.address.path or patient:
            yield
            return
        driver: Any = db.connection.driver_connection
        with socket.socket(fileno=os.dup(driver.fileno())) as line:
            timer = threading.Timer(PATIENCE_S, _cut, [line])
            timer.daemon = True
            timer.start()
            try:
                yield
            finally:
                timer.cancel()

    def _explained(self, error: exc.SQLAlchemyError) -> InputError:
        """Only the driver's first line: the rest repeats the statement and its values."""
        cause = getattr(error, "orig", None) or error
        why = self.address.without_password(str(cause)).strip().partition("\n")[0]
        why = " ".join(why.rpartition("failed: ")[2].removeprefix("FATAL:").split())
        if "password" in why:
            why += f"; give it in {PASSWORD_VARIABLE} or with --db-password-file"
        message = f"{self.address}: {why}"
        if isinstance(error, exc.DataError | exc.IntegrityError) or not isinstance(
            error, exc.DBAPIError | exc.TimeoutError
        ):
            return Indigestible(message)
        if self.address.path:
            passing = getattr(cause, "sqlite_errorname", "").startswith(_PASSING_IN_SQLITE)
        else:
            passing = not isinstance(error, exc.ProgrammingError) and not _REFUSALS.search(why)
        return Away(message) if passing else InputError(message)


def _cut(line: socket.socket) -> None:
    with suppress(OSError):
        line.shutdown(socket.SHUT_RDWR)


def _opened_to_read(path: Path) -> sqlite3.Connection:
    uri = path.absolute().as_uri() + "?mode=ro"
    db = sqlite3.connect(uri, uri=True, timeout=_READER_WAIT_S, isolation_level=None)
    try:
        db.execute("PRAGMA user_version")
    except sqlite3.Error as error:
        db.close()
        # In write-ahead mode a reader makes side files, unless a writer has. Where it may not,
        # and there are none, the file is whole by itself.
        barred = error.sqlite_errorname in ("SQLITE_CANTOPEN", "SQLITE_READONLY_DIRECTORY")
        if not barred or Path(f"{path}-wal").exists():
            raise
        return sqlite3.connect(uri + "&immutable=1", uri=True, isolation_level=None)
    return db
