import pytest

from ivwatch_tools.bench.mppt.cases import cases, shipped_day, static
from ivwatch_tools.bench.mppt.command import sweep_loss
from ivwatch_tools.bench.mppt.comparison import OURS, run_tracker, score_run, summary


@pytest.mark.parametrize(
    ("case", "target"),
    [
        ("moving shade", 0.997),
        ("constant shade", 0.999),
        ("EN 50530 10-50 %", 0.995),
        ("EN 50530 30-100 %", 0.995),
        ("static, European", 0.999),
        ("broken cloud", 0.995),
    ],
)
def test_the_tracker_meets_its_target(data, case, target):
    scored = summary([score_run(build()) for build in cases()[case]])
    assert target <= scored["efficiency"] < 1
    assert scored["scans_per_hour"] < 120


def test_in_random_shade_it_loses_under_half_of_the_best_baseline_s_loss(ivwatch, data):
    (figures,) = ivwatch("bench", "mppt", "--quick", "--json").json
    assert figures["cases"]["random shade"][OURS]["worst"] >= 0.99
    assert figures["loss_over_best_baseline"] <= 0.5
    assert all(scored["efficiency"] > 0.97 for scored in figures["cases"]["broken cloud"].values())


def test_sweeps_cost_little_of_a_clear_day():
    assert 0.0001 < sweep_loss() <= 0.0003


def test_the_shaded_day_traps_perturb_and_observe_as_in_the_thesis():
    assert run_tracker(shipped_day("constant-shade"), ("P&O", 4)).tracking_efficiency < 0.8


def test_available_energy_is_the_peak_power_times_the_time():
    run = static(0.5)
    assert score_run(run).available_wh == pytest.approx(run.frames[0].tables[0].pmp / 6)
