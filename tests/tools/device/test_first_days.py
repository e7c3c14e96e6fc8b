"""The data sheet and the warning, through the console, Modbus and the commands."""

import struct
from contextlib import nullcontext

import pytest

from ivwatch.comms.commands import BAD_VALUE, LOCKED
from ivwatch.store.settings import Settings
from ivwatch_sim.design import UNLOCK_CODE, Sensors
from ivwatch_sim.scenario import Scenario
from ivwatch_tools.commands import commission, config, status
from ivwatch_tools.device.bus import DeviceRefused
from ivwatch_tools.device.readout import Readout, event_text
from ivwatch_tools.report.device import write_device
from support.first_days import figures_of
from support.modbus import Wired
from support.rig import ARRAY, MODULE, table

FIGURES = figures_of(MODULE)
TEXT = ",".join(f"{figure:g}" for figure in FIGURES)
QUICK = {"sweep_interval_s": 10, "commissioning_sweeps": 10, "tracker": "po"}
WARNING = "The array looked faulty from the start: series resistance in 100 % of bright sweeps"


def corroded():
    state = ARRAY.sound_state()
    state.series_ohm[:] = 14.0
    return ARRAY.table(1000.0, 50.0, state)


def answer(wired, line):
    return wired.type(line + "\r").splitlines()[1:-1]


def source_of(wired):
    return Readout(wired.device).status()["inputs"][0]


@pytest.fixture
def command(ivwatch, monkeypatch):
    def run(wired, name, *options):
        for module in (commission, config, status):
            monkeypatch.setattr(module, "connected", lambda _: nullcontext(wired.device))
        unlock = [] if name == "status" else ["--unlock", UNLOCK_CODE]
        return ivwatch(name, "--port", "test", *unlock, *options)

    return run


@pytest.mark.parametrize(
    ("figures", "cause"),
    [
        ([9.1, 37.5, 8.6], "four numbers"),
        ("9.1,37.5,8.6,30.4", "four numbers"),
        ([9.1, 37.5, True, 30.4], "four numbers"),
        ([9100, 37.5, 8600, 30.4], "Isc is"),
        ([float("nan"), 37.5, 8.6, 30.4], "Isc is"),
        ([9.1, 750, 8.6, 608], "Voc is"),
        ([8.6, 37.5, 9.1, 30.4], "Imp must be below Isc"),
        ([9.1, 30.4, 8.6, 37.5], "Vmp must be below Voc"),
        ([9.1, 37.5, 9.0, 37.0], "fill factor of 0.98"),
    ],
)
def test_figures_that_cannot_be_a_module_s_change_nothing(figures, cause):
    settings = Settings()
    with pytest.raises(ValueError, match=cause):
        settings.update({"modules1": 8, "datasheet": figures})
    assert vars(settings) == vars(Settings())


def test_a_scenario_takes_the_settings_and_checks_them():
    firmware = {"datasheet": FIGURES, "modules1": 8, "strings2": 2}
    assert Scenario(firmware=firmware).firmware == firmware
    with pytest.raises(ValueError, match="modules1 must be a whole number from 0 to 100"):
        Scenario(firmware={"modules1": 101})


def test_the_console_sets_shows_and_removes_it():
    wired = Wired()
    wired.unlock()
    assert "Imp must be below Isc" in answer(wired, "set datasheet 8,37,9,30")[0]
    assert "four numbers" in answer(wired, "set datasheet 8,x,9,30")[0]
    for name, text in (("datasheet", TEXT), ("modules1", "8"), ("datasheet", "none")):
        assert answer(wired, f"set {name} {text}") == ["ok"]
        assert answer(wired, f"get {name}") == [f"{name} = {text}"]


def test_modbus_takes_all_four_figures_or_none():
    wired = Wired()

    def refusal(write, *arguments):
        with pytest.raises(DeviceRefused) as refused:
            write(*arguments)
        return refused.value.code

    assert refusal(wired.device.write_data_sheet, FIGURES) == LOCKED
    wired.unlock()
    wired.device.write_data_sheet(FIGURES)
    first = wired.device._blocks["ivwatch_array", 0].start + 1
    assert refusal(wired.device.write_data_sheet, [8, 37, 9, 30]) == BAD_VALUE
    for part in (struct.pack(">H", 4800), bytes(6)):
        assert refusal(wired.write, 1, first, part) == BAD_VALUE
    assert wired.app.settings.datasheet == pytest.approx(FIGURES)
    wired.write(1, first, bytes(8))
    assert wired.app.settings.datasheet is None


