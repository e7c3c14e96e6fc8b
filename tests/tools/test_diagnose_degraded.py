"""The verdicts on the shared cases, and on modules that really degraded."""

import pytest

from ivwatch.diagnosis.verdict import FAULTS
from ivwatch_tools.bench.diagnosis.aged import later_flashes


@pytest.fixture
def case(ivwatch, data):
    def run(name, baseline=None):
        folder = data.parent / "cases/curves"
        commission = ["--commission", folder / f"{baseline}.csv"] if baseline else []
        (line,) = ivwatch("diagnose", folder / f"{name}.csv", *commission, "--json").json
        return line

    return run


@pytest.mark.parametrize(
    ("name", "baseline", "lost_pct", "faults"),
    [
        ("polarised", "polarised-new", 7.9, {"degradation"}),
        ("hjt-aged", "hjt-new", 15.1, {"degradation"}),
        ("hjt-short-and-stepped", "hjt-new", 37, {"missing_substring", "shading"}),
    ],
)
def test_a_degraded_case_has_its_loss_and_its_name(case, name, baseline, lost_pct, faults):
    line = case(name, baseline)
    assert line["power_loss_pct"] == pytest.approx(lost_pct, abs=0.6)
    assert {finding["fault"] for finding in line["findings"]} == faults


def test_a_small_step_beside_lost_voltage_is_weak_cells(case):
    line = case("hjt-short-and-stepped", "hjt-new")
    assert line["loss_parts_pct"]["voltage"] == pytest.approx(27, abs=1.5)
    assert line["findings"][0]["summary"].startswith("Weak cells")


@pytest.mark.parametrize(
    ("name", "pmp"), [("tracer-tail", 1242), ("current-stepped", 1266), ("prova", 14.89)]
)
def test_an_instrument_s_habit_is_no_fault_and_no_bar_to_a_verdict(case, name, pmp):
    alone, against_itself = case(name), case(name, name)
    assert alone["shading"] == "no" and alone["pmp"] == pytest.approx(pmp, rel=0.002)
    verdicts = [against_itself[fault] for fault in ("shading", "series_resistance", "pid")]
    assert verdicts == ["no"] * 3 and against_itself["reason"] is None


def test_the_runtimes_agree_on_every_aged_module(data, runtime):
    flashes, reference = later_flashes(runtime), later_flashes("cpython")
    assert len(flashes) > 150
    for flash, expected in zip(flashes, reference, strict=True):
        ours, theirs = flash.verdict, expected.verdict
        assert [ours[fault] for fault in FAULTS] == [theirs[fault] for fault in FAULTS]
        assert ours["loss_parts_pct"] == pytest.approx(theirs["loss_parts_pct"], abs=0.01)
