"""A port that offers only what the released `hardware.py` asked for still runs."""

import ivwatch
from ivwatch.hardware import BoardLimits, Limits, Nameplate


class Stage:
    """A 40 V supply behind 10 ohm, which gives its most at 20 V."""

    limits = Limits(
        min_volts=6.0, max_volts=50.0, start_volts=15.0, max_amps=5.0, max_watts=100.0, settle_ms=5
    )
    _on, _volts = False, 40.0

    def enable(self, on):
        self._on = on

    def command(self, volts):
        self._volts = min(volts, 40.0)

    def read(self):
        volts = self._volts if self._on else 40.0
        return volts, (40.0 - volts) / 10


class Board:
    nameplate = Nameplate("maker", "model", "1")
    limits = BoardLimits(bus_taper_volts=55.0, max_bus_volts=60.0)
    state_folder = bus_port = console_port = None

    def __init__(self):
        self.stages, self.feeds = (Stage(),), 0

    def service_input(self):
        return False

    def bus_volts(self):
        return 52.0

    def irradiance(self):
        return None

    temperature = air_temperature = heatsink_celsius = irradiance

    def feed_watchdog(self):
        self.feeds += 1


def test_it_tracks_and_runs_a_task_of_its_own():
    board, calls, millijoules, now_ms = Board(), [], [], 0
    app = ivwatch.start(board)
    app.tasks.append(lambda: bool(calls.append(now_ms)))
    while now_ms < 120_000:
        wait_ms = app.step(now_ms)
        volts, amps = board.stages[0].read()
        millijoules.append(volts * amps * wait_ms)
        now_ms += wait_ms
    assert sum(millijoules) / now_ms > 35 and len(calls) > 100 and board.feeds > 240