def test_config_sets_figures_or_a_named_module_and_the_counts(command):
    wired = Wired(inputs=2)
    done = command(wired, "config", "--datasheet", "9,37,8.5,30", "--modules", 8, "modules2=6")
    assert "9,37,8.5,30" in done.out
    refused = command(wired, "config", "--datasheet", "8,37,9,30", "strings1=2")
    assert "Imp must be below Isc" in refused.refusal()
    (settings,) = command(wired, "config", "--module", MODULE.name, "--json").json
    assert settings["datasheet"] == pytest.approx(FIGURES)
    assert [settings[name] for name in ("modules1", "modules2", "strings1")] == [8, 6, 0]


def test_earlier_firmware_is_read_but_takes_no_data_sheet(command):
    wired = Wired()
    wired.device.takes_data_sheet = False
    assert "too old" in command(wired, "config", "--datasheet", TEXT).refusal()
    assert "datasheet" not in command(wired, "config", "--json").json[0]
    assert source_of(wired)["counts"] is None


def test_the_first_sweep_has_a_loss_and_an_expected_curve_and_status_says_by_what(command):
    wired = Wired(corroded(), datasheet=FIGURES, modules1=8, **QUICK)
    wired.run(35)
    source, curve = source_of(wired), Readout(wired.device).curve(0)
    lost_pct = 100 * (1 - wired.table.pmp / table().pmp)
    assert source["power_loss_pct"] == pytest.approx(lost_pct, abs=3)
    assert source["series_resistance"] == "yes" and curve["expected_v"]
    assert source["counts"] == {
        "modules": 8,
        "modules_basis": "set",
        "strings": 1,
        "strings_basis": "guessed",
    }
    for said in (command(wired, "status").out, wired.type("status\r")):
        assert "verdicts rest on the data sheet" in said
        assert "Modules in series: 8, as set. Strings in parallel: 1, guessed" in said


def test_a_corrected_count_takes_back_what_the_wrong_one_raised():
    sensors = {"sensors": Sensors(temperature=True).model_dump()}
    wired = Wired(design=sensors, datasheet=FIGURES, modules1=12, **QUICK)
    wired.run(115)
    assert source_of(wired)["alarms"]
    wired.unlock()
    wired.device.write("Modules", 4)
    wired.run(15)
    source = source_of(wired)
    assert not source["alarms"] and "misfit" in source["blind_spots"]
    assert wired.events("recommissioning") == ["data sheet"]


def test_the_warning_survives_restarts_and_reaches_every_reader(command, tmp_path):
    def boot(**settings):
        return Wired(corroded(), design={"state_folder": str(tmp_path)}, **settings)

    def save(wired):
        for file in (wired.app.inputs[0].file, wired.app.configuration.file):
            file.changed(urgent=True)
        wired.run(2)

    wired = boot(datasheet=FIGURES, modules1=8, **QUICK)
    wired.run(95)
    save(wired)
    assert not [each for each in source_of(wired)["alarms"] if each["fault"] == "faulty_start"]
    wired = boot()
    wired.run(65)  # too few sweeps by themselves
    events = [event_text(event) for event in Readout(wired.device).events()]
    assert "alarm: The array looked faulty from the start" in events
    wired.run(200)
    assert "commission --restart 1" in command(wired, "config", "strings1=1").err

    wired.run(2)
    wired = boot()
    wired.run(100)
    readout, page = Readout(wired.device), tmp_path / "report.html"
    assert [each["fault"] for each in source_of(wired)["alarms"]] == ["faulty_start"]
    write_device(page, readout.status(), [None], [[]], [[]], [{}], [])
    commands = [command(wired, name).out for name in ("status", "commission")]
    for said in (*commands, wired.type("status\r"), page.read_text()):
        assert WARNING in said and "thermal camera" in said and "commission again" in said
