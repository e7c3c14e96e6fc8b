"""Runs at power-up: the firmware on whichever `board.py` was installed beside it."""

import time

import board

from ivwatch.app import App


def run() -> None:
    hardware = board.Board()
    try:
        app = App(hardware)
        while True:
            started_ms = time.ticks_ms()  # type: ignore[attr-defined]
            wait_ms = app.step(started_ms)
            spent_ms = time.ticks_diff(time.ticks_ms(), started_ms)  # type: ignore[attr-defined]
            time.sleep_ms(max(wait_ms - spent_ms, 0))  # type: ignore[attr-defined]
    finally:
        for stage in hardware.stages:
            stage.enable(False)


run()
