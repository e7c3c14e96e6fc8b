from dataclasses import replace

import numpy as np
import pytest

from ivwatch_tools.bench.circuit import (
    Damage,
    MeasuredModule,
    peak_watts,
    size_for_loss,
    with_resistor,
)
from ivwatch_tools.bench.data import measured_curves
from support.curves import write_table

THREE = ("shading", "series_resistance", "pid")


@pytest.fixture(scope="module")
def sandia(data):
    return measured_curves("sandia-outdoor")


@pytest.fixture
def early(sandia, tmp_path):
    return write_table(tmp_path / "early.csv", sandia[:300])


def changed(record, v_i):
    return replace(record, v=v_i[0], i=v_i[1])


def test_sound_measured_curves_are_rarely_flagged_under_ulab(ivwatch, data, early):
    curves = data / "sandia-outdoor/curves.csv"
    lines = ivwatch("diagnose", curves, "--commission", early, "--runtime", "ulab", "--json").json
    enabled = [line for line in lines if line["enabled"]]
    assert [line["curve"] for line in lines] == [str(number) for number in range(3585)]
    assert len(enabled) > 3300
    assert all(line["pid"] != "undefined" or line["shading"] == "yes" for line in enabled)
    assert np.mean([bool(line["findings"]) for line in enabled]) < 0.02


def test_a_resistor_that_costs_4_percent_is_found_under_ulab(ivwatch, sandia, early, tmp_path):
    one_sun = min(sandia, key=lambda record: abs(record.irradiance - 1000))
    ohms = size_for_loss(lambda r: peak_watts(with_resistor((one_sun.v, one_sun.i), r)), 0.04, 1.0)
    faulty = [changed(record, with_resistor((record.v, record.i), ohms)) for record in sandia]
    path = write_table(tmp_path / "faulty.csv", faulty)
    lines = ivwatch("diagnose", path, "--commission", early, "--runtime", "ulab", "--json").json
    enabled = [line for line in lines if line["enabled"]]
    assert len(enabled) > 3300
    assert np.mean([line["series_resistance"] == "yes" for line in enabled]) >= 0.95


def test_the_runtimes_agree_on_200_sound_and_faulty_curves(
    ivwatch, sandia, early, tmp_path, runtime
):
    damages = [
        Damage(series_ohm=0.07),
        Damage(shaded_substrings=1, shaded_cells=1, opacity=0.3),
        Damage(shunt=[0.04], recombination=[0.02]),
    ]
    records = list(sandia[300::16][:200])
    for index, record in enumerate(records):
        if index % 4 < 3:
            module = MeasuredModule(record.v, record.i, 36, 2, record.temperature, 7.8)
            records[index] = changed(record, module.string([1.0], damages[index % 4]))
    command = ("diagnose", write_table(tmp_path / "mixed.csv", records), "--commission", early)
    expected = ivwatch(*command, "--json").json
    lines = ivwatch(*command, "--json", "--runtime", runtime).json
    assert len(lines) == 200
    assert all(40 < sum(line[fault] == "yes" for line in lines) <= 50 for fault in THREE)
    for line, reference in zip(lines, expected, strict=True):
        for key in ("enabled", "reason", "alarms", *THREE):
            assert line[key] == reference[key]
        for key in ("isc", "voc", "imp", "vmp", "pmp", "ff"):
            assert line[key] == pytest.approx(reference[key], rel=0.001)
