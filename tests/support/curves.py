"""Curves for tests: from pvlib's single-diode model, so independent of our simulator."""

import csv

import numpy as np
import pvlib

from ivwatch.curve.buffer import Curve
from ivwatch.diagnosis.judge import judge
from ivwatch.diagnosis.monitor import Monitor
from ivwatch_sim.target.slices import finish
from ivwatch_tools.readers import Record


def diode_parameters(g=1000.0, t=45.0, ohms=0.0, shunt=400.0, cells=60):
    share = cells / 60
    light, dark, series, leak, diode = pvlib.pvsystem.calcparams_desoto(
        g, t, 0.004, 1.55 * share, 9.0, 2e-10, shunt * share, 0.3 * share
    )
    return light, dark, series + ohms, leak, diode


def points(g=1000.0, t=45.0, count=100, **faults):
    """A 60-cell module."""
    parameters = diode_parameters(g, t, **faults)
    v = np.linspace(0, pvlib.pvsystem.v_from_i(0.0, *parameters), count)
    return v, pvlib.pvsystem.i_from_v(v, *parameters)


def degraded_points(current, voltage, g=1000.0, t=45.0, **faults):
    """Cells that have lost about these shares of their photocurrent and of their Voc."""
    light, dark, series, leak, diode = diode_parameters(g, t, **faults)
    parameters = light * (1 - current), dark * (light / dark) ** voltage, series, leak, diode
    v = np.linspace(0, pvlib.pvsystem.v_from_i(0.0, *parameters), 150)
    return v, pvlib.pvsystem.i_from_v(v, *parameters)


def shaded_points(g=1000.0, t=45.0, share=1 / 3, light=0.5, count=100):
    """`share` of the module gets `light` of the sun, behind a bypass diode."""
    bright, dim = diode_parameters(g, t), diode_parameters(g * light, t)
    i = np.linspace(bright[0], 0, 4000)
    v = (1 - share) * pvlib.pvsystem.v_from_i(i, *bright)
    v += share * np.maximum(pvlib.pvsystem.v_from_i(i, *dim), -1.5)
    even = np.linspace(0, v[-1], count)
    return even, np.interp(even, v, i)


def sound_conditions(count=40, seed=0):
    random = np.random.default_rng(seed)
    g = random.uniform(520, 1080, count)
    return list(zip(g, 15 + 0.03 * g + random.normal(0, 4, count), strict=True))


def curve(v_i, g=None, t=None, second=None):
    return Curve(list(v_i[0]), list(v_i[1]), g, t, second)


def sound_curves(sensors=True, **options):
    return [
        curve(points(g, t), *((g, t) if sensors else ())) for g, t in sound_conditions(**options)
    ]


def commissioned(curves=None, events=None):
    log = events if events is not None else []
    monitor = Monitor(lambda kind, detail: log.append((kind, detail)))
    for one in sound_curves() if curves is None else curves:
        monitor.learn(one, verdict_of(one))
    finish(monitor.finish_commissioning())
    return monitor


def verdict_of(one, monitor=None):
    return finish(judge(one, monitor.baseline if monitor else None))


def named(verdict):
    return {fault for fault in verdict.findings if verdict.state(fault) == "yes"}


def record(name, v_i, g=None, t=None, time=None):
    return Record(name, *v_i, g, t, time)


def write_table(path, records):
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["curve", "time", "g", "t", "v", "i"])
        for r in records:
            lists = [" ".join(f"{x:.6g}" for x in values) for values in (r.v, r.i)]
            writer.writerow([r.name, r.time, r.irradiance, r.temperature, *lists])
    return path
