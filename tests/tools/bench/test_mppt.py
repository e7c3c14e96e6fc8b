import pytest

from ivwatch_tools.bench.mppt import situations
from ivwatch_tools.bench.mppt.cases import (
    MODULE_CONVERTER,
    PICO,
    cases,
    ramp,
    ramp_rows,
    shipped_day,
    static,
    steady,
)
from ivwatch_tools.bench.mppt.command import sweep_loss
from ivwatch_tools.bench.mppt.comparison import OURS, run_tracker, score_run, summary
from ivwatch_tools.bench.mppt.losses import WRONG_HILL, loss_shares


@pytest.mark.parametrize(
    ("board", "case", "target"),
    [
        (PICO, "moving shade", 0.997),
        (PICO, "EN 50530 30-100 %", 0.998),
        (PICO, "static, European", 0.999),
        (MODULE_CONVERTER, "static, European", 0.999),
        (MODULE_CONVERTER, "broken cloud", 0.995),
    ],
)
def test_the_tracker_meets_its_target(data, board, case, target):
    scored = summary([score_run(build()) for build in cases(board)[case]])
    assert target <= scored["efficiency"] < 1
    assert scored["scans_per_hour"] < 200


def test_in_random_shade_it_loses_less_than_every_baseline(ivwatch, data):
    (figures,) = ivwatch("bench", "mppt", "--quick", "--json").json
    assert figures["cases"]["random shade"][OURS]["worst"] >= 0.99
    ratios = figures["loss_over_baselines"]
    assert figures["loss_over_best_baseline"] == max(ratios.values()) < 1
    assert max(ratio for name, ratio in ratios.items() if name != "fast scan") <= 0.5
    assert all(scored["efficiency"] > 0.97 for scored in figures["cases"]["broken cloud"].values())


def test_sweeps_cost_little_of_a_clear_day():
    assert 0.00005 < sweep_loss() <= 0.0002


def test_the_shaded_day_traps_perturb_and_observe_as_in_the_thesis():
    day = shipped_day(PICO, "constant-shade")
    assert run_tracker(day, ("P&O", 4), control_period_ms=2000).tracking_efficiency < 0.8


def test_available_energy_is_the_peak_power_times_the_time():
    run = static(PICO, 0.5)
    assert score_run(run).available_wh == pytest.approx(run.frames[0].tables[0].pmp / 6)


def test_the_places_where_energy_goes_add_up_to_the_loss():
    run = steady(PICO, situations.three_peaks())
    shares = loss_shares(run)
    assert sum(shares.values()) == pytest.approx(1 - run_tracker(run).tracking_efficiency, rel=0.01)
    assert shares["scans"] > shares[WRONG_HILL] > 0


@pytest.mark.parametrize(
    ("name", "figure", "least", "most"),
    [
        ("Voc 406 V, bus 400 V", "efficiency", 0.995, 1),
        ("Vmp above a bus of 320 V", "efficiency", 0.995, 1),
        ("limit of 500 W, reference 1.5 % low", "of_the_limit", 0.95, 1),
        ("limit of 200 W, reference 1.5 % low", "of_the_limit", 0.95, 1),
        ("470 uF", "inductor_amps", 9, 13),
        ("ammeter in the inductor, 220 uF, 100 W/m2", "efficiency", 0.995, 1),
        ("plain duty, sun", "efficiency", 0.995, 1),
        ("plain duty, three peaks", "efficiency", 0.993, 1),
    ],
)
def test_a_hard_stage_meets_its_target_with_no_fault(name, figure, least, most):
    figures = situations.SITUATIONS[name](0)
    assert least <= figures[figure] <= most and figures["faults"] == 0


def test_an_ammeter_pin_at_zero_volts_stops_the_stage_and_is_logged():
    figures = situations.ammeter_pin_at_zero(0)
    assert not figures["stage_on"] and 0 <= figures["logged_after_s"] <= 2


def test_on_noisy_ramps_it_is_not_behind_perturb_and_observe(data):
    run = ramp(PICO, ramp_rows("30-100")[0], **situations.NOISY)
    ours, *rivals = (
        summary([score_run(run, tracker)])["efficiency"]
        for tracker in [(OURS, 0), ("P&O", 4), ("P&O", 8)]
    )
    assert ours >= max(0.998, max(rivals) - 0.0002)
