"""Polls many devices for the database (thesis 5.2). A dead one costs only its own timeout."""

import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from datetime import UTC, datetime

from ivwatch_sim.errors import InputError
from ivwatch_tools.device.bus import Bus, Line, PortUnavailable
from ivwatch_tools.device.client import Device, Values
from ivwatch_tools.fleet.courier import Courier
from ivwatch_tools.fleet.marks import Mark
from ivwatch_tools.fleet.polls import Poll
from ivwatch_tools.fleet.values import later
from ivwatch_tools.fleet.visit import Visit, visit
from ivwatch_tools.terminal import NoAnswer

Place = tuple[str, int]  # a port and a unit
_ROUNDS_OF_GRACE, _GRACE_S = 3, 120
_FIRST_ROUND_S = 5  # for each board, until a round has been timed
_NOTABLY_WRONG_S = 600


class Collector:
    def __init__(
        self,
        units: Mapping[Line, list[int]],
        courier: Courier,
        warn: Callable[[str], None],
        interval_s: float = 60.0,
        clock: Callable[[], float] = time.time,
        open_bus: Callable[[Line], AbstractContextManager[Bus]] = Bus,
    ) -> None:
        self._units, self._courier, self._warn = units, courier, warn
        self._clock, self._open_bus = clock, open_bus
        self.interval_s = interval_s  # says by when the boards are overdue
        self.latest: dict[Place, Values | None] = {}  # None while it does not answer
        self._marks: dict[Place, tuple[str, Mark]] = {}  # with the serial number
        self._seconds: dict[Place, int] = {}
        self._first_second = int(clock())
        self._round_s: float = _FIRST_ROUND_S * sum(map(len, units.values()))
        self._dropped = 0

    def poll(self, stopping: Callable[[], bool] = lambda: False) -> Values:
        """One round. The ports are closed between rounds, so that an installer can use them."""
        started = time.monotonic()
        counts = {"answered": 0, "silent": 0, "curves": 0, "events": 0}
        latest: dict[Place, Values | None] = {}
        serials: dict[str, str] = {}
        for line, units in self._units.items():
            with self._open_bus(line) as bus:
                closed: Exception | None = None
                for unit in units:
                    if stopping():
                        return counts
                    place = line.port, unit
                    seen = closed or self._ask(bus, unit, serials)
                    if isinstance(seen, Visit):
                        latest[place] = self._take(place, seen)
                        counts["answered"] += 1
                        counts["curves"] += len(seen.curves)
                        counts["events"] += len(seen.events)
                        continue
                    if not closed and self.latest.get(place, True):  # once, not at every round
                        self._warn(str(seen))
                    closed = seen if isinstance(seen, PortUnavailable) else None
                    self._courier.send(Poll(*self._heading(place), error=str(seen)))
                    latest[place] = None
                    counts["silent"] += 1
            self._courier.dispatch()
        self.latest, self._round_s = latest, time.monotonic() - started
        if dropped := self._courier.spool.dropped - self._dropped:
            self._warn(f"{dropped} of the oldest polls were dropped: disk and memory are full")
            self._dropped += dropped
        return counts

    def _ask(self, bus: Bus, unit: int, serials: dict[str, str]) -> Visit | Exception:
        try:
            device = Device(bus, unit)
            serial = device.common["SN"]
            if serials.setdefault(serial, device.place) != device.place:
                raise InputError(
                    f"{device.place}: same serial number as {serials[serial]}; left out"
                )
            known, mark = self._marks.get((bus.line.port, unit), (None, Mark()))
            if known != serial:
                mark = self._courier.marks.get(serial, Mark())
            return visit(device, mark, self._clock)
        except (NoAnswer, InputError) as error:
            return error.with_traceback(None)
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            # One board's nonsense must not end the collection from all the others.
            return InputError(f"{bus.place(unit)}: its registers make no sense ({error!r})")

    def _take(self, place: Place, seen: Visit) -> Values:
        status, where = seen.status, f"{place[0]} unit {place[1]}"
        known, before = self._marks.get(place, (status["serial"], Mark()))
        if known != status["serial"]:
            self._warn(f"{where}: {known} has been replaced by {status['serial']}")
        if seen.missed_events:
            self._warn(
                f"{where}: {seen.missed_events} events left its ring unread; poll more often"
            )
        slow_s = status["clock_slow_s"] or 0
        if abs(slow_s) > _NOTABLY_WRONG_S and before.boots != status["boots"]:
            wrong = f"{abs(slow_s) / 3600:.1f} h {'slow' if slow_s > 0 else 'fast'}"
            self._warn(f"{where}: its clock is {wrong}; its times are corrected or marked unsure")
        heading = self._heading(place)
        status["time"] = heading[3]
        found = seen.mark.next_event, seen.events, seen.curves, seen.histories
        self._courier.send(Poll(*heading, status, None, *found))
        self._marks[place] = status["serial"], seen.mark
        return status

    def _heading(self, place: Place) -> tuple[str, str, int, str, str]:
        """A time is in whole seconds, unless that could make it the key of another reading."""
        exact = self._clock()
        second, stored = int(exact), self._courier.stored_until
        moment = datetime.fromtimestamp(second, UTC).isoformat()
        by_the_last_run = second == self._first_second and (stored is None or stored >= moment)
        if by_the_last_run or second == self._seconds.get(place):
            moment = datetime.fromtimestamp(exact, UTC).isoformat()
        self._seconds[place] = second
        due = later(moment, _ROUNDS_OF_GRACE * max(self.interval_s, self._round_s) + _GRACE_S)
        return self._courier.site, *place, moment, due
