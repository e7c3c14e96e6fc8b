"""The registers of real firmware through an afternoon."""

import struct
from contextlib import closing

from ivwatch.comms.table import BASE
from ivwatch_sim.scenario import Scenario
from ivwatch_tools.bench.fleet.replay import INTERVAL_S
from ivwatch_tools.device.bus import Bus, Line
from ivwatch_tools.device.client import Device
from ivwatch_tools.plant.boards import QUICK_FIRMWARE, Board
from ivwatch_tools.plant.wiring import Wiring

_START_H, _LEARNED_H = 8.5, 10.5
_END_OF_MODELS = 0xFFFF


def record(rounds: int) -> list[bytes]:
    """Every register at each round, of a board that has learned its array and then is shaded."""
    shade = {"kind": "cover", "modules": [1], "cells": 20, "opacity": 0.2, "start_h": _LEARNED_H}
    firmware = QUICK_FIRMWARE | {"sweep_interval_s": INTERVAL_S, "commissioning_sweeps": 10}
    scenario = Scenario.model_validate(
        {"start_h": _START_H, "frame_s": 900, "firmware": firmware, "fault": [shade]}
    )
    images: list[bytes] = []

    def hours() -> float:
        return _LEARNED_H + 0.1 + len(images) * INTERVAL_S / 3600

    with closing(Wiring([Board(1, 1, scenario)], {}, hours)) as wiring:
        for _ in range(rounds):
            wiring.advance()
            with Bus(Line(wiring.port, timeout_s=30)) as bus:
                Device(bus, 1).read("curve")  # which latches it
                end = BASE + 2
                while (model := struct.unpack(">HH", bus.read(1, end, 2)))[0] != _END_OF_MODELS:
                    end += 2 + model[1]
                images.append(bus.read(1, BASE, end + 2 - BASE))
    return images
