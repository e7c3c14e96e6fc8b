import numpy as np
import pvlib
import pytest

from ivwatch.diagnosis.judge import judge
from ivwatch_sim.target.slices import finish
from ivwatch_tools.bench.circuit import Damage, MeasuredModule, peak_watts
from ivwatch_tools.bench.diagnosis.fault_injection import (
    MOST_FALSE_ALARMS,
    SENSORLESS_ALLOWANCE,
    TARGETS,
    InjectedFault,
)
from ivwatch_tools.bench.diagnosis.simulated import SimulatedArray, module_names
from ivwatch_tools.bench.diagnosis.small_faults import Run, watch
from ivwatch_tools.bench.diagnosis.trials import commissioned
from support.curves import diode_parameters, named, points, shaded_points


def test_a_seeded_part_of_the_benchmark_meets_the_table(ivwatch, data, tmp_path):
    (figures,) = ivwatch(
        "bench", "diagnosis", "--quick", "--json", "--plot", tmp_path / "roc.png"
    ).json
    assert len(figures["pooled"]) == 6
    for row in figures["pooled"]:
        wanted = TARGETS[row["fault"]][1] - (0 if row["sensors"] else SENSORLESS_ALLOWANCE)
        assert row["curves"] > 800 and row["detection"] >= wanted, row
        assert row["false_alarms"] <= MOST_FALSE_ALARMS, row
    for counts in figures["cracks"].values():
        assert counts["damaged_flagged"] >= 0.9 * counts["damaged"] > 200
        assert counts["undamaged_flagged"] == 0 < counts["undamaged"]
    for group in figures["aged"].values():
        assert group["degraded"] and group["median_error_points"] <= 1
        assert group["without_a_finding"] == 0 and group["polarised_named"] == group["polarised"]
        assert group["unchanged_with_a_finding"] <= 0.05 * group["unchanged"]
    # The target is 95 % from a loss of 5 % on. At 5 % itself, the sensors' noise allows less.
    for shares in (figures["polarised"][kind] for kind in ("even", "graded")):
        assert shares["0.05"] >= 0.6 and min(shares[k] for k in ("0.12", "0.2")) >= 0.9
    for run in figures["small_faults"]:
        assert run["other_alarms"] == [] and (run["fault"] is None or run["clear_days"] <= 5), run
    for run in figures["limited"]:
        assert 0 < run["hours_to_alarm"] < 48 and run["other_alarms"] == [], run
    assert (tmp_path / "roc.png").read_bytes().startswith(b"\x89PNG")


def test_a_small_pure_shunt_alarms_although_the_knee_reads_a_little_sharp(data):
    shunt = InjectedFault("pid", ohmic_share=1.0, reach=0.6)
    run = watch(Run("sandia-outdoor", modules=1, sensors=True, fault=shunt, onset_day=30))
    assert run["clear_days"] <= 5 and run["other_alarms"] == []


def test_a_ramp_is_told_from_a_shadow_s_step_when_the_sensor_s_noise_blurs_voc():
    array, random = SimulatedArray(10), np.random.default_rng(0)
    baseline = commissioned(array.early_curves()).baseline

    def share_named(name, fault, sensor_error_k):
        curves = [array.later_curve([fault], random) for _ in range(30)]
        for curve in curves:
            curve.temperature += sensor_error_k
        return np.mean([named(finish(judge(curve, baseline))) == {name} for curve in curves])

    ramp = InjectedFault("degradation", 0.08, reach=0.95)
    shadow = InjectedFault("shading", 0.12, substrings=1, cells=array.cells_per_substring)
    assert share_named("degradation", ramp, 0.0) >= 0.8
    assert share_named("shading", shadow, -3.0) >= 0.9


def test_the_simulated_arrays_are_varied():
    assert len(set(module_names())) == 80
    names = [SimulatedArray(index).name for index in range(48, 80)]
    assert sum(not name.endswith("x 1") for name in names) >= 5


def test_faults_added_to_a_curve_match_the_same_faults_in_pvlib():
    module = MeasuredModule(*points(count=200), 60, 3, 45.0, diode_parameters()[0])

    def watts(**damage):
        return peak_watts(module.string([1.0], Damage(**damage)))

    assert watts(series_ohm=0.4) == pytest.approx(peak_watts(points(ohms=0.4)), rel=0.002)
    shaded = watts(shaded_substrings=1, shaded_cells=20, opacity=0.25)
    assert shaded == pytest.approx(peak_watts(shaded_points(light=0.75, count=900)), rel=0.01)
    light, dark, series, shunt, diode = diode_parameters()
    leaky = 1 / (1 / shunt + 0.1 * light / (0.52 * 60))
    truth = pvlib.pvsystem.singlediode(light, dark, series, leaky, diode)["p_mp"]
    assert watts(shunt=[0.1]) == pytest.approx(truth, rel=0.005)


def test_a_string_keeps_the_noise_of_its_measurement():
    v, i = points(count=200)
    noisy = i + np.random.default_rng(0).normal(0, 0.02, 200)
    _, string = MeasuredModule(v, noisy, 60, 3, 45.0, 9.0).string([1.0] * 8, Damage(series_ohm=1))
    assert np.std(np.diff(string[:100])) == pytest.approx(np.std(np.diff(noisy[:100])), rel=0.2)
