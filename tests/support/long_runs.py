"""Settings for runs of days whose subject is not the tracker.

The global tracker's scans take most of such a run's time, and neither sweeps nor alarms need them.
The thesis's field test and the benchmarks' own runs keep that tracker.
"""

from ivwatch_sim.scenario import load

COARSE = {"control_period_ms": 10_000, "tracker": "po"}


def load_coarse(name):
    scenario = load(name)
    update = {"firmware": scenario.firmware | COARSE, "frame_s": 600.0}
    return scenario.model_copy(update=update)
