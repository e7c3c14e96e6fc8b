from pathlib import Path

import pytest
import serial
from sunspec2 import device as definitions
from sunspec2.modbus import client

from ivwatch.comms.table import ALARMS
from ivwatch_sim.scenario import SHIPPED

DOCS = Path(__file__).parents[3] / "docs"


def test_the_night_s_result_reaches_the_registers_console_and_report(
    serve, ivwatch, tmp_path, monkeypatch
):
    text = (SHIPPED / "cracked-module.toml").read_text().replace("start_h = 53", "start_h = 28")
    (tmp_path / "s.toml").write_text(text.replace("= 5000", "= 10000"))
    served = serve(tmp_path / "s.toml", "--at", 80, "--runtime", "cpython")
    (source,) = ivwatch("status", "--port", served["port"], "--json").json[0]["inputs"]
    dark, (alarm,) = source["dark"], source["alarms"]
    assert (dark["mode"], alarm["cause"]) == ("cracks", "cracks")
    assert dark["changes_pct"]["jloss_b"] > 100 and -9 < dark["changes_pct"]["pmax"] < -5
    assert "Dark I-V: cracks; the power fell" in ivwatch("status", "--port", served["port"]).out

    ivwatch("report", "--port", served["port"], "--out", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert "from cracked cells" in page and "Dark current against" in page and "PID in" not in page

    with serial.Serial(served["console"], timeout=5) as terminal:
        terminal.write(b"dark\r")
        answer = terminal.read_until(b"JLoss-B is").decode()
    assert "input 1: cracks" in answer and "JLoss-B is" in answer

    monkeypatch.setattr(definitions, "model_defs_path", [str(DOCS), *definitions.model_defs_path])
    device = client.SunSpecModbusClientDeviceRTU(1, served["port"], baudrate=19_200, timeout=3)
    device.scan()
    night = device.ivwatch_dark[0].night[0]
    assert (night.Mode.value, night.VdMax.cvalue) == (4, pytest.approx(dark["vd_max"]))
    assert 9 < max(point.A.cvalue or 0 for point in night.dark) < 12
    cost = device.ivwatch_loss[0].loss[0].cost[ALARMS.index("damage")].Cost.cvalue
    assert cost == pytest.approx(alarm["size"]["power_loss_pct"])
    device.close()
