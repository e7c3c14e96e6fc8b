"""F4 to F7 are faults that other products shipped."""

import numpy as np
import pytest

from support.rig import ISC, VOC, Stand, table

FULL = table().pmp


def total_watts(stand, seconds):
    before = sum(converter.joules for converter in stand.rig.converters)
    stand.run(seconds)
    return (sum(converter.joules for converter in stand.rig.converters) - before) / seconds


def whole_sweeps(stand):
    return [
        verdict for verdict in stand.verdicts if "under a limit" not in (verdict["reason"] or "")
    ]


@pytest.mark.parametrize("tracker", ["impp", "po"])
@pytest.mark.parametrize("share", [0.0, 0.05, 0.5, 0.9])
def test_a_power_limit_is_held_and_lifted(share, tracker):
    stand = Stand(tracker=tracker, sweep_interval_s=20)
    stand.run(10)
    stand.app.budget.set_power_limit(share * FULL)
    stand.run(0.3)
    seen = stand.watch()
    assert stand.run(120) == pytest.approx(0.99 * share * FULL, abs=0.015 * FULL)
    assert seen.most_watts() < (share + 0.01) * FULL
    assert whole_sweeps(stand) == [] and stand.events("fault") == []
    stand.app.budget.set_power_limit(None)
    stand.run(5)
    assert stand.efficiency(5) > 0.99


def test_a_limit_holds_from_the_first_command_and_through_rising_light():
    stand = Stand(table(300))
    stand.app.budget.set_power_limit(0.25 * FULL)
    seen = stand.watch()
    stand.run(5)
    stand.run(10, to=table(1100))
    assert seen.most_watts() < 1.06 * 0.25 * FULL


def test_a_limit_above_the_peak_costs_nothing_and_lets_sweeps_through():
    stand = Stand()
    stand.app.budget.set_power_limit(1.08 * FULL)
    stand.run(10)
    assert stand.efficiency(600) > 0.998
    assert [verdict["shading"] for verdict in stand.verdicts] == ["no"]


@pytest.mark.parametrize("tracker", ["impp", "po"])
def test_no_sweep_or_scan_passes_through_a_peak_that_is_above_the_limit(tracker):
    shaded = table(shaded=6)
    stand = Stand(shaded, tracker=tracker, sweep_interval_s=10)
    limit = 0.7 * shaded.pmp  # above the peak next to Voc, below the one further down
    stand.app.budget.set_power_limit(limit)
    seen = stand.watch()
    stand.run(60)
    assert np.median([stand.run(1) for _ in range(20)]) > 0.98 * limit  # between the sweeps
    assert seen.most_watts() <= 1.005 * limit
    assert whole_sweeps(stand) == []


def test_sweeps_under_a_shared_limit_never_pass_it():
    stand = Stand(inputs=3, sweep_interval_s=10)
    stand.app.budget.set_power_limit(1.5 * FULL)
    stand.run(29)
    assert max(total_watts(stand, 0.02) for _ in range(1000)) < 1.505 * FULL
    assert len(stand.verdicts) == 6 and whole_sweeps(stand) == []


def test_inputs_share_one_limit():
    stand = Stand(inputs=3, sweep_interval_s=0)
    stand.app.budget.set_power_limit(1.5 * FULL)
    stand.run(10)
    for _ in range(100):
        assert 1.45 * FULL < total_watts(stand, 0.35) < 1.505 * FULL


@pytest.mark.parametrize("share", [0.6, 0.97])
def test_the_current_limit_holds_in_tracking_and_in_sweeps(share):
    limit = share * table().current[0]
    stand = Stand(limits={"max_amps": limit, "max_isc": 1.5 * ISC}, sweep_interval_s=10)
    stand.run(100)
    assert 0.95 * limit < stand.converter.most_amps < 1.02 * limit  # the ripple's crests too
    assert whole_sweeps(stand) == [] and stand.events("fault") == []


@pytest.mark.parametrize(
    ("quantity", "halfway", "beyond", "why"),
    [
        ("heatsink", 90.0, 101.0, "overtemperature"),
        ("bus", 1.075 * 1.25 * VOC, 1.11 * 1.25 * VOC, "bus overvoltage"),
    ],
)
def test_heat_and_a_rising_bus_taper_the_power_and_then_stop_it(quantity, halfway, beyond, why):
    stand = Stand(board={"bus_ripple": 0.0}, limits={"max_watts": FULL})
    normal = getattr(stand.board, quantity)
    setattr(stand.board, quantity, halfway)
    stand.run(5)
    assert stand.run(5) == pytest.approx(FULL / 2, rel=0.03)
    setattr(stand.board, quantity, beyond)
    stand.run(0.1)
    assert not stand.converter.enabled
    assert stand.run(60) < 0.001 * FULL and stand.events("fault") == [why]
    setattr(stand.board, quantity, normal)
    stand.run(5)
    assert stand.efficiency(5) > 0.97


