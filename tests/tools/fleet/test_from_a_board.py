"""The collector on the real firmware: its times, its verdicts and its report."""

import time
from contextlib import nullcontext
from datetime import datetime

import pytest

from ivwatch_tools.device.board_clock import EPOCH
from ivwatch_tools.device.readout import Readout
from support.modbus import Wired
from support.rig import table
from support.sites import Site

QUICK = {"sweep_interval_s": 60, "commissioning_sweeps": 10, "control_period_ms": 1000}


class Roof:
    """A board whose power can be cut, and the true time, which goes on meanwhile."""

    line = Wired.line

    def __init__(self, folder):
        self._design = {"state_folder": str(folder)}
        self._powered_at = time.time() // 86_400 * 86_400 - 3 * 86_400 + 3600
        self.wired = Wired(design=self._design, **QUICK)

    def now(self):
        return self._powered_at + self.wired.rig.now_ms / 1000

    def opened(self, _line):
        return nullcontext(self.wired)

    def set_clock(self):
        self.wired.unlock()
        self.wired.device.write("Clock", round(self.now() - EPOCH.timestamp()))

    def mark(self, name):
        """Makes an event, and returns its true time."""
        self.wired.unlock()
        self.wired.device.write("Name", name)
        return self.now()

    def outage(self, hours):
        self.wired.run(400)  # long enough to save its events and its clock
        self._powered_at = self.now() + 3600 * hours
        self.wired = Wired(design=self._design, **QUICK)

    def poll(self, site):
        site.collector._clock = self.now
        return site.poll()


@pytest.fixture
def roof(tmp_path):
    return Roof(tmp_path)


def seconds(row):
    return datetime.fromisoformat(row["time"]).timestamp()


def marked(events, name):
    (event,) = [event for event in events if event["text"].endswith(f"name = {name}")]
    return event


def test_f18_times_of_a_slow_clock_are_corrected_or_marked_unsure(roof, in_a_file):
    roof.set_clock()
    true = {"on time": roof.mark("on time")}
    roof.outage(10)
    roof.mark("unseen")
    roof.outage(10)
    with Site(in_a_file, roof) as site:
        true["slow"] = roof.mark("slow")
        roof.wired.run(100)
        roof.poll(site)
        assert site.has_said("its clock is 20.") == 1
        assert roof.now() - 70 < seconds(in_a_file.fleet.curve("SIM-0001", 1)) <= roof.now()

        true["last words"] = roof.mark("last words")
        roof.outage(10)
        true["before setting"] = roof.mark("before setting")
        roof.wired.run(100)
        roof.set_clock()
        roof.poll(site)
    events = in_a_file.fleet.events("SIM-0001")
    for name, moment in true.items():
        event = marked(events, name)
        assert seconds(event) == pytest.approx(moment, abs=3) and not event["time_unsure"], name
    assert marked(events, "unseen")["time_unsure"]
    curve = in_a_file.fleet.curve("SIM-0001", 1)
    assert roof.now() - 70 < seconds(curve) <= roof.now() and not curve["time_unsure"]


def test_f18_a_clock_that_was_never_set_is_sure_only_of_this_run(roof):
    roof.mark("earlier")
    roof.outage(10)
    true = roof.mark("now")
    events = Readout(roof.wired.device, roof.now).events()
    assert seconds(marked(events, "now")) == pytest.approx(true, abs=3)
    assert [marked(events, name)["time_unsure"] for name in ("earlier", "now")] == [True, False]


def test_the_database_alone_gives_the_report_and_each_curve_s_verdict(roof, in_a_file):
    wired, reads = roof.wired, []
    roof.set_clock()
    wired.run(1500)
    wired.app.inputs[0].monitor.early.history.add(0, [0.01, 0.0, 0.02, 0.0, 0.0])
    read = wired.read
    wired.read = lambda unit, address, count: reads.append(address) or read(unit, address, count)
    with Site(in_a_file, roof) as site:
        roof.poll(site)
    wired.run(61 - wired.rig.now_ms / 1000 % 60)
    wired.jump(table(shaded=3))
    wired.run(62)
    with Site(in_a_file, roof) as site:  # which knows from the database what is not new
        assert roof.poll(site)["curves"] == 1
    assert reads.count(wired.device._blocks["day", 0].start) == 1

    fleet, readout = in_a_file.fleet, Readout(wired.device, roof.now)
    stored, curve = fleet.report("SIM-0001"), readout.curve(0)
    assert curve["expected_v"] and {key: stored.curves[0][key] for key in curve} == curve
    assert stored.events == readout.events()
    assert stored.losses == [readout.loss_history(0)] != [[]]
    (day,), (kept,) = readout.history(0), stored.histories[0]
    assert kept == pytest.approx(day, abs=25)  # the board adds up once a minute
    shaded, sound = fleet.curves("SIM-0001", 1)
    assert (shaded["faults"], sound["faults"]) == (["shading"], [])
    true_loss_pct = 100 * (1 - table(shaded=3).pmp / table().pmp)
    verdict = fleet.curve("SIM-0001", 1, shaded["boot"], shaded["sequence"])["verdict"]
    assert verdict["power_loss_pct"] == pytest.approx(true_loss_pct, abs=2)
    (parts,) = fleet.loss_parts("SIM-0001", 1)
    assert (parts["date"], parts["loss_parts_pct"]["series_resistance"]) == (day["date"], 2)
