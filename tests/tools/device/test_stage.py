"""What an input has measured about its stage, from the firmware's registers to an installer."""

import pytest

from ivwatch_sim.physics.array import NO_OUTPUT
from ivwatch_tools.device.readout import Readout, event_text
from ivwatch_tools.report.conclusions import conclusion_lines
from ivwatch_tools.report.device import write_device
from ivwatch_tools.report.stage import stage_lines
from support.modbus import Wired
from support.rig import table


def source_of(wired):
    return Readout(wired.device).status()["inputs"][0]


def page_of(wired, path):
    readout = Readout(wired.device)
    write_device(path, readout.status(), [None], [[]], [[]], [{}], readout.events())
    return path.read_text()


@pytest.mark.parametrize("ammeter", ["array", "inductor"])
def test_status_has_the_firmware_s_own_figures(ammeter):
    wired = Wired(board={"ammeter": ammeter, "command_error": 0.015, "ammeter_offset_ma": -50})
    wired.run(20)
    stage, found = source_of(wired)["stage"], wired.input.profile.as_dict()
    assert stage["ammeter"] == found.pop("ammeter") == ammeter
    assert {name: stage[name] for name in found} == pytest.approx(found, rel=0.02, abs=1e-6)
    assert stage["command_error_pct"] == pytest.approx(1.5, abs=0.3)
    assert stage["zero_amps"] == pytest.approx(-0.05, abs=0.01)
    (line,) = stage_lines(stage)
    assert line.startswith("Stage: command error +1.") and f"on the {ammeter}'s side" in line


def test_what_has_not_been_measured_is_not_implemented():
    wired = Wired(NO_OUTPUT)
    wired.run(2)
    stage = source_of(wired)["stage"]
    assert {name for name, value in stage.items() if value} <= {"zero_amps"}
    assert stage["settle_ms"] is stage["noise_volts"] is stage["ammeter"] is None
    assert list(stage_lines(stage | {"zero_amps": None})) == ["Stage: not measured yet."]


def test_a_bus_below_the_peak_is_explained(tmp_path):
    wired = Wired(board={"bus_volts": 0.72 * table().voc})
    wired.run(6)
    source = source_of(wired)
    assert source["stage"]["bypassed"] == wired.input.bypass.active
    assert "with no switching" in list(stage_lines(source["stage"] | {"bypassed": True}))[-1]
    assert "bus" in source["blind_spots"] and not source["stage"]["limit_not_held"]
    lines = list(conclusion_lines(source))
    assert lines[0].endswith(", with Voc above the bus.") and "above the bus" in lines[-1]
    assert lines[-1] in page_of(wired, tmp_path / "page.html")


def test_a_limit_that_the_diode_passes_is_explained_while_it_lasts(tmp_path):
    wired = Wired(board={"bus_volts": 0.9 * table().voc}, power_limit_w=100)
    wired.run(5)
    assert next(conclusion_lines(source_of(wired))).startswith("ALARM A limit cannot be held: ")
    (event,) = [each for each in Readout(wired.device).events() if each["kind"] == "limit"]
    assert event_text(event).endswith("Raise the bus voltage, or shorten the string.")
    assert page_of(wired, tmp_path / "page.html").count("A limit cannot be held") == 2
    wired.app.configuration.change("power_limit_w", None)
    wired.run(5)
    assert not source_of(wired)["stage"]["limit_not_held"]
