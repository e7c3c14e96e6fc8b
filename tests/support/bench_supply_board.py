"""A `board.py` for MicroPython: a 40 V supply behind 10 ohm. It presses Ctrl-C after a while."""

from ivwatch.hardware import BoardLimits, Limits, Nameplate


class Stage:
    limits = Limits(
        min_volts=5, max_volts=50, start_volts=12, max_amps=8, max_watts=400, settle_ms=1
    )
    on = False
    target = 50
    commands = 0

    def enable(self, on):
        print("enable", on)
        self.on = on

    def command(self, volts):
        self.target = volts
        self.commands += 1
        if self.commands == 12:
            raise KeyboardInterrupt

    def read(self):
        volts = min(self.target, 40) if self.on else 40
        return volts, (40 - volts) / 10


class Board:
    stages = (Stage(),)
    limits = BoardLimits(bus_taper_volts=55, max_bus_volts=60)

    nameplate = Nameplate("test", "bench supply", "1")
    state_folder = bus_port = console_port = None

    def bus_volts(self):
        return 50

    def heatsink_celsius(self):
        return None

    def irradiance(self):
        return None

    def temperature(self):
        return None

    def feed_watchdog(self):
        pass

    def pause_watchdog(self):
        pass
