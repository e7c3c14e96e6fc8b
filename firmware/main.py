"""Runs at power-up: the firmware on whichever `board.py` was installed beside it."""

import os
import sys
import time

import board

import ivwatch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.app import App

_LONGEST_SLEEP_MS = 500  # the watchdog is fed at each step
_OUTLAST_WATCHDOG_MS = 10_000


def run() -> None:
    # First, for it drives the enable line low. After most resets, `boot.py` has made it already.
    hardware: board.Board = getattr(board, "made_at_boot", None) or board.Board()
    try:
        if hides_another_copy():
            print("Flashed files hide another copy of ivwatch. 'flash --installed' runs that one.")
        app = ivwatch.start(hardware)
        try:
            control(hardware, app)
        except Exception as error:
            sys.print_exception(error)  # type: ignore[attr-defined]
            print("ivwatch has crashed. The watchdog restarts the board, unless you press Ctrl-C.")
            try:
                time.sleep_ms(_OUTLAST_WATCHDOG_MS)  # at the prompt, Ctrl-C would not pause it
            finally:
                switch_off(hardware)  # if this is what fails, the watchdog must run on
    except KeyboardInterrupt:
        print("ivwatch has stopped, and the stage is off. Ctrl-D starts it again.")
        hardware.pause_watchdog()
        raise


def hides_another_copy() -> bool:
    """This folder is searched before frozen modules, ROMFS and what `mip` installs."""
    if "ivwatch" not in os.listdir():
        return False
    path, running = sys.path[:], sys.modules.pop("ivwatch")
    sys.path[:] = [folder for folder in path if folder not in ("", "/")]
    try:
        __import__("ivwatch")  # frozen files can be found in no other way
        return True
    except Exception:
        return False
    finally:
        sys.path[:], sys.modules["ivwatch"] = path, running


def control(hardware: board.Board, app: "App") -> None:
    """The only place where a stage may be on."""
    try:
        hardware.feed_watchdog()
        print("ivwatch is running")
        origin = time.ticks_ms()
        while True:
            started_ms = time.ticks_ms()
            wait_ms = min(app.step(time.ticks_diff(started_ms, origin)), _LONGEST_SLEEP_MS)
            time.sleep_ms(max(wait_ms - time.ticks_diff(time.ticks_ms(), started_ms), 0))
    finally:
        switch_off(hardware)


def switch_off(hardware: board.Board) -> None:
    for stage in hardware.stages:
        stage.enable(False)
    if hardware.bus_port:
        hardware.bus_port.drive(False)


run()
