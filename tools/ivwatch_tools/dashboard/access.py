"""Who may read: anyone on this machine, or anyone who has the password."""

import hmac
import threading
import time
from collections.abc import Callable
from urllib.parse import urlsplit

from flask import Request, Response

from ivwatch_tools.dashboard.address import is_loopback

MOST_GUESSES, GUESS_SPAN_S = 10, 60
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")


def only_this_machine(request: Request) -> Response | None:
    """A stranger's page can point its own name at 127.0.0.1, but the Host header then shows it."""
    try:
        host = urlsplit(f"//{request.headers.get('Host', '')}").hostname or ""
    except ValueError:
        host = ""
    if is_loopback(host) and not any(name in request.headers for name in _PROXY_HEADERS):
        return None
    return _refusal(
        403,
        "Without a password, this dashboard answers only at localhost. To reach it by another "
        "name or through a proxy, start it with a password.",
    )


class PasswordCheck:
    """HTTP Basic, with any user name."""

    def __init__(self, password: str, clock: Callable[[], float] = time.monotonic) -> None:
        self._password, self._clock = password.encode(), clock
        self._lock = threading.Lock()
        # By the client's address. A tab that repeats an old password makes only one guess.
        self._guesses: dict[str | None, set[int]] = {}
        self._span_ends = 0.0

    def __call__(self, request: Request) -> Response | None:
        offered, client = request.authorization, request.remote_addr
        with self._lock:
            if self._clock() >= self._span_ends:
                self._guesses, self._span_ends = {}, self._clock() + GUESS_SPAN_S
            if len(self._guesses.get(client, ())) >= MOST_GUESSES:
                wait = {"Retry-After": str(GUESS_SPAN_S)}
                return _refusal(429, "Too many wrong passwords. Try again in a minute.", wait)
            if offered and offered.password:
                if hmac.compare_digest(offered.password.encode(), self._password):
                    return None
                self._guesses.setdefault(client, set()).add(hash(offered.password))
        challenge = {"WWW-Authenticate": 'Basic realm="ivwatch", charset="UTF-8"'}
        return _refusal(401, "Give the dashboard's password, with any user name.", challenge)


def _refusal(code: int, sentence: str, headers: dict[str, str] | None = None) -> Response:
    return Response(sentence + "\n", code, headers, mimetype="text/plain")
