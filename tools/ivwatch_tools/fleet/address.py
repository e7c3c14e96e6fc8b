"""Where the database is: a file or a PostgreSQL server. Nothing here ever shows a password."""

import os
import re
from argparse import ArgumentParser, Namespace
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote

from ivwatch_sim.errors import InputError

PASSWORD_VARIABLE = "IVWATCH_DB_PASSWORD"
_SCHEME = re.compile(r"postgres(?:ql)?(?:\+psycopg)?://", re.IGNORECASE)
_NO_FILE_NAME = re.compile(r"://|^postgres(ql)?:|password\s*=|:.+:.*@", re.IGNORECASE)
_PASSWORD_OPTION = re.compile(r"(?<=[?&])password=([^&]*)&?")
_SERVER = re.compile(r"(\[[\da-fA-F:.]+\]|[\w.%-]*)(?::(\d{1,5}))?(?:/([^/?]*))?(?:\?(.*))?")
_FORM = "--db takes a file, or postgresql://USER@HOST:PORT/DATABASE"


@dataclass(frozen=True)
class Address:
    shown: str  # for messages
    path: Path | None = None  # None for a server
    options: dict[str, str] = field(default_factory=dict, repr=False)  # libpq's keywords

    def __str__(self) -> str:
        return self.shown

    def without_password(self, text: str) -> str:
        for key in ("password", "sslpassword"):
            if self.options.get(key):
                text = text.replace(self.options[key], "***")
        return text


def add_database(parser: ArgumentParser, either: Any = None, default: str | None = None) -> None:
    """`either` is a group of exclusive options, for a command that can do without a database."""
    (either or parser).add_argument(
        "--db",
        default=default,
        required=either is None and default is None,
        metavar="FILE|URL",
        help="the database of 'ivwatch collect': a file, or postgresql://USER@HOST/DATABASE",
    )
    parser.add_argument(
        "--db-password-file",
        type=Path,
        metavar="FILE",
        help=f"holds the server's password (default: the variable {PASSWORD_VARIABLE})",
    )


def database_for(arguments: Namespace) -> Address:
    return parse_address(arguments.db, arguments.db_password_file)


def parse_address(text: str | Path, password_file: Path | None = None) -> Address:
    text = str(text)
    if scheme := _SCHEME.match(text):
        return _server(text[scheme.end() :], password_file)
    if not text or "\0" in text or _NO_FILE_NAME.search(text):
        raise InputError(_FORM)  # not repeated, as a mistyped address may hold a password
    return Address(text, Path(text))


def _server(text: str, password_file: Path | None) -> Address:
    # People paste passwords without escaping them, so the last @ ends one, whatever it holds.
    as_option = _PASSWORD_OPTION.search(text)
    login, _, rest = _PASSWORD_OPTION.sub("", text).rpartition("@")
    user, _, in_login = login.partition(":")
    server = _SERVER.fullmatch(rest)
    if not server or not 0 < int(server[2] or 5432) < 65_536 or re.search("[/?]", user):
        raise InputError(_FORM)
    password = unquote(in_login or (as_option[1] if as_option else ""))
    if password_file:
        password = _first_line(password_file)
    given = {
        "user": unquote(user),
        "host": unquote(server[1].strip("[]")),
        "port": server[2],
        "dbname": unquote(server[3] or ""),
        "password": password or os.environ.get(PASSWORD_VARIABLE),
    }
    options = {key: value for key, value in given.items() if value}
    options |= parse_qsl(server[4] or "")
    if not all(value.isprintable() for value in options.values()):
        raise InputError("--db: the address or its password holds a character that is not text")
    host, port = options.get("host", ""), options.get("port")
    place = (f"[{host}]" if ":" in host else host) + (f":{port}" if port else "")
    return Address(f"postgresql://{place}/{options.get('dbname', '')}", options=options)


def _first_line(path: Path) -> str:
    try:
        lines = path.read_text("utf-8-sig").splitlines()
    except OSError as error:
        raise InputError(f"--db-password-file {path}: {error.strerror}") from None
    except UnicodeError:
        raise InputError(f"--db-password-file {path}: is not UTF-8 text") from None
    if not lines or not lines[0]:
        raise InputError(f"--db-password-file {path}: holds no password")
    return lines[0]
