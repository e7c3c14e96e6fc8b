import numpy as np
import pytest

from ivwatch_sim.physics.array import Array
from ivwatch_sim.physics.modules import module_type
from ivwatch_tools.bench.dark.laboratory import pid_errors, step_errors
from support.modules import ISC, dark, light, pmp, write

ARRAY = Array(module_type("Canadian_Solar_Inc__CS6K_300MS"), modules=1, spread=0.005)
HOURS = [0, 12, 24, 48, 72, 96]
PID = [{"i02": 1e-4 + 3e-7 * h**2, "n2": 3.0, "rsh": 1 / (5e-4 + 2e-6 * h**2)} for h in HOURS]
TRUTH = np.array([pmp(**stage) for stage in PID]) / pmp(**PID[0])


def series(folder, stages=PID, celsius=25.0, hours=HOURS):
    for time, stage in zip(hours, stages, strict=False):
        write(folder / f"m1_{time}h_at{celsius:g}.csv", dark(**stage, celsius=celsius), t=celsius)
    return folder


@pytest.mark.parametrize("seed", range(3))
def test_on_a_simulated_module_the_estimates_meet_their_targets(seed):
    errors = pid_errors(ARRAY, np.random.default_rng(seed))
    assert max(errors["25 C"], errors["60 C corrected"]) < 1 and errors["shunt only"] > 5
    first, second, third = step_errors(ARRAY, np.random.default_rng(seed))
    assert first > second > third and third < 1.1


def test_superposition_follows_the_light_curves_at_each_irradiance(ivwatch, tmp_path):
    done = ivwatch(
        "lab", "power-loss", series(tmp_path), "--isc", ISC, "--irradiance", 200, "--json"
    )
    (found,) = done.json
    dim = np.array([pmp(**stage, isc=ISC / 5) for stage in PID])
    assert 0.7 < TRUTH[-1] < 0.8 and found["hours"] == HOURS and not done.err
    assert found["remaining"] == pytest.approx(TRUTH, abs=0.01)
    assert found["by_irradiance"]["200.0"] == pytest.approx(dim / dim[0], abs=0.01)
    assert found["shunt_only"][-1] > TRUTH[-1] + 0.1


def test_a_hot_series_is_corrected_by_its_ends_or_by_a_flash_test(ivwatch, tmp_path):
    command = "lab", "power-loss", series(tmp_path, celsius=60.0), "--isc", ISC, "--json"
    assert "differs from that at 25 C" in ivwatch(*command).err
    by_flash = ivwatch(*command, "--final-loss", 100 * (1 - TRUTH[-1])).json[0]
    series(tmp_path, [PID[0], PID[-1]], hours=[0, 96])
    by_ends = ivwatch(*command).json[0]
    assert by_flash["corrected"] == pytest.approx(TRUTH, abs=0.01)
    assert by_ends["remaining"] == pytest.approx(TRUTH, abs=0.01)


def test_a_rising_resistance_is_noticed_and_the_three_steps_size_it(ivwatch, tmp_path):
    stages = [{"rs": 0.4 + h / 300} for h in HOURS]
    (tmp_path / "dark").mkdir()
    folder = series(tmp_path / "dark", stages)
    assert "try --mechanical" in ivwatch("lab", "power-loss", folder, "--isc", ISC).err
    first, last = (write(tmp_path / f"{k}.csv", light(**stages[k])) for k in (0, -1))
    flashes = "--flash-before", first, "--flash-after", last
    (found,) = ivwatch("lab", "power-loss", folder, *flashes, "--mechanical", "--json").json
    truth = np.array([pmp(**stage) for stage in stages]) / pmp()
    assert found["with_resistance"] == pytest.approx(truth, abs=0.012)
    assert found["matched"] == pytest.approx(truth, abs=0.002)


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("hours", [96, 0]),
        ("Time [min]", [5760, 0]),
        ("time", ["2026-03-05 08:00", "2026-03-01 08:00"]),
    ],
)
def test_a_long_table_is_split_and_ordered_by_its_times(ivwatch, tmp_path, heading, times):
    parts = [
        write(tmp_path / "a", dark(**stage), **{heading: time}).read_text().splitlines()
        for time, stage in zip(times, (PID[-1], PID[0]), strict=True)
    ]
    (tmp_path / "all.csv").write_text("\n".join(parts[0] + parts[1][1:]))
    (found,) = ivwatch("lab", "power-loss", tmp_path / "all.csv", "--isc", ISC, "--json").json
    assert found["hours"] == [0, 96] and found["remaining"][1] == pytest.approx(TRUTH[-1], abs=0.01)


def test_it_warns_beyond_its_range_and_refuses_what_it_cannot_use(ivwatch, tmp_path):
    command = "lab", "power-loss", series(tmp_path, PID[:1]), "--isc", ISC
    assert "too few curves: 1" in ivwatch(*command).refusal()
    series(tmp_path, [PID[0], {"rsh": 6.0}])
    assert "beyond 30 % loss" in ivwatch(*command).err
    assert "3 times for 2 curves" in ivwatch(*command, "--hours", "0,1,2").refusal()
    write(tmp_path / "m1_99h.csv", light())
    assert "m1_99h.csv: this is a light curve" in ivwatch(*command).refusal()
