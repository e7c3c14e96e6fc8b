"""The JSON keys of the commands that need no board. Their numbers are free to get better."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from released.shapes import shape
from support.curves import points, record, shaded_points, sound_conditions, write_table
from support.modules import ISC, dark, light, write

SCENARIO = """
start_h = 9
end_h = 13
frame_s = 600
sensors = { irradiance = true, temperature = true }
firmware = { control_period_ms = 5000, sweep_interval_s = 300, commissioning_sweeps = 10 }
fault = [{ kind = "series_resistance", start_h = 11, ohms = 4.0 }]
"""
COMMANDS = {
    "demo": "demo --runtime cpython",
    "diagnose": "diagnose curves.csv --commission sound.csv",
    "diagnose-alone": "diagnose curves.csv",
    "diagnose-datasheet": "diagnose curves.csv --datasheet 9.7,39.7,9.2,32.6",
    "diagnose-peers": "diagnose sound.csv curves.csv --peers",
    "simulate": "simulate fault.toml",
    "simulate-curves": "simulate --curves sound.csv --hold 1",
    "model": "model log.csv --learn-days 3",
    "flash": "flash --board pico2_boost --out image",
    "selftest": "selftest --runtime cpython",
    "lab-light-dark": "lab light-dark module/light_96h.csv module/dark_96h.csv --cells 60"
    " --before module/light_0h.csv module/dark_0h.csv",
    "lab-power-loss": "lab power-loss module/dark_0h.csv module/dark_48h.csv module/dark_96h.csv"
    " --flash-before module/light_0h.csv --flash-after module/light_96h.csv --irradiance 200",
    "lab-power-loss-mechanical": "lab power-loss module/dark_0h.csv module/dark_96h.csv"
    " --mechanical --flash-before module/light_0h.csv --flash-after module/light_96h.csv",
    "lab-two-diode": "lab two-diode module/dark_0h.csv --cells 60",
    "lab-lifetime": "lab lifetime power.csv",
    "lab-arrhenius": "lab arrhenius lives.csv --at-hours 1000 --field-hours 50000",
    "lab-stc": "lab stc module/g800.csv --alpha 0.004 --beta -0.12 --trials 100 --nameplate 240",
    "lab-assess": "lab assess module --cells 60 --area 1.6",
    "lab-el": "lab el cracked.png --rows 2 --cols 3 --cropped --reference whole.png",
}


def write_curves(folder):
    sound = [record("early", points(g, t), g, t) for g, t in sound_conditions()]
    write_table(folder / "sound.csv", sound)
    kinds = {"a": points(), "b": points(ohms=0.5), "c": shaded_points(), "d": points(count=3)}
    write_table(folder / "curves.csv", [record(*kind, 1000, 45) for kind in kinds.items()])


def write_log(folder):
    times = pd.date_range("2025-06-01", periods=6 * 288, freq="5min")
    g = 1000 * np.sin(np.pi * (np.arange(len(times)) % 288 - 72) / 144).clip(0)
    t = 15 + 0.03 * g + np.random.default_rng(0).normal(0, 2, len(g))
    log = pd.DataFrame({"time": times, "p": 3 * g * (1.1 - 0.004 * t), "g": g, "t": t})
    log.round({"p": 1, "g": 1, "t": 1}).to_csv(folder / "log.csv", index=False)


def write_module(folder):
    """Data for every test of `lab assess`."""
    folder.mkdir()
    for hours in (0, 48, 96):
        write(folder / f"light_{hours}h.csv", light(rs=0.4 + hours / 300))
        write(folder / f"dark_{hours}h.csv", dark(rs=0.4 + hours / 300))
    for g in (200, 400, 600, 800, 1000):
        write(folder / f"g{g}.csv", light(isc=ISC * g / 1000), g=g, t=25)
    for celsius in (35, 45, 60):
        write(folder / f"warm{celsius}.csv", light(celsius=celsius), g=1000, t=celsius)
    for cell in (1, 2, 3):
        write(folder / f"cell_{cell}.csv", light(isc=0.2 * cell))
    (folder / "shunts.csv").write_text("cell,mv\n1,4.5\n2,4.5\n3,4.5\n4,75\n")
    (folder / "known.csv").write_text("ohm,mv\n10,90\n100,9\n1000,0.9\n")


def write_lives(folder):
    rows = [f"a,85,{hours},{250 - 0.002 * hours**2}" for hours in (0, 20, 40, 60, 90)]
    (folder / "power.csv").write_text("\n".join(["module,temp_c,hours,power", *rows]))
    rows = ["10,Failed,2,85", "25,Failed,1,85", "90,Failed,2,60", "200,Censored,1,60"]
    (folder / "lives.csv").write_text("\n".join(["hours,event,count,temp_c", *rows]))


def write_photographs(folder):
    grey = np.random.default_rng(0).normal(160, 5, (160, 240)).astype(np.uint8)
    Image.fromarray(grey).save(folder / "whole.png")
    grey[:80, :40] //= 8
    Image.fromarray(grey).save(folder / "cracked.png")


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    for fill in (write_curves, write_log, write_lives, write_photographs):
        fill(folder)
    write_module(folder / "module")
    Path(folder, "fault.toml").write_text(SCENARIO)
    return folder


@pytest.mark.parametrize("name", COMMANDS)
def test_keys_stay(name, ivwatch, inputs, monkeypatch, still_holds, request):
    monkeypatch.chdir(inputs)
    if name == "demo":
        request.getfixturevalue("coarse_scenarios")
    done = ivwatch(*COMMANDS[name].split(), "--json")
    assert done.code == 0, done.err
    still_holds(f"json/{name}", *shape(done.json))
