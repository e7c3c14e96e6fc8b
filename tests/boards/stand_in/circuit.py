"""Each board's circuit as its page describes it, around the simulated array. For MicroPython."""

import binascii
import json
import struct
from array import array

from ivwatch_sim.target.converter import Converter
from ivwatch_sim.target.source import Source

with open("plan.json") as file:
    PLAN = json.load(file)
IS_PICO = PLAN["board"] == "pico2_boost"
PINS = (
    {"enable": 15, "reference": 14, "service": 22, "direction": 2, "bus": 28, "rs485": (0, 0, 1)}
    if IS_PICO
    else {
        "enable": 21,
        "reference": 14,
        "service": 6,
        "direction": 16,
        "bus": 4,
        "rs485": (1, 17, 18),
    }
)
PINS["console"], PINS["i2c"] = ((1, 4, 5), (20, 21)) if IS_PICO else ((2, 15, 7), (8, 9))
PINS["heartbeat"] = 16 if IS_PICO else 12
REFERENCE_VOLTS = 600 if IS_PICO else 80
SUPERVISOR_US = 1_500_000  # the shortest time-out that the boards' pages allow


class Reset(BaseException):
    pass


class Circuit:
    def __init__(self):
        self.converter = Converter(Source(), PLAN["design"])
        self.converter.source.extend(PLAN["frames"])
        self.converter.source.seek(0)
        self.converter.volts = self.converter.source.voc
        self.now_us = self._solved_ms = 0
        self.levels = {}  # of the pins that are driven; the others are pulled down
        self.pwm_pins = set()
        self.watchdog_ms = self.watchdog_due_us = self.timer = None
        self.reset_cause, self.reset_at_us = 1, 0
        self.halted = False  # from a reset until the next start, Python's `finally` moves no pin
        self.permitted_until_us = -1  # by the outside supervisor
        self.enables = 0
        self.framing = {}
        self.bus_set_to = None  # by hand; only the board's reading follows it
        self.received = {"rs485": b"", "console": b""}
        self.sent = {"rs485": b"", "console": b""}
        self.sending_until_us = 0
        self.garbled = False
        self.ina = {}
        self.ina_present = True
        self.least_amps, self.timings = 0, set()
        self.ads_config = self.ads_started_us = 0
        self.script = list(PLAN["script"])
        self.notes = {}

    def drive(self, pin, level):
        if self.halted:
            return
        rises, self.levels[pin] = level and not self.levels.get(pin), level
        self.enables += bool(rises and pin == PINS["enable"])
        if pin == PINS["heartbeat"]:
            if rises:
                self.permitted_until_us = self.now_us + SUPERVISOR_US
            self._gate()
            return
        self._gate()
        share = 1 - self.levels.get(PINS["reference"], 0)
        full_volts = PLAN["design"]["bus_volts"] if PLAN["takes_duty"] else REFERENCE_VOLTS
        self.converter.command(full_volts * share * self.gain("reference"))
        if pin == PINS["direction"] and not level and self.now_us < self.sending_until_us:
            self.garbled = True

    def _gate(self):
        permitted = self.now_us <= self.permitted_until_us or not PLAN["supervisor"]
        self.converter.enabled = permitted and bool(self.levels.get(PINS["enable"]))
        self.converter.reversed = permitted and bool(self.levels.get(13)) and not IS_PICO

    def reset(self, cause, frees_pins):
        if frees_pins:
            for pin in list(self.levels):
                self.drive(pin, 0)
            self.levels.pop(PINS["service"], None)
        self.watchdog_due_us = self.timer = None
        self.reset_cause, self.reset_at_us, self.halted = cause, self.now_us, True

    def gain(self, channel):
        return PLAN["gains"].get(channel, 1.0)

    def measured(self, channel):
        if channel == "bus" and self.bus_set_to is not None:
            return self.bus_set_to * self.gain(channel)
        true = {"volts": self.converter.volts, "amps": self.converter.array_amps}
        return true.get(channel, PLAN["design"]["bus_volts"]) * self.gain(channel)

    def adc_volts(self, pin):
        if not IS_PICO:
            return {4: self.measured("bus") / 40}[pin]
        amps_pin = 0.15 + 0.15 * self.measured("amps")
        return {26: self.measured("volts") / 200, 27: amps_pin, 28: self.measured("bus") / 200}[pin]

    def read_ina228(self, register):
        if register in (4, 5):
            self.least_amps = min(self.least_amps, self.converter.array_amps)
            self.timings.add(self.ina.get(1))
            narrow = self.ina.get(0, 0) & 0x10
            shunt = self.measured("amps") * 0.002 / (78.125e-9 if narrow else 312.5e-9)
            code = round(shunt if register == 4 else self.measured("volts") / 195.3125e-6)
            return struct.pack(">i", code << 4)[1:]
        return struct.pack(">H", 0x2281 if register == 0x3F else self.ina.get(register, 0))

    def read_ads1115(self, register):
        config = self.ads_config
        rate = (8, 16, 32, 64, 128, 250, 475, 860)[config >> 5 & 7]
        assert register == 0 and config & 0xC100 == 0xC100
        assert self.now_us - self.ads_started_us > 1.1e6 / rate
        volts = PLAN["sensor_volts"][config >> 12 & 3]
        return struct.pack(">h", round(volts / (6.144, 4.096, 2.048)[config >> 9 & 7] * 32768))

    def wait(self, microseconds):
        self.now_us += microseconds
        now_ms = self.now_us // 1000
        if now_ms > self._solved_ms:
            self.converter.advance(now_ms, now_ms - self._solved_ms)
            self._solved_ms = now_ms
        if self.timer and self.now_us >= self.timer.due_us:
            self.timer.fire()
        if self.now_us > self.permitted_until_us:
            self._gate()
        if self.watchdog_due_us and self.now_us > self.watchdog_due_us:
            self.reset(3, frees_pins=IS_PICO)  # an ESP32-S3 resets its cores, not GPIO or LEDC
            self.note("watchdog")
            raise Reset
        while self.script and self.script[0][0] * 1e6 <= self.now_us:
            _, action, *arguments = self.script.pop(0)
            getattr(self, action)(*arguments)

    def note(self, name):
        self.notes[name] = {
            "seconds": self.now_us / 1e6,
            "enabled": self.converter.enabled,
            "reversed": self.converter.reversed,
            "least_amps": self.least_amps,
            "timings": list(self.timings),
            "duty": self.levels.get(PINS["reference"], 0),
            "driving": bool(self.levels.get(PINS["direction"])),
            "high": sorted(pin for pin, level in self.levels.items() if level),
            "enables": self.enables,
            "framing": self.framing,
            "volts": self.converter.volts,
            "joules": self.converter.joules,
            "garbled": self.garbled,
            "rs485": list(self.sent["rs485"]),
            "console": self.sent["console"].decode(),
        }

    def receive(self, port, data):
        self.received[port] += bytes(data)

    def set_supply(self, volts, most_amps, ohms):
        """A bench supply behind a resistor, in the array's place."""
        amps = array("f", [min(volts * (1 - k / 64) / ohms, most_amps) for k in range(65)])
        source = self.converter.source
        source.__init__()
        source.extend([[ms, 0, 25, volts, binascii.b2a_base64(amps)] for ms in (0, 10**8)])
        source.seek(self.now_us // 1000)

    def set_bus(self, volts):
        self.bus_set_to = volts

    def press_service(self):
        self.levels[PINS["service"]] = 0

    def brown_out_monitor(self):
        self.ina = {}

    def crash_when_reversed(self):
        if self.converter.drawn_amps < -1:
            raise KeyboardInterrupt
        self.script.insert(0, [self.now_us / 1e6 + 0.001, "crash_when_reversed"])

    def unplug_monitor(self):
        self.ina_present = False

    def plug_in_monitor(self):
        self.ina_present = True

    def ctrl_c(self):
        raise KeyboardInterrupt

    def crash(self):
        raise MemoryError

    def hang(self):
        self.wait(2_000_000)
        self.note("hung")
        while True:
            self.wait(100_000)


circuit = Circuit()
