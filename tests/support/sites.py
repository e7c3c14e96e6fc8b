"""A collector on a clock that the test moves, and plain SQL to check on it."""

import sqlite3
import time
from contextlib import closing

from ivwatch_tools.fleet.address import parse_address
from ivwatch_tools.fleet.collector import Collector
from ivwatch_tools.fleet.courier import Courier
from ivwatch_tools.fleet.reader import Fleet


class Database:
    def __init__(self, text, server=None):
        self.text, self.address, self._server = str(text), parse_address(text), server

    @property
    def fleet(self):
        return Fleet(self.address)

    def sql(self, query):
        """Through the driver alone, as another program would."""
        if self._server:
            with self._server.connect(self.text) as db:
                cursor = db.execute(query)
                return cursor.fetchall() if cursor.description else []
        with closing(sqlite3.connect(self.text)) as db, db:
            return db.execute(query).fetchall()

    def column(self, query):
        return [row[0] for row in self.sql(query)]


class Site:
    """Use it in a `with`. Its clock starts an hour ago, unless `now` says when."""

    def __init__(self, database, bus, units=(1,), name="", now=None, spool=None, interval_s=7200):
        self.said, self.now = [], int(time.time()) - 3600 if now is None else now
        self.courier = Courier(database.address, self.said.append, spool, name)
        self.collector = Collector(
            {bus.line: list(units)},
            self.courier,
            self.said.append,
            interval_s,
            lambda: self.now,
            bus.opened,
        )

    def __enter__(self):
        self.courier.__enter__()
        return self

    def __exit__(self, *_):
        self.courier.__exit__()

    def poll(self, after_s=60, deliver=True):
        self.now += after_s
        counts = self.collector.poll()
        assert not deliver or self.courier.flush(), self.said
        return counts

    def has_said(self, words):
        return sum(words in line for line in self.said)
