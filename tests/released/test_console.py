"""The console's commands, and the settings with their defaults."""

import pytest

from ivwatch_sim.design import UNLOCK_CODE
from support.modbus import Wired

CHANGES = {
    "name": "West roof",
    "unit": 7,
    "tracker": "po",
    "sweep_interval_s": 900,
    "commissioning_sweeps": 20,
    "learning_days": 7,
    "remote_control": 1,
    "utc_offset_min": -300,
    "power_limit_w": 500,
    "cells": 72,
    "input_name1": "East",
}


@pytest.fixture
def wired():
    stand = Wired(board={"bidirectional": True})
    stand.run(35)
    return stand


def answer(wired, line):
    return wired.type(line + "\r").splitlines()[1:-1]


def test_commands_stay(wired, still_holds):
    still_holds("console", [line.split()[0] for line in answer(wired, "help")])
    for command in ("status", "dark", "events"):
        assert not answer(wired, command)[0].startswith("error"), command
    assert answer(wired, "curve")[0] == answer(wired, "curve 1")[0] == "v,i"
    for command in ("sweep", f"unlock {UNLOCK_CODE}", "set relearn 1", "set clock 850000000"):
        assert answer(wired, command) == ["ok"], command


def test_settings_keep_their_defaults(wired, still_holds):
    lines = [line.strip() for line in answer(wired, "get")]
    still_holds("settings", [line for line in lines if not line.startswith("clock =")])


def test_each_setting_can_be_set_and_read(wired):
    answer(wired, f"unlock {UNLOCK_CODE}")
    for name, value in CHANGES.items():
        assert answer(wired, f"set {name} {value}") == ["ok"]
        assert answer(wired, f"get {name}") == [f"{name} = {value}"]
