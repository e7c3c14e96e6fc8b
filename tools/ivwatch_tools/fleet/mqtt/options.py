"""The options of `collect --mqtt`. No message repeats a value that could be a password."""

import hashlib
import os
import re
import socket
import ssl
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote

from ivwatch_sim.errors import InputError
from ivwatch_tools.fleet.mqtt.broker import Broker
from ivwatch_tools.fleet.mqtt.topics import Topics

if TYPE_CHECKING:
    from ivwatch_tools.fleet.mqtt.publisher import Publisher

PASSWORD_VARIABLE = "IVWATCH_MQTT_PASSWORD"
_ADDRESS = re.compile(
    r"(mqtts?)://(?:([^\s:/]+)@)?(\[[\da-f:]+\]|[\w.-]+)(?::(\d{1,5}))?/?", re.IGNORECASE
)
_HOLDS_PASSWORD = re.compile(r"^(\w+://)?+[^:]*:.*@|[?&;]pass|[?&;]pwd", re.IGNORECASE | re.DOTALL)
_MOST_PASSWORD_BYTES = 65_535


def add_mqtt_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("MQTT and Home Assistant")
    group.add_argument(
        "--mqtt", metavar="URL", help="publish to mqtt://[USER@]HOST[:PORT]; mqtts:// uses TLS"
    )
    group.add_argument(
        "--mqtt-password-file", metavar="FILE", help=f"default: the variable {PASSWORD_VARIABLE}"
    )
    group.add_argument(
        "--mqtt-ca", metavar="FILE", help="the certificate to trust (default: the system's)"
    )
    group.add_argument(
        "--mqtt-topic", type=_prefix, default="ivwatch", metavar="PREFIX", help="default: ivwatch"
    )
    group.add_argument(
        "--mqtt-discovery",
        type=_prefix,
        default="homeassistant",
        metavar="PREFIX",
        help="Home Assistant's, or none (default: homeassistant)",
    )


def open_publisher(arguments: Namespace, warn: Callable[[str], None]) -> "Publisher | None":
    """None without --mqtt. It returns at once, and connects in the background."""
    if arguments.mqtt is None:
        if arguments.mqtt_ca or arguments.mqtt_password_file:
            raise InputError("--mqtt-ca and --mqtt-password-file need --mqtt")
        return None
    from ivwatch_tools.fleet.mqtt.publisher import Publisher

    discovery = None if arguments.mqtt_discovery == "none" else arguments.mqtt_discovery
    topics = Topics(arguments.mqtt_topic, _collector_name(arguments), discovery)
    return Publisher(_broker(arguments), topics, warn)


def _broker(arguments: Namespace) -> Broker:
    if _HOLDS_PASSWORD.search(arguments.mqtt):
        raise InputError(
            "--mqtt: other users can read a password in the address; put it in the variable "
            f"{PASSWORD_VARIABLE}, or give --mqtt-password-file"
        )
    if not (match := _ADDRESS.fullmatch(arguments.mqtt)):
        raise InputError("--mqtt: give mqtt://[USER@]HOST[:PORT], or mqtts:// for TLS")
    secure, user = match[1].lower() == "mqtts", match[2] and unquote(match[2])
    port = int(match[4] or (8883 if secure else 1883))
    if not 0 < port < 65_536:
        raise InputError("--mqtt: a TCP port is 1 to 65535")
    if arguments.mqtt_ca and not secure:
        raise InputError("--mqtt-ca is for TLS, which needs mqtts://")
    password = _password(arguments.mqtt_password_file)
    if password and not user:
        raise InputError("--mqtt: a password needs a user, as in mqtt://USER@HOST")
    tls = _tls(arguments.mqtt_ca) if secure else None
    return Broker(match[3].strip("[]"), port, user, password, tls)


def _password(path: str | None) -> bytes | None:
    if path is None:
        return os.fsencode(os.environ.get(PASSWORD_VARIABLE, "")) or None
    try:
        with open(path, "rb") as file:
            line = file.readline(_MOST_PASSWORD_BYTES)
    except OSError as error:  # the "path" may be the password itself, given by mistake
        raise InputError(f"--mqtt-password-file: {error.strerror}") from None
    if not (password := line.removeprefix(b"\xef\xbb\xbf").rstrip(b"\r\n")):
        raise InputError("--mqtt-password-file: its first line is empty")
    return password


def _tls(ca_file: str | None) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=ca_file)
    except ssl.SSLError:
        raise InputError(f"--mqtt-ca {ca_file}: it holds no certificate in PEM form") from None
    except OSError as error:
        raise InputError(f"--mqtt-ca {ca_file}: {error.strerror}") from None
    # From Python 3.13 it would also refuse the home-made CAs that most small brokers have.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context


def _collector_name(arguments: Namespace) -> str:
    """The same after a restart, and another for each collector, also on one computer."""
    host = socket.gethostname()
    devices = arguments.devices and Path(arguments.devices).absolute()
    job = (host, arguments.site, devices, arguments.port, arguments.units)
    digest = hashlib.sha256(ascii([str(part) for part in job]).encode()).hexdigest()
    return f"{(arguments.site or host)[:32]}-{digest[:8]}"


def _prefix(text: str) -> str:
    if not re.fullmatch(r"[\w.-]+(/[\w.-]+)*", text, re.ASCII) or len(text) > 200:
        raise ArgumentTypeError("needs letters, digits, _ . and -, with / between levels")
    return text
