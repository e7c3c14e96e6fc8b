"""The chip's start-up and resets, as `main.c` of each MicroPython port does them."""

import os
import sys

from circuit import IS_PICO, circuit

POWER_ON, WATCHDOG, SOFT = 1, 3, 5


def boot():
    """`boot.py` alone, as under `mpremote`. An exception in it would cancel `main.py`."""
    for name in list(sys.modules):
        if name.split(".")[0] in ("board", "drivers", "ivwatch", "main"):
            del sys.modules[name]
    circuit.halted = False
    if "boot.py" in os.listdir():
        with open("boot.py") as file:
            exec(file.read(), {})


def soft_reset():
    """Outputs and the watchdog stay as they were. The RP2350's PWM freezes, at worst high."""
    circuit.timer = None
    for pin in circuit.pwm_pins:
        circuit.drive(pin, int(IS_PICO and circuit.levels[pin] > 0))
    if not IS_PICO:
        circuit.reset_cause = SOFT
    circuit.note("soft reset")
    boot()


def press_reset():
    circuit.reset(POWER_ON, frees_pins=True)
    boot()
