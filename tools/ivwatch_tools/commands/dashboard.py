"""ivwatch dashboard"""

import signal
import sys
from argparse import ArgumentParser, Namespace
from contextlib import closing, suppress

from ivwatch_tools.fleet.address import add_database, database_for
from ivwatch_tools.options.listening import add_listening, password_for
from ivwatch_tools.terminal import print_json, say


def add_options(parser: ArgumentParser) -> None:
    add_database(parser, default="ivwatch.sqlite")
    add_listening(parser)


def run(arguments: Namespace) -> int:
    password, address = password_for(arguments), database_for(arguments)
    from ivwatch_tools.dashboard.app import create_app
    from ivwatch_tools.dashboard.server import listen, serve, url_of
    from ivwatch_tools.fleet.reader import Fleet, NotWritten
    from ivwatch_tools.fleet.store import Away

    with closing(Fleet(address)) as fleet:
        waiting = None
        try:
            fleet.check()
        except (Away, NotWritten) as passing:
            waiting = f"{passing}; the pages say so until that changes"
        app = create_app(fleet, password)
        with listen(arguments.listen) as listener, suppress(KeyboardInterrupt):
            signal.signal(signal.SIGTERM, signal.default_int_handler)
            print_json({"url": url_of(listener)})
            sys.stdout.flush()
            if waiting:
                say(waiting)
            serve(app, listener)
    return 0
