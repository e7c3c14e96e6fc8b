"""Runs at power-up: the firmware on whichever `board.py` was installed beside it."""

import time

import board

import ivwatch

_LONGEST_SLEEP_MS = 500  # the watchdog is fed at each step


def run() -> None:
    hardware = board.Board()  # first, for it drives the enable line low
    try:
        try:
            app = ivwatch.start(hardware)
            hardware.feed_watchdog()
            print("ivwatch is running")
            origin = time.ticks_ms()
            while True:
                started_ms = time.ticks_ms()
                wait_ms = min(app.step(time.ticks_diff(started_ms, origin)), _LONGEST_SLEEP_MS)
                time.sleep_ms(max(wait_ms - time.ticks_diff(time.ticks_ms(), started_ms), 0))
        finally:
            for stage in hardware.stages:
                stage.enable(False)
            if hardware.bus_port:
                hardware.bus_port.drive(False)
    except KeyboardInterrupt:
        hardware.pause_watchdog()  # someone wants the prompt; after a crash, it restarts the board
        raise


run()
