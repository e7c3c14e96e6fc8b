import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ivwatch.diagnosis.verdict import FAULTS
from ivwatch_sim.runtimes import launch, pack
from ivwatch_sim.target.slices import finish
from support.curves import commissioned, curve, named, points, shaded_points, sound_conditions

KINDS = [
    points(),
    points(ohms=0.2),
    points(shunt=40),
    points(cells=50),
    shaded_points(),
    points(g=300),
]
SOUND = [points(g, t) for g, t in sound_conditions(12)]
MONITOR = commissioned()

any_float = st.floats() | st.sampled_from([0.0, 1.0, 1e-9, 1e9]) | st.floats(-1, 40)
sensor = st.none() | any_float | st.floats(400, 1300)
scattered = st.lists(st.tuples(any_float, any_float), max_size=40).map(
    lambda pairs: tuple(zip(*pairs, strict=True)) or ((), ())
)
on_a_grid = st.lists(
    st.tuples(st.integers(0, 4), st.integers(-1, 3)), min_size=10, max_size=30
).map(lambda pairs: tuple(np.array(pairs, dtype=float).T * [[9], [3]]))


@st.composite
def mangled(draw):
    v, i = (values.copy() for values in draw(st.sampled_from(KINDS)))
    for _ in range(draw(st.integers(0, 4))):
        start, stop = sorted(draw(st.tuples(st.integers(0, 100), st.integers(0, 100))))
        draw(st.sampled_from([v, i]))[start:stop] = draw(any_float)
    start, step = draw(st.integers(0, 90)), draw(st.integers(1, 6))
    stop = draw(st.integers(start, 130))
    return v[start:stop:step], i[start:stop:step]


any_points = scattered | on_a_grid | mangled()


@pytest.mark.filterwarnings("error")
@given(any_points, sensor, sensor)
def test_no_array_of_floats_raises_or_yields_a_non_finite_number(v_i, g, t):
    verdict = finish(MONITOR.examine(curve(v_i, g, t, 1000)))
    json.dumps(verdict.as_dict(), allow_nan=False)
    assert verdict.enabled or (verdict.reason and not verdict.findings)


@given(st.lists(st.tuples(any_points, sensor, sensor), max_size=5))
def test_nothing_offered_to_commissioning_raises(offers):
    monitor = commissioned([curve(*offer) for offer in offers])
    verdict = finish(monitor.examine(curve(points(), 1000, 45)))
    json.dumps(verdict.as_dict(), allow_nan=False)


def test_no_array_of_floats_raises_in_any_runtime(runtime):
    """MicroPython raises where NumPy only warns, and its ulab is another implementation."""
    with launch(runtime) as interpreter:
        interpreter.call("open_file_diagnosis")
        interpreter.call("learn", [[pack(v), pack(i), 900, 40, None] for v, i in SOUND])
        assert interpreter.call("commission") == len(SOUND)

        @given(any_points)
        def check(v_i):
            (verdict,) = interpreter.call("examine", [[pack(v_i[0]), pack(v_i[1]), 900, 40, 0]])
            assert verdict["enabled"] or verdict["reason"]

        check()


def states(volts, amps):
    monitor = commissioned([curve((v * volts, i * amps)) for v, i in SOUND])
    verdicts = [finish(monitor.examine(curve((v * volts, i * amps)))) for v, i in KINDS]
    assert [len(named(verdict)) for verdict in verdicts] == [0, 1, 1, 1, 1, 0]
    return [[verdict.state(fault) for fault in FAULTS] for verdict in verdicts]


UNSCALED = states(1, 1)


@given(st.floats(-3, 3), st.floats(-4, 4))
def test_scaling_volts_or_amps_changes_no_verdict(log_volts, log_amps):
    assert states(10**log_volts, 10**log_amps) == UNSCALED
