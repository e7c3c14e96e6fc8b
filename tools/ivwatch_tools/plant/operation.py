"""Collects the plant's past as fast as it can be simulated, and then keeps it live."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import Self

from ivwatch_sim.design import UNLOCK_CODE
from ivwatch_tools.device.bus import Bus, Line
from ivwatch_tools.device.client import Device
from ivwatch_tools.device.readout import host_clock
from ivwatch_tools.fleet.address import Address
from ivwatch_tools.fleet.collector import Collector
from ivwatch_tools.fleet.courier import Courier
from ivwatch_tools.plant.boards import Layout
from ivwatch_tools.plant.wiring import Wiring
from ivwatch_tools.terminal import say

LIVE_INTERVAL_S = 10.0
# Polls cost more than the simulation, so older days get fewer of them.
_OLD_INTERVAL_H, _RECENT_INTERVAL_H, _RECENT_H = 2.0, 0.5, 25
_INSTALLING_H = 0.01


class Plant:
    """Use it in a `with`."""

    def __init__(self, layout: Layout, address: Address) -> None:
        self._layout, self._address = layout, address
        # The plant stands in the time zone where it is now late morning.
        self._midnight_s = 3600 * (time.time() // 3600 - layout.now_h)
        self._zone_h = round(12 - self._midnight_s / 3600) % 24 - 12
        self._first_h = min(board.scenario.start_h for board in layout.boards)
        self.history_h = self._real_h() - self._first_h
        self._past_h: float | None = self._first_h  # None once it has reached the present
        self._stopping = threading.Event()
        self._live = threading.Thread(target=self._keep_collecting, name="collector", daemon=True)

    def __enter__(self) -> Self:
        layout, settings = self._layout, {"utc_offset_min": 60 * self._zone_h}
        with ExitStack() as stack:
            self._wiring = stack.enter_context(
                closing(Wiring(layout.boards, settings, self._hours))
            )
            self._courier = stack.enter_context(Courier(self._address, say, site=layout.site))
            self._open = stack.pop_all()
        self.port = self._wiring.port
        self._line = Line(self.port, timeout_s=30)  # the simulation may have to wait for a core
        # Its warnings would only repeat the plant's story, in the midst of the progress bar.
        self._collector = Collector(
            {self._line: layout.units}, self._courier, lambda _: None, clock=self._clock
        )
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        if self._live.is_alive():
            self._live.join()
        self._open.close()

    def collect_history(self, progress: Callable[[float], object] = lambda _: None) -> None:
        """`progress` is told the hours that have passed since it was last called."""
        waiting = sorted(self._layout.boards, key=lambda board: board.scenario.start_h)
        hours = self._first_h + _INSTALLING_H
        while hours < self._real_h():
            self._past_h = hours
            self._wiring.advance()
            while waiting and waiting[0].scenario.start_h < hours:
                self._set_clock(waiting.pop(0).unit)
            recent = hours > self._layout.now_h - _RECENT_H
            step_h = _RECENT_INTERVAL_H if recent else _OLD_INTERVAL_H
            if waiting:
                step_h = min(step_h, waiting[0].scenario.start_h + _INSTALLING_H - hours)
            self._poll(3600 * step_h)
            progress(max(min(step_h, self._first_h + self.history_h - hours), 0))
            hours += step_h
        self._past_h = None
        self.poll_now()

    def poll_now(self) -> None:
        self._wiring.advance()
        self._poll(LIVE_INTERVAL_S)
        self._courier.flush()

    def go_live(self) -> None:
        self._live.start()

    def _keep_collecting(self) -> None:
        while not self._stopping.wait(LIVE_INTERVAL_S):
            self.poll_now()

    def _poll(self, interval_s: float) -> None:
        self._collector.interval_s = interval_s
        self._collector.poll(self._stopping.is_set)

    def _set_clock(self, unit: int) -> None:
        with Bus(self._line) as bus:
            device = Device(bus, unit)
            with device.unlocked(UNLOCK_CODE):
                device.write("Clock", host_clock(self._clock))

    def _real_h(self) -> float:
        return (time.time() - self._midnight_s) / 3600

    def _hours(self) -> float:
        return self._real_h() if self._past_h is None else self._past_h

    def _clock(self) -> float:
        return self._midnight_s + 3600 * self._hours()
