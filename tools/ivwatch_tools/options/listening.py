"""Where the dashboard listens, and its password. No message repeats the password."""

import os
from argparse import ArgumentParser, Namespace

from ivwatch_sim.errors import InputError
from ivwatch_tools.dashboard.address import DEFAULT, address_of, is_loopback

PASSWORD_VARIABLE = "IVWATCH_DASHBOARD_PASSWORD"
_MOST_BYTES = 1024


def add_listening(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--listen",
        type=address_of,
        default=DEFAULT,
        metavar="HOST:PORT",
        help=f"anything but loopback needs a password; port 0 takes any (default: {DEFAULT})",
    )
    parser.add_argument(
        "--password-file",
        metavar="FILE",
        help=f"holds the readers' password (default: the variable {PASSWORD_VARIABLE})",
    )


def password_for(arguments: Namespace) -> str | None:
    """None is allowed only on loopback."""
    password = os.environ.get(PASSWORD_VARIABLE) or None
    if arguments.password_file is not None:
        password = _first_line(arguments.password_file)
    if password and not password.isprintable():
        raise InputError("the dashboard's password must be printable text, in UTF-8")
    if not (password or is_loopback(arguments.listen.host)):
        raise InputError(
            f"--listen {arguments.listen}: other machines could read the pages there, so give a "
            f"password in the variable {PASSWORD_VARIABLE} or with --password-file"
        )
    return password


def _first_line(path: str) -> str:
    try:
        with open(path, "rb") as file:
            line = file.readline(_MOST_BYTES)
    except OSError as error:  # the "path" may be the password itself, given by mistake
        raise InputError(f"--password-file: {error.strerror}") from None
    if not (password := line.decode("utf-8-sig", "surrogateescape").rstrip("\r\n")):
        raise InputError("--password-file: its first line is empty")
    return password
