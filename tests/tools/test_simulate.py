import re
from pathlib import Path

import pytest

from ivwatch.diagnosis.verdict import FAULTS
from ivwatch_sim import scenario
from ivwatch_tools.report import plots
from support.curves import points, record, shaded_points, write_table

SHORT = """
start_h = 12
end_h = 12.2
[weather]
clouds = 0.3
[[fault]]
kind = "cover"
modules = [1, 2]
cells = 9
opacity = 0.7
"""


@pytest.fixture
def short(tmp_path):
    (tmp_path / "short.toml").write_text(SHORT)
    return tmp_path / "short.toml"


def test_every_runtime_gives_cpython_s_run(ivwatch, short, runtime):
    (expected,) = ivwatch("simulate", short, "--json").json
    (result,) = ivwatch("simulate", short, "--json", "--runtime", runtime).json
    assert result["energy_wh"] == pytest.approx(expected["energy_wh"], rel=1e-6)
    assert result["sweeps"] == expected["sweeps"] >= 2
    assert result["tracking_efficiency"] == result["energy_wh"] / result["available_wh"]
    assert 0.95 < result["tracking_efficiency"] < 1


def test_the_seed_decides_the_run(ivwatch, short):
    first, again = (ivwatch("simulate", short, "--json").out for _ in range(2))
    short.write_text("seed = 2" + SHORT)
    assert first == again != ivwatch("simulate", short, "--json").out


def test_the_tracker_can_be_chosen(ivwatch, short):
    (result,) = ivwatch("simulate", short, "--json", "--tracker", "po").json
    assert result["tracking_efficiency"] < 0.8


def test_a_night_has_no_energy(ivwatch, short, tmp_path):
    short.write_text("end_h = 1")
    (result,) = ivwatch("simulate", short, "--json", "--report", tmp_path / "night.html").json
    assert (result["tracking_efficiency"], result["available_wh"], result["sweeps"]) == (0, 0, 0)


@pytest.mark.parametrize("name", scenario.shipped())
def test_shipped_scenarios_load(name):
    assert scenario.load(name).name != name


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", "empty"),
        ("end_h = ", "not valid TOML"),
        ("sede = 1", "line 1: unknown key 'sede'; did you mean 'seed'?"),
        ("seed = 1\n[aray]\nmodules = 2", "line 2: unknown key 'aray'; did you mean 'array'?"),
        ("[array]\n\nmoduls = 2", "line 3: [array]: unknown key 'moduls'; did you mean 'modules'?"),
        ("[array]\nmodules = 'two'", "line 2: [array]: modules: input should be a valid integer"),
        (
            "[array]\nmodule = 'Canadian_Solar_Inc_CS6K_300MS'",
            "mean 'Canadian_Solar_Inc__CS6K_300MS'",
        ),
        ("[firmware]\nsweep_s = 5", "line 1: [firmware]: unknown setting 'sweep_s'"),
        (
            "[[fault]]\nkind = 'pid'\n[[fault]]\nkind = 'snow'",
            "line 4: fault 2: kind must be one of",
        ),
        ("[[fault]]\nkind = 'series_resistance'\nohm = 2", "line 3: fault 1: unknown key 'ohm'"),
        ("[[fault]]\nkind = 'soiling'", "line 1: fault 1: loss: field required"),
        ("[[fault]]\nkind = 'cover'\nmodules = [11]", "fault 1 names module 11 of only 10"),
        ("start_h = 30", "end_h must come after start_h"),
        ("end_h = nan", "finite"),
        ("fault = 3", "fault: input should be a valid list"),
        ("end_h = 9000\nframe_s = 1", "raise frame_s"),
    ],
)
def test_a_bad_scenario_gets_one_line_with_file_place_and_cause(ivwatch, short, text, expected):
    short.write_text(text)
    message = ivwatch("simulate", short).refusal()
    assert "short.toml" in message and expected in message


def test_a_missing_scenario_lists_the_shipped_ones(ivwatch):
    assert "thesis-string" in ivwatch("simulate", "nowhere.toml").refusal()


