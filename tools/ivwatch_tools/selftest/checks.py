"""What the self-test must find: by pvlib for the module, and by CPython for the arithmetic."""

from dataclasses import dataclass

import numpy as np
from pvlib.pvsystem import i_from_v, v_from_i

from ivwatch.selftest import CASE_CELSIUS, CASES
from ivwatch.selftest import board as module
from ivwatch_tools.selftest.running import Results

_PARAMETERS = ("isc", "voc", "pmp")
_FROM_PVLIB, _FROM_HOST, _MODEL_FROM_PVLIB = 0.005, 0.001, 0.02
_FEWEST_REGISTERS = 250


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool
    found: str


def checks(results: Results, host: Results) -> list[Check]:
    done = [Check("no error or trip", not results["problems"], "; ".join(results["problems"]))]
    for (name, *circuit), case, twin in zip(CASES, results["cases"], host["cases"], strict=True):
        wanted = [] if name == "sound" else [name]
        right = case["found"] == wanted == twin["found"] and case.get("pmp") is not None
        done.append(Check(f"{name}: verdict", right, ", ".join(case["found"]) or "no fault"))
        found = [case.get(key) for key in _PARAMETERS]
        done.append(_near(f"{name}: Isc, Voc, Pmp by pvlib", found, _true(*circuit), _FROM_PVLIB))
        on_host = [twin[key] for key in _PARAMETERS]
        done.append(_near(f"{name}: the same on CPython", found, on_host, _FROM_HOST))
    sound = CASES[0][1:]
    tracked, modelled = [results["tracked_watts"]], [results["model_watts"]]
    done += [
        _near("tracked power by pvlib", tracked, _true(*sound)[2:], _FROM_PVLIB),
        _near("learned power by pvlib", modelled, _true(*sound, 0.8)[2:], _MODEL_FROM_PVLIB),
        _near("learned power on CPython", modelled, [host["model_watts"]], _FROM_HOST),
    ]
    count = results["registers"]
    whole = count == host["registers"] >= _FEWEST_REGISTERS
    return [*done, Check("Modbus map", whole, f"{count} registers read")]


def _near(name: str, found: list[float | None], wanted: list[float], share: float) -> Check:
    gap = float(np.max(np.abs(np.array(found, dtype=float) / wanted - 1)))
    return Check(name, gap <= share, f"{100 * gap:.3f} % off, of {100 * share:g} allowed")


def _true(series_ohm: float, shunt_ohm: float, shaded: float, suns: float = 1.0) -> list[float]:
    one_sun_knee = module.VOC + module.VOC_PER_KELVIN * (CASE_CELSIUS - 25)
    saturation = module.PHOTO_AMPS * np.exp(-one_sun_knee / module.DIODE_VOLTS)
    circuit = suns * module.PHOTO_AMPS, saturation, series_ohm, shunt_ohm, module.DIODE_VOLTS
    v = np.linspace(0, module.VOC, 20_000)
    i = i_from_v(v, *circuit)
    if shaded:
        i = np.linspace(i[0], 0, 20_000)
        dim = v_from_i(i, module.SHADED_LIGHT * circuit[0], *circuit[1:])
        share = module.SHADED_SHARE
        v = (1 - share) * v_from_i(i, *circuit) + share * np.maximum(dim, 0)
    return [i[0], float(np.interp(0, -i, v)), max(v * i)]
