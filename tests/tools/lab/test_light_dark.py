import numpy as np
import pytest

from ivwatch_tools.bench.dark.measured import later_pairs
from support.modules import CELLS, ISC, dark, light, pmp, write

DAMAGE = {
    "none": {},
    "optical": {"isc": 0.93 * ISC},
    "circuit": {"rs": 0.8},
    "cracks": {"rs": 0.6, "i02": 8e-6, "rsh": 700.0, "isc": 0.99 * ISC},
    "pid": {"i02": 2e-3, "n2": 3.0, "rsh": 150.0},
}


@pytest.fixture
def run(ivwatch, tmp_path):
    def files(name, module, spoil=lambda curve: curve, day=25.0, night=25.0):
        return (
            write(tmp_path / f"{name}-light.csv", light(**module, celsius=day), t=day),
            write(tmp_path / f"{name}-dark.csv", spoil(dark(**module, celsius=night)), t=night),
        )

    def command(module, *options, before=None, **how):
        earlier = [] if before is None else ["--before", *files("a", {}, **before)]
        now = files("b", module, **how)
        return ivwatch("lab", "light-dark", *now, "--cells", CELLS, *earlier, *options)

    return command


def test_the_indicators_follow_their_definitions(run):
    (found,) = run({}, "--json").json
    (v, i), (light_v, light_i) = dark(points=20_000), light()
    vd_max, imp = np.interp(ISC, i, v), light_i[np.argmax(light_v * light_i)]
    assert found["vd_max"] == pytest.approx(vd_max, rel=2e-4)
    assert found["ff_dark"] == pytest.approx((v * (ISC - i)).max() / (ISC * vd_max), rel=5e-4)
    assert found["rs_ld_ohm"] == pytest.approx(0.4 * ISC / imp, rel=0.02)
    cell, logs = v[1:] / CELLS, np.log(i[1:])
    jloss = np.exp((logs[:-1] * cell[1:] - logs[1:] * cell[:-1]) / np.diff(cell))  # eq. 3.3
    assert found["jloss_a"] == pytest.approx(jloss[(cell[1:] > 0.1) & (cell[1:] < 0.4)].max(), 0.05)
    assert found["jloss_b"] == pytest.approx(
        jloss[(cell[1:] > 0.4) & (cell[1:] < 0.66)].min(), 0.15
    )
    assert "mode" not in found and found["warnings"] == []
    assert run({}, "--json", "--area", 243).json[0]["jloss_b"] == pytest.approx(
        found["jloss_b"] / 243
    )


def noisy(curve):
    random = np.random.default_rng(round(1e6 * curve[0][-1]))
    return curve[0], random.normal(curve[1], 0.005 * curve[1] + 2e-5)


SPOILT = {
    "clean": lambda curve: curve,
    "noisy": noisy,
    "negative and falling": lambda curve: (curve[0][::-1], -curve[1][::-1]),
    "sparse": lambda curve: (curve[0][::-5], curve[1][::-5]),
    "to the mA": lambda curve: (curve[0], curve[1].round(3)),
    "ends at half of Isc": lambda curve: tuple(x[curve[1] < ISC / 2] for x in curve),
}


@pytest.mark.parametrize("mode", DAMAGE)
@pytest.mark.parametrize("how", SPOILT)
def test_each_mode_is_named(run, mode, how):
    (found,) = run(DAMAGE[mode], "--json", before={"spoil": SPOILT[how]}, spoil=SPOILT[how]).json
    assert found["mode"] == mode
    assert found["changes_pct"]["pmax"] == pytest.approx(
        100 * (pmp(**DAMAGE[mode]) / pmp() - 1), abs=0.4
    )


@pytest.mark.parametrize("mode", DAMAGE)
def test_curves_at_four_temperatures_are_brought_to_one(run, mode):
    (found,) = run(DAMAGE[mode], "--json", before={"day": 55, "night": 15}, day=40, night=2).json
    assert found["mode"] == mode
    assert found["before"]["rs_ld_ohm"] == pytest.approx(0.425, rel=0.08)


def test_an_offset_is_taken_off_and_reported(run):
    done = run({}, "--json", spoil=lambda curve: (curve[0], curve[1] - 0.004))
    assert "0.004 A flows at 0 V" in done.err
    assert done.json[0]["jloss_a"] == pytest.approx(run({}, "--json").json[0]["jloss_a"], rel=0.03)


def test_an_indicator_below_the_resolution_is_undefined(run):
    (found,) = run({}, "--json", spoil=lambda c: (c[0], (c[1] / 0.05).round() * 0.05)).json
    assert found["jloss_a"] is None and found["rs_ld_ohm"] == pytest.approx(0.425, rel=0.1)


@pytest.mark.parametrize(
    ("spoil", "options", "cause"),
    [
        (lambda _: light(), [], "this is a light curve, where a dark one is needed"),
        (lambda c: (c[1], c[0]), [], "columns swapped"),
        (lambda c: (c[0][::30], c[1][::30]), [], "too few points"),
        (lambda c: tuple(x[c[1] < 1] for x in c), [], "must reach a third of Isc"),
        (lambda c: (c[0], 0 * c[1]), [], "not a diode's curve"),
        (lambda c: c, ["--cells", 120], "half-cut"),
    ],
)
def test_what_is_no_pair_is_refused_with_the_cause(run, spoil, options, cause):
    assert cause in run({}, *options, spoil=spoil).refusal()


def test_a_dark_curve_given_as_light_is_refused(ivwatch, tmp_path):
    path = write(tmp_path / "d.csv", dark())
    assert (
        "this is a dark curve" in ivwatch("lab", "light-dark", path, path, "--cells", 60).refusal()
    )


def test_it_prints_and_draws_for_people(run, tmp_path):
    page, plot = tmp_path / "r.html", tmp_path / "p.png"
    done = run(DAMAGE["circuit"], "--report", page, "--plot", plot, before={})
    assert "A damaged circuit" in done.out and "Rs-ld is 2 times as large" in page.read_text()
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_measured_pairs_are_named_in_line_with_their_flash_tests(data):
    pairs = later_pairs()
    assert len(pairs) > 45
    assert {pair.mode for pair in pairs if pair.flashed_loss < 1} == {"none"}
    assert "none" not in {pair.mode for pair in pairs if pair.flashed_loss > 4}
    assert {pair.mode for pair in pairs if "degradation" in pair.by_day} == {"degradation"}
