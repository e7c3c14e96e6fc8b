import copy
import pickle

import numpy as np
import pytest

from ivwatch.diagnosis.siblings import Siblings
from ivwatch_sim.target.slices import finish
from support.curves import (
    commissioned,
    curve,
    points,
    shaded_points,
    sound_conditions,
    sound_curves,
)

SWEEP_HOURS = np.arange(9, 15, 1 / 6)


def feed(monitor, one):
    verdict = finish(monitor.examine(one))
    monitor.learn(one, verdict)
    return verdict


def day(monitor, array):
    """`array(hour, g)` gives the points. Returns the alarms that stand in the evening."""
    for hour in SWEEP_HOURS:
        g = 1000 - 40 * (hour - 12) ** 2
        feed(monitor, curve(array(hour, g), g, 45, round(hour * 3600)))
    return set(monitor.alarms.active)


def sound(hour, g):
    return points(g)


def test_an_alarm_latches_and_clears_over_several_sweeps():
    events = []
    monitor = commissioned(events=events)
    faulty, good, dim = (curve(kind) for kind in (points(ohms=0.3), points(), points(200)))
    for one in [faulty, good] * 10 + [faulty] * 5:
        feed(monitor, one)
    assert not monitor.alarms.active
    feed(monitor, faulty)
    for one in [dim] * 20 + [curve(shaded_points())] + [good] * 5:
        feed(monitor, one)
    assert monitor.alarms.active["series_resistance"]["added_ohms"] == pytest.approx(0.3, rel=0.1)
    feed(monitor, good)
    assert events[1:] == [("alarm", "series_resistance"), ("cleared", "series_resistance")]


@pytest.mark.parametrize("sensors", [True, False])
def test_the_baseline_never_learns_a_slowly_growing_fault(sensors):
    monitor = commissioned(sound_curves(sensors))
    before = pickle.dumps(monitor.baseline.trends)
    conditions = sound_conditions(1500, seed=9)
    for ohms, (g, t) in zip(np.linspace(0, 0.1, 1500), conditions, strict=True):
        feed(monitor, curve(points(g, t, ohms=ohms, count=50), *((g, t) if sensors else ())))
    assert monitor.alarms.active["series_resistance"]["added_ohms"] == pytest.approx(0.1, rel=0.15)
    assert pickle.dumps(monitor.baseline.trends) == before


def test_a_baseline_from_overcast_days_is_learned_again_in_sunshine():
    events = []
    monitor = commissioned([curve(points(g / 4, 15)) for g, _ in sound_conditions()], events)
    for one in sound_curves(sensors=False):
        assert feed(monitor, one).state("series_resistance") != "yes"
    assert events[-1][0] == "recommissioning" and monitor.commissioning.kept > 20


def test_a_step_that_returns_at_the_same_hours_is_a_shadow():
    def chimney(hour, g):
        return shaded_points(g) if 10 <= hour < 12 else points(g)

    monitor = commissioned()
    assert day(monitor, chimney) == set()
    assert day(monitor, chimney) == {"shadow"}
    for _ in range(2):
        alarms = day(monitor, sound)
    assert alarms == set()


def test_steps_at_other_hours_each_day_are_no_pattern():
    monitor = commissioned()
    for start in (9.5, 11, 13):
        alarms = day(
            monitor, lambda h, g, s=start: shaded_points(g) if s <= h < s + 1 else points(g)
        )
        assert alarms == set()


def test_a_step_that_stays_is_told_from_a_shadow_that_lasts_all_day():
    events = []
    monitor = commissioned(events=events)
    assert day(monitor, lambda hour, g: shaded_points(g)) == {"shading"}
    assert day(monitor, lambda hour, g: shaded_points(g)) == {"shading", "fixed_step"}
    assert day(monitor, sound) == set()
    assert ("alarm", "shadow") not in events

    for _ in range(2):
        alarms = day(monitor, lambda hour, g: shaded_points(g, share=0.1 + (hour - 9) / 10))
    assert alarms == {"shading", "shadow"}


@pytest.mark.parametrize("loss", [0.05, 0.15])
def test_even_dirt_that_stays_is_soiling_and_rain_clears_it(loss):
    monitor = commissioned()
    for _ in range(2):
        alarms = day(monitor, lambda hour, g: points(g * (1 - loss)))
    assert alarms == {"soiling"}
    assert monitor.alarms.active["soiling"]["power_loss_pct"] == pytest.approx(100 * loss, abs=0.5)
    corroded = day(monitor, lambda hour, g: points(g * (1 - loss), ohms=0.15))
    assert corroded == {"soiling", "series_resistance"}
    assert day(monitor, sound) == set()


def lagging_after(first, later):
    """Each argument gives input 1's light over input 2's, by the hour."""
    monitor = commissioned(sound_curves(sensors=False))
    monitors = [monitor, copy.deepcopy(monitor)]
    siblings = Siblings(monitors)
    for ratio in (first, first, later):
        for hour in SWEEP_HOURS:
            pair = (points(800 * ratio(hour)), points(800))
            siblings.compare([feed(m, curve(p)) for m, p in zip(monitors, pair, strict=True)])
    return ["lagging" in one.alarms.active for one in monitors]


def test_an_input_that_falls_behind_its_sibling_is_named():
    assert lagging_after(lambda hour: 0.8, lambda hour: 0.8) == [False, False]
    assert lagging_after(lambda hour: 0.8, lambda hour: 0.72) == [True, False]


def test_inputs_that_face_different_ways_are_not_compared():
    assert lagging_after(lambda h: 1 + (12 - h) / 12, lambda h: 0.8 + (12 - h) / 12) == [False] * 2
