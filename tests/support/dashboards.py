"""A small fleet with awkward names, and ways to read the dashboard's pages."""

import html
import json
import os
import re
import subprocess
import sys
from contextlib import closing, contextmanager
from copy import deepcopy

from ivwatch_sim.scenario import Scenario
from ivwatch_tools.fleet.address import parse_address
from ivwatch_tools.fleet.polls import Poll, answered
from ivwatch_tools.fleet.reader import Fleet
from ivwatch_tools.fleet.store import Store
from ivwatch_tools.fleet.values import later, now
from ivwatch_tools.fleet.writer import store_polls
from ivwatch_tools.plant.boards import NOW_H, QUICK_FIRMWARE, Board, Layout
from ivwatch_tools.plant.operation import Plant

SCRIPT, SLASH, QUOTE = "<script>alert(1)</script>", "a/#", "'; --"
AWKWARD = (SLASH, QUOTE, "../<b>&?id=%2F")
SHADED = "SIM-0001"


def collect_a_morning(path):
    """Real firmware, named `SCRIPT`, learns two inputs. Then the second is shaded."""
    firmware = {"sweep_interval_s": 300, "commissioning_sweeps": 10}
    firmware |= {"name": SCRIPT, "input_name2": QUOTE}
    shade = {"kind": "cover", "modules": [1], "cells": 20, "opacity": 0.2}
    scenario = Scenario.model_validate(
        {
            "start_h": 8.5,
            "frame_s": 900,
            "array": {"inputs": 2},
            "firmware": QUICK_FIRMWARE | firmware,
            "fault": [shade | {"input": 2, "start_h": 9.8}],
        }
    )
    with Plant(Layout(SLASH, [1], [Board(1, 1, scenario)], NOW_H), parse_address(path)) as plant:
        plant.collect_history()


class Stored:
    """Adds boards that are copies of the real one's sound input."""

    def __init__(self, path):
        self.path, self.address = path, parse_address(path)
        self.fleet = Fleet(self.address)
        self._units = {}

    def poll(self, serial, watts=1000, lost_wh=0, ago_s=0, due_s=600, unit=None, name=None, **more):
        status = deepcopy(self.fleet.board(SHADED))
        unit = self._units.setdefault(serial, unit or len(self._units) + 1)
        time = later(now(), -ago_s)
        status |= {"serial": serial, "name": name or serial, "port": "bus", "unit": unit}
        status |= {"time": time, "inputs": [status["inputs"][0] | {"watts": watts}]}
        status["inputs"][0]["lost_wh"] = lost_wh
        return answered(status, QUOTE, due=later(time, due_s), **more)

    def add(self, serial, **facts):
        self.store(self.poll(serial, **facts))

    def add_silence(self, unit, error="no answer"):
        self.store(Poll(QUOTE, "bus", unit, now(), later(now(), 600), error=error))

    def store(self, *polls):
        with closing(Store(self.address)) as store:
            store_polls(store, polls)


def text_of(response):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", response.text)).split())


@contextmanager
def started(*words, **variables):
    """Gives the process and its first line, and ends it."""
    command = [sys.executable, "-m", "ivwatch_tools", *map(str, words)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=os.environ | variables, **pipes) as process:
        try:
            yield process, json.loads(process.stdout.readline() or f'"{process.stderr.read()}"')
        finally:
            process.terminate()
