"""How to reach a broker, and why it could not be reached."""

import socket
import ssl
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    user: str | None = None
    password: bytes | None = field(default=None, repr=False)
    tls: ssl.SSLContext | None = None

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"

    def why_unreachable(self, error: Exception) -> str:
        if isinstance(error, ssl.SSLCertVerificationError):
            return (
                f"its certificate is not trusted ({error.verify_message}); --mqtt-ca gives the "
                "one that signed it, and the host's name must be in it"
            )
        if isinstance(error, ConnectionRefusedError):
            return "connection refused"
        if isinstance(error, socket.gaierror | UnicodeError):
            return "the host name was not found"
        if isinstance(error, TimeoutError):
            return "it does not answer"
        if self.tls and isinstance(error, ssl.SSLError | ConnectionResetError):
            return "TLS failed; if this port has no TLS, use mqtt://"
        return getattr(error, "strerror", None) or type(error).__name__

    def why_refused(self, reason: str) -> str:
        if reason not in ("Not authorized", "Bad user name or password"):
            return f"it refused the connection ({reason})"
        if not self.password:
            return "it wants a user and a password"
        return "it refused the user or the password"

    def why_ungreeted(self) -> str:
        hint = "" if self.tls else "; if this port has TLS, use mqtts://"
        return f"it takes the connection, but does not answer as a broker{hint}"
