import pickle

import numpy as np
import pytest

from ivwatch.diagnosis.commissioning import Commissioning
from support.curves import (
    commissioned,
    curve,
    named,
    points,
    shaded_points,
    sound_conditions,
    sound_curves,
    verdict_of,
)


def assert_sharp(monitor):
    """Sound stays sound, and a resistor that costs 2 % is found and sized."""
    for g, t in sound_conditions(10, seed=5):
        assert named(verdict_of(curve(points(max(g, 600), t)), monitor)) == set()
    verdict = verdict_of(curve(points(ohms=0.075)), monitor)
    assert verdict.findings["series_resistance"].size["added_ohms"] == pytest.approx(
        0.075, rel=0.15
    )


def bent(g, t, change):
    v, i = points(g, t)
    return v, i * np.linspace(1, 1 + change, len(v))


@pytest.mark.parametrize("sensors", [True, False])
def test_shaded_bent_and_odd_sweeps_do_not_spoil_the_baseline_even_when_they_come_first(sensors):
    spoilt = []
    for g, t in sound_conditions(8, seed=2):
        kinds = (shaded_points(g, t), bent(g, t, 0.1), bent(g, t, -0.08), points(g, t, ohms=0.4))
        spoilt += [curve(kind, *((g, t) if sensors else ())) for kind in kinds]
    assert_sharp(commissioned(spoilt + sound_curves(sensors)))


def test_uniformly_shaded_sweeps_do_not_hide_later_uniform_shade():
    dirty = [curve(points(0.8 * g, t), g, t) for g, t in sound_conditions(12, seed=2)]
    monitor = commissioned(dirty + sound_curves())
    assert named(verdict_of(curve(points(880), 1000, 45), monitor)) == {"shading"}


def test_dim_sweeps_are_forgotten_once_the_sun_comes_out():
    dim = [curve(points(g / 6, 15, shunt=30)) for g, _ in sound_conditions(150)]
    monitor = commissioned(dim + sound_curves(sensors=False))
    assert monitor.baseline.sweeps <= 40
    assert_sharp(monitor)


def test_one_wild_sweep_does_not_empty_the_sample():
    v, i = points()
    monitor = commissioned([*sound_curves(sensors=False), curve((v, 5 * i))])
    assert monitor.baseline.sweeps >= 40
    assert_sharp(monitor)


def test_a_single_sound_curve_finds_a_large_fault():
    monitor = commissioned([curve(points(900, 40))])
    assert named(verdict_of(curve(points(700, 55)), monitor)) == set()
    assert named(verdict_of(curve(points(1000, 45, ohms=0.3)), monitor)) == {"series_resistance"}


def test_memory_does_not_grow_with_the_number_of_sweeps():
    shapes = [verdict_of(one).shape for one in sound_curves()]
    learning, sizes = Commissioning(), []
    for repeats in (1, 100):
        for shape in shapes * repeats:
            learning.offer(shape, 900.0, 40.0)
        sizes.append(len(pickle.dumps(learning)))
    assert learning.accepted == 4040
    assert sizes[1] - sizes[0] < 8


def test_it_waits_for_a_range_of_light():
    learning = Commissioning()
    for _ in range(12):
        learning.offer(verdict_of(curve(points(900))).shape, None, None)
    assert not learning.ready(10)
    learning.offer(verdict_of(curve(points(600))).shape, None, None)
    assert learning.ready(10) and not learning.ready(14)
