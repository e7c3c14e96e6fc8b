"""Serves the pages with waitress."""

import errno
import logging
import socket

from flask import Flask
from waitress.server import create_server

from ivwatch_sim.errors import InputError
from ivwatch_tools.dashboard.address import Address

_EVERY_INTERFACE = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def listen(address: Address) -> socket.socket:
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    try:
        return socket.create_server(address, family=family)
    except OSError as error:
        causes = {
            errno.EADDRINUSE: "another program listens there; give another port, or 0 for any",
            errno.EADDRNOTAVAIL: "this machine does not have that address",
        }
        cause = causes.get(error.errno or 0) or str(error.strerror).partition(" (while")[0]
        raise InputError(f"--listen {address}: {cause}") from None


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://{Address(_EVERY_INTERFACE.get(host, host), port)}/"


def serve(app: Flask, listener: socket.socket) -> None:
    """Returns when it is interrupted."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a page's plots do queue
    server = create_server(
        app,
        sockets=[listener],
        threads=8,
        ident="ivwatch",
        max_request_body_size=1024,
        clear_untrusted_proxy_headers=False,  # none is trusted, but `access` looks for them
    )
    try:
        server.run()
    finally:
        server.close()
