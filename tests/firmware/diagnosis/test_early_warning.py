import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ivwatch.diagnosis.loss_history import ROWS, LossHistory
from ivwatch.diagnosis.monitor import Monitor
from ivwatch.diagnosis.pool import Pool
from ivwatch.store import state
from ivwatch_sim.target.slices import finish
from support.curves import commissioned, curve, named, points

HOURS = np.arange(9, 15, 1 / 3)


def day(monitor, number, light=1.0, **faults):
    """Returns how many of its sweeps named a fault."""
    flagged = 0
    for hour in HOURS:
        g = 1000 - 40 * (hour - 12) ** 2
        one = curve(points(light * g, count=60, **faults), g, 45, round(hour * 3600))
        one.day = number
        flagged += bool(named(finish(monitor.examine(one))))
    return flagged


@pytest.mark.parametrize(
    ("fault", "size"), [("series_resistance", {"ohms": 0.027}), ("pid", {"shunt": 170})]
)
def test_a_fault_too_small_for_one_sweep_alarms_after_three_days_and_clears(fault, size):
    events = []
    monitor = commissioned(events=events)
    assert sum(day(monitor, number, **size) for number in range(3)) == 0
    assert not monitor.alarms.active
    for number in range(3, 6):
        day(monitor, number, **size)
    assert monitor.alarms.active[fault]["power_loss_pct"] == pytest.approx(0.75, abs=0.25)
    for number in range(6, 10):
        day(monitor, number)
    assert events[1:] == [("alarm", fault), ("cleared", fault)]


def test_the_evidence_survives_a_restart_each_night(tmp_path):
    monitor, path = commissioned(), str(tmp_path / "input1.bin")
    for number in range(4):
        day(monitor, number, shunt=170)
        state.save(path, monitor)
        monitor = Monitor(lambda kind, detail: None)
        state.load(path, monitor)
    assert set(monitor.alarms.active) == {"pid"} and monitor.early.history.count == 3


def test_a_lasting_loss_that_no_rule_names_alarms_as_such():
    monitor = commissioned()
    for number in range(4):
        day(monitor, number, light=0.965)
    assert set(monitor.alarms.active) == {"unexplained_loss"}


def test_the_trend_is_that_of_the_fault():
    monitor = commissioned()
    for number in range(0, 60, 4):
        day(monitor, number, ohms=0.002 * number)
    watts = [np.max(np.prod(points(ohms=ohms, count=2000), axis=0)) for ohms in (0, 0.002 * 30.4)]
    rate, sigma = monitor.early.history.trend()
    assert rate == pytest.approx(1 - watts[1] / watts[0], rel=0.1) and sigma < rate / 10


@given(st.integers(1, 400))
def test_a_pool_s_median_is_that_of_the_whole_day(count):
    pool = Pool(2)
    for sweep in range(count):
        pool.add([sweep, -1.0])
    assert pool.medians() == [pytest.approx(count / 2, abs=1 + count / 12), -1.0]


def test_the_history_holds_25_years_in_its_rows_and_keeps_their_mean():
    history, days = LossHistory(), range(0, 25 * 365, 3)
    for number in days:
        history.today = number
        history.add(number, [number / 1e5, 0, 0, 0, 0])
    rows = [history.row(back) for back in range(ROWS)]
    assert history.row(ROWS) is None and sum(row[1] for row in rows) == len(days)
    assert [row[1] for row in rows[:3]] == [1, 1, 1]
    for ago, _, parts in rows:
        assert parts[0] == pytest.approx((history.today - ago) / 1e5, rel=1e-3)
