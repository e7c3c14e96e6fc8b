import pytest

from ivwatch_sim import scenario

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
