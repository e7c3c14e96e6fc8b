import re
import subprocess
import time
from pathlib import Path

import pytest
import serial
from sunspec2 import device as definitions
from sunspec2.modbus import client

from ivwatch_sim.frames import scenario_frames
from ivwatch_sim.scenario import load

DOCS = Path(__file__).parents[3] / "docs"
SCENARIO = """
start_h = 12
[array]
inputs = {inputs}
[board]
module_converter = {module}
[sensors]
irradiance = {module}
temperature = {module}
irradiance_noise = 0.0
temperature_noise_k = 0.0
"""


@pytest.mark.parametrize(("inputs", "module"), [(1, True), (3, False)])
def test_pysunspec2_decodes_every_model_and_finds_the_simulator_s_truth(
    serve, tmp_path, monkeypatch, inputs, module
):
    path = tmp_path / "noon.toml"
    path.write_text(SCENARIO.format(inputs=inputs, module=str(module).lower()))
    served, truth = serve(path, "--tcp"), next(scenario_frames(load(path)))
    monkeypatch.setattr(definitions, "model_defs_path", [str(DOCS), *definitions.model_defs_path])
    if module:
        device = client.SunSpecModbusClientDeviceRTU(1, served["port"], baudrate=19_200, timeout=3)
    else:
        port = int(served["tcp"].rpartition(":")[2])
        device = client.SunSpecModbusClientDeviceTCP(1, "127.0.0.1", port, timeout=3)
    device.scan()

    expected = [1, 160, *([302, 303, 502] if module else []), 64900, 64902, 64903, 64904, 120, 123]
    assert [model.model_id for model in device.model_list] == expected
    assert [model.error_info for model in device.model_list] == [""] * len(expected)
    assert device.common[0].SN.value == "SIM-0001"
    vendor = device.ivwatch[0]
    for table, mppt, source in zip(truth.tables, device.mppt[0].module, vendor.input, strict=True):
        assert mppt.DCW.cvalue == pytest.approx(table.pmp, rel=0.005)
        assert mppt.DCV.cvalue * mppt.DCA.cvalue == pytest.approx(table.pmp, rel=0.005)
        assert mppt.DCWH.cvalue == pytest.approx(table.pmp * vendor.Uptime.value / 3600, abs=4)
        assert (mppt.DCSt.value, source.Shade.value) == (4, 1)
        assert source.curve.Voc.cvalue == pytest.approx(table.voc, rel=0.002)
        watts = [point.V.cvalue * point.A.cvalue for point in source.point]
        assert max(watts) == pytest.approx(table.pmp, rel=0.005)
    losses = device.ivwatch_loss[0].loss
    assert [(x.Degr.value, x.Blind.value, x.LossU.value) for x in losses] == [(0, 4, None)] * inputs
    assert (len(losses[-1].cost), len(losses[-1].period)) == (24, 32)
    stages = device.ivwatch_stage[0].stage
    assert [x.CmdErr.cvalue for x in stages] == pytest.approx([-1.0] * inputs, abs=0.3)
    assert {(x.Ammeter.value, x.Bypass.value, x.Unheld.value) for x in stages} == {(0, 0, 0)}
    assert all(0 < x.NoiseV.cvalue < 1 and x.Cap.value > 0 for x in stages)
    if module:
        assert device.irradiance[0].repeating[0].POAI.value == pytest.approx(
            truth.irradiance, abs=2
        )
        assert device.bom_temp[0].temp[0].TmpBOM.cvalue == pytest.approx(truth.temperature, abs=0.3)
        assert device.solar_module[0].Tmp.value == pytest.approx(truth.temperature, abs=0.8)
        assert device.mppt[0].module[0].Tmp.value == 40 != round(truth.temperature)  # the heatsink
        assert device.solar_module[0].InW.cvalue == pytest.approx(truth.tables[0].pmp, rel=0.005)

    for point, value in ((vendor.Unlock, served["unlock_code"]), (vendor.Name, "Barn")):
        point.value = value
        point.write()
    vendor.Name.value = ""
    vendor.Name.read()
    assert vendor.Name.value == "Barn"
    device.close()


def test_pysunspec2_sets_a_limit_on_micropython_and_sees_it_revert(serve, ivwatch, tmp_path):
    path = tmp_path / "inverter.toml"
    path.write_text("start_h = 12\n[board]\nac_phases = 3\n")
    served = serve(path, "--tcp", "--runtime", "micropython")
    port = "--port", served["port"]
    changes = "remote_control=1", "fallback_limit_w=600"
    (settings,) = ivwatch(
        "config", *port, "--unlock", served["unlock_code"], *changes, "--json"
    ).json
    assert settings["fallback_limit_w"] == 600

    tcp_port = int(served["tcp"].rpartition(":")[2])
    device = client.SunSpecModbusClientDeviceTCP(1, "127.0.0.1", tcp_port, timeout=3)
    device.scan()  # with no vendor model
    controls, inverter, dc = device.controls[0], device.models[103][0], device.mppt[0]

    def reaches(watts):
        for _ in range(1000):
            dc.read()
            inverter.read()
            shares = dc.module[0].DCW.cvalue / watts, inverter.W.cvalue / watts / 0.97
            if all(0.96 < share < 1.01 for share in shares):
                return True
            time.sleep(0.02)
        return False

    controls.WMaxLimPct.cvalue, controls.WMaxLim_Ena.value = 40, 1
    controls.write()
    assert reaches(0.4 * device.nameplate[0].WRtg.cvalue)
    controls.WMaxLimPct_RvrtTms.value = 1
    controls.write()
    assert reaches(600)
    controls.read()
    device.close()
    assert controls.WMaxLim_Ena.value == 0
    _, limit, *_ = ivwatch("status", *port).out.splitlines()
    assert limit.startswith("Power is limited to 600 W, by the setting fallback_limit_w")
    # The virtual meter reads one instant, which ripple moves by 5 % and a sweep by more.
    ac_lines = (ivwatch("status", *port).out.splitlines()[2] for _ in range(20))
    assert any(re.match(r"AC: 5\d\d W, 230.0 / 230.0 / 230.0 V, .* 50.00 Hz", x) for x in ac_lines)


def test_the_mbpoll_commands_in_the_docs_read_and_write(serve, program):
    served = serve()
    outputs = []
    for line in re.findall(r"^mbpoll .*", (DOCS / "modbus.md").read_text(), re.MULTILINE):
        words = line.partition("#")[0].replace("$PORT", served["port"]).split()
        done = subprocess.run([program("mbpoll"), *words[1:]], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        outputs.append(done.stdout)
    assert re.findall(r"0x\w+", outputs[0]) == ["0x5375", "0x6E53"]
    assert all("Written 1 references" in output for output in outputs[1:-1])
    assert re.search(r"\]:\s+1500\b", outputs[-1])


def test_a_plain_terminal_gets_the_console(serve):
    with serial.Serial(serve()["console"], timeout=5) as terminal:
        terminal.write(b"status\r")
        assert b"input 1: track, 26" in terminal.read_until(b"ivwatch> ")
