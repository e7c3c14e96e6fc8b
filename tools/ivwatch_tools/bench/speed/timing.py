"""One diagnosis on CPython, beside pvlib's ASTM E1036 and scikit-fuzzy."""

import time
import warnings

import numpy as np
from pvlib.ivtools.utils import astm_e1036

from ivwatch.curve.buffer import Curve
from ivwatch.diagnosis import rules
from ivwatch.diagnosis.judge import judge
from ivwatch.diagnosis.monitor import Monitor
from ivwatch.diagnosis.verdict import PID
from ivwatch_sim.target.slices import finish
from ivwatch_tools.bench.data import measured_curves
from ivwatch_tools.bench.speed.scikit_fuzzy import in_scikit_fuzzy

_EARLY = 300


def time_diagnosis(count: int) -> dict[str, float]:
    """Median times a curve. The others get our indicators free, and run only three rule bases."""
    records = measured_curves("sandia-outdoor")
    curves = [Curve(list(r.v), list(r.i), r.irradiance, r.temperature) for r in records]
    monitor = Monitor(lambda kind, detail: None)
    for curve in curves[:_EARLY]:
        monitor.learn(curve, finish(judge(curve, None)))
    finish(monitor.finish_commissioning())
    controllers = [
        in_scikit_fuzzy(each) for each in (rules.UNEVEN_LIGHT, rules.SERIES_RESISTANCE, rules.PID)
    ]

    seconds = []
    for record, curve in zip(records[_EARLY:], curves[_EARLY:], strict=True):
        started = time.process_time()
        verdict = finish(judge(curve, monitor.baseline))
        judged = time.process_time()
        if PID not in verdict.findings:  # only a full diagnosis counts
            continue
        with warnings.catch_warnings(action="ignore"):
            astm_e1036(record.v, record.i)
            measured = time.process_time()
            for controller, ranges in controllers:
                controller.inputs({name: verdict.indicators.get(name, 0.0) for name in ranges})
                controller.compute()
        seconds.append((judged - started, measured - judged, time.process_time() - measured))
        if len(seconds) == count:
            break
    ours, pvlib, fuzzy = map(float, 1000 * np.median(seconds, axis=0))
    return {
        "curves": len(seconds),
        "ivwatch_ms": ours,
        "astm_e1036_ms": pvlib,
        "scikit_fuzzy_ms": fuzzy,
        "ratio": (pvlib + fuzzy) / ours,
    }
