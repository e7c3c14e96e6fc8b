"""Polls many devices into the database (thesis 5.2). A dead one costs only its own timeout."""

from collections.abc import Callable, Mapping

from ivwatch_sim.errors import InputError
from ivwatch_tools.device.bus import Bus, Line
from ivwatch_tools.device.client import Device, Values
from ivwatch_tools.device.database import Database
from ivwatch_tools.device.readout import Readout
from ivwatch_tools.terminal import NoAnswer


class Collector:
    def __init__(
        self, units: Mapping[Line, list[int]], database: Database, warn: Callable[[str], None]
    ) -> None:
        self._units, self._database, self._warn = units, database, warn
        self.latest: dict[tuple[str, int], Values | None] = {}  # None while it does not answer

    def poll(self) -> Values:
        """One round. The ports are closed between rounds, so that an installer can use them."""
        counts = {"answered": 0, "silent": 0, "curves": 0, "events": 0}
        latest: dict[tuple[str, int], Values | None] = {}
        serials: dict[str, str] = {}
        for line, units in self._units.items():
            with Bus(line) as bus:
                for unit in units:
                    key = line.port, unit
                    try:
                        latest[key] = self._poll(Device(bus, unit), counts, serials)
                        counts["answered"] += 1
                    except (NoAnswer, InputError) as error:
                        if self.latest.get(key, True):  # once, not at every round
                            self._warn(str(error))
                        self._database.note_failure(line.port, unit, str(error))
                        latest[key] = None
                        counts["silent"] += 1
        self.latest = latest
        return counts

    def _poll(self, device: Device, counts: dict[str, int], serials: dict[str, str]) -> Values:
        database, readout = self._database, Readout(device)
        status = readout.status()
        serial, boot = status["serial"], status["boots"]
        if serials.setdefault(serial, device.place) != device.place:
            raise InputError(f"{device.place}: same serial number as {serials[serial]}; left out")
        since = database.next_event(serial, boot)
        events = readout.events(since)
        if since and events and events[0]["sequence"] > since:
            lost = events[0]["sequence"] - since
            self._warn(f"{device.place}: {lost} events left its ring unread; poll more often")
        curves = []
        for index, source in enumerate(status["inputs"]):
            new = source["sweeps"] and not database.has_curve(
                serial, index + 1, boot, source["sweeps"]
            )
            if new and (curve := readout.curve(index)):
                curves.append(curve)
        database.store(status, curves, events, readout.header["NextEvent"])
        counts["curves"] += len(curves)
        counts["events"] += len(events)
        return status
