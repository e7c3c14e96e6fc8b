"""What `boot.py` imports. It switches the stage off, for a reset may have left the pins driven.

A soft reset does that on every port, and `mpremote` then runs `boot.py` but not `main.py`.
"""

import sys
import time

import machine

_JUST_STARTED_MS = 3000


def _just_powered_up() -> bool:
    """The RP2350 still reports its power-up after a soft reset, but its clock has run on."""
    if time.ticks_ms() >= _JUST_STARTED_MS:  # type: ignore[operator]
        return False
    return bool(machine.reset_cause() == machine.PWRON_RESET)


def _switch_off() -> None:
    import board

    hardware = board.Board()
    board.made_at_boot = hardware  # type: ignore[attr-defined]  # for main.py
    for stage in hardware.stages:
        stage.enable(False)
    if hardware.bus_port:
        hardware.bus_port.drive(False)


# After power-up nothing is driven. USB starts only when `boot.py` ends, so leaving `Board()` out
# then also keeps a way in to a board whose `Board()` hangs.
try:
    if not _just_powered_up():
        _switch_off()
except Exception as error:  # one that escaped would cancel the rest of `boot.py`, and `main.py`
    print("ivwatch: boot.py could not set the board up")
    sys.print_exception(error)  # type: ignore[attr-defined]