def test_f4_a_sweep_that_trips_a_limit_is_cancelled_and_retries_back_off():
    stand = Stand(tracker="po", sweep_interval_s=10)
    trips = []

    def bus_volts():  # the bus rings whenever a sweep gets far down
        if stand.input.state == "sweep" and stand.converter.volts < 0.4 * VOC:
            trips.append(stand.rig.now_ms / 1000)
            return 2 * VOC
        return stand.board.bus

    stand.board.bus_volts = bus_volts
    assert stand.efficiency(2400) > 0.95
    gaps = np.diff(trips)
    assert 4 <= len(trips) <= 6 and all(gaps[1:] > 1.7 * gaps[:-1])
    assert stand.verdicts == [] and set(stand.events("fault")) == {"bus overvoltage"}


def test_f5_no_setting_and_no_lasting_fault_moves_a_hard_limit():
    stand = Stand(limits={"max_watts": 0.6 * FULL})
    before = dict(vars(stand.stage.limits))
    stand.app.budget.set_power_limit(10 * FULL)
    with pytest.raises(ValueError, match="unknown setting"):
        stand.app.settings.update({"max_watts": 5000})
    for wrong in (-1.0, float("nan")):
        with pytest.raises(ValueError, match="power limit"):
            stand.app.budget.set_power_limit(wrong)
    seen = stand.watch()
    for heatsink in [120.0, 40.0] * 5:
        stand.board.heatsink = heatsink
        stand.run(100)
    assert 0.57 * FULL < seen.most_watts() < 0.603 * FULL
    assert vars(stand.stage.limits) == before


@pytest.mark.parametrize("tracker", ["impp", "po"])
def test_f6_the_floor_of_a_board_fed_by_its_own_panel_holds(tracker):
    floor = 0.45 * VOC  # the duty limit would allow far less
    limits = {"min_volts": floor, "start_volts": 1.1 * floor}
    stand = Stand(limits=limits, tracker=tracker, sweep_interval_s=20)
    seen = stand.watch()
    for array in (table(), table(shaded=18, light=0.05), table(20)):
        stand.jump(array)
        stand.run(60)
    assert floor <= min(stand.commands) < 1.02 * floor
    assert min(seen.volts) > 0.99 * floor  # ripple takes it under by less than that


@pytest.mark.parametrize(
    "board", [{"wide_step_lsb": 9}, {"reference_sag": 0.03}, {"adc_bits": 9, "noise_lsb": 0.1}]
)
def test_f7_adc_steps_and_a_sagging_reference_are_no_shading(board):
    stand = Stand(board=board, sweep_interval_s=10, commissioning_sweeps=30)
    stand.run(3)  # so that the light changes between the sweeps
    for g in np.random.default_rng(0).uniform(560, 1100, 90):
        stand.run(1, to=table(g))
        stand.run(9)
    assert sum(verdict["pid"] == "no" for verdict in stand.verdicts) > 40
    assert [verdict["findings"] for verdict in stand.verdicts if verdict["findings"]] == []
    stand.jump(table(shaded=3, light=0.6))
    stand.run(25)
    assert stand.verdicts[-1]["shading"] == "yes"


def test_a_limit_that_the_voltage_ceiling_cannot_hold_switches_the_stage_off():
    stand = Stand(table(20), limits={"max_volts": 1.01 * table().voc})
    stand.run(10)
    stand.jump(table())
    assert stand.run(2) > 0.9 * FULL
    stand.app.budget.set_power_limit(0.0)
    stand.run(0.3)
    assert stand.run(60) < 0.001 * FULL and not stand.converter.enabled


def test_a_restart_does_not_empty_the_capacitor_through_the_inductor():
    stand = Stand(board={"capacitance_uf": 220.0})
    stand.run(30)
    stand.board.heatsink = 120.0
    stand.run_until("fault")
    stand.board.heatsink = 40.0
    stand.watch()
    stand.run(10)
    assert stand.input.state == "track"
    assert stand.converter.most_amps <= stand.input.limits.max_amps