def test_a_scenario_can_limit_the_power(ivwatch, short):
    short.write_text("start_h = 12\nend_h = 12.2\n[[power_limit]]\nwatts = 1000\n")
    (result,) = ivwatch("simulate", short, "--json").json
    assert result["energy_wh"] == pytest.approx(198, abs=2)
    short.write_text(short.read_text() + "[[power_limit]]\nstart_h = 12.1\nwats = 1")
    assert "line 7: [power_limit]: unknown key 'wats'" in ivwatch("simulate", short).refusal()


def test_a_limited_run_says_what_cannot_be_judged(ivwatch, short, tmp_path):
    short.write_text("start_h = 12\nend_h = 13\n[[power_limit]]\nwatts = 1000\n")
    out = ivwatch("simulate", short, "--report", tmp_path / "run.html").out
    assert "only series resistance can be judged" in out
    assert "judged only in part" in (tmp_path / "run.html").read_text()


def test_one_bad_joint_raises_each_alarm_once_and_is_one_message(ivwatch, coarse_scenarios):
    out = ivwatch("simulate", "corroded-roof").out
    events = sorted(re.findall(r"input \d +(alarm|cleared): (.*\S)", out))
    assert events == [("alarm", k) for k in ("Lagging input", "Power loss", "Series resistance")]
    (alarm,) = [line for line in out.splitlines() if "ALARM" in line]
    assert "Series resistance" in alarm and "in full sun" in alarm and "kWh lost" in alarm
    assert "Also seen as: power loss, lagging input." in out


def test_every_fault_has_its_colour_in_plots_and_pages():
    style = (Path(plots.__file__).with_name("templates") / "base.html").read_text()
    for fault in FAULTS:
        assert f".{fault} {{ border-top-color: {plots.COLOURS[fault]}; }}" in style


@pytest.mark.parametrize(("volts", "amps"), [(1, 1), (25, 2), (0.02, 0.01)])
def test_replayed_curves_are_tracked_on_a_board_sized_to_them(ivwatch, tmp_path, volts, amps):
    kinds = [points(), shaded_points(light=0.3), points(300), shaded_points(share=2 / 3, light=0.7)]
    curves = [(v * volts, i * amps) for v, i in kinds]
    path = write_table(tmp_path / "curves.csv", [record("c", curve) for curve in curves])
    (ours,) = ivwatch("simulate", "--curves", path, "--hold", 120, "--json").json
    (plain,) = ivwatch(
        "simulate", "--curves", path, "--hold", 120, "--json", "--tracker", "po"
    ).json
    assert ours["available_wh"] == pytest.approx(sum(max(v * i) for v, i in curves) / 30, rel=0.002)
    assert plain["tracking_efficiency"] < 0.92 < 0.995 < ours["tracking_efficiency"] < 1


def test_replay_leaves_out_unusable_curves_and_says_so(ivwatch, tmp_path, runtime):
    v, i = points()
    curves = [(v, i), (v, i * float("nan")), (v, 0 * i), (v[20:95], i[20:95])]
    path = write_table(tmp_path / "curves.csv", [record("c", curve) for curve in curves])
    outcome = ivwatch("simulate", "--curves", path, "--json", "--runtime", runtime)
    assert "left out 1" in outcome.err
    assert outcome.json[0]["available_wh"] == pytest.approx(2 * max(v * i) / 60, rel=0.002)
    assert outcome.json[0]["tracking_efficiency"] > 0.985


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((), "give a scenario"),
        (("demo", "--curves", "x.csv"), "not allowed"),
        (("demo", "--hold", "5"), "--hold goes with --curves"),
        (("--curves", "x.csv", "--hold", "nan"), "0.1 to 86400"),
        (("--curves", "x.csv"), "x.csv: no such file"),
    ],
)
def test_wrong_options_get_one_line(ivwatch, arguments, expected):
    assert expected in ivwatch("simulate", *arguments).refusal()
