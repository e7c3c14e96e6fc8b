import numpy as np
import pytest

from ivwatch_tools.lab.arrhenius import Unit, acceleration_factor, arrhenius
from ivwatch_tools.lab.lifetime import lifetime


@pytest.fixture
def fit(ivwatch, tmp_path):
    def run(rows, *options, heading="hours,event,count,temp_c"):
        (tmp_path / "t.csv").write_text("\n".join([heading, *rows.split()]))
        return ivwatch("lab", "arrhenius", tmp_path / "t.csv", *options)

    return run


def test_device_a_gives_the_published_fit(ivwatch, data):
    (found,) = ivwatch("lab", "arrhenius", data / "device-a/device_a.csv", "--json").json
    published = {"ea_ev": 0.62786, "sigma": 0.97782, "intercept": -13.46865}
    assert {name: found[name] for name in published} == pytest.approx(published, abs=4e-4)


def test_hacke_s_acceleration_factors():
    assert acceleration_factor(0.726, 85, 60) == pytest.approx(5.9, rel=0.06)
    assert acceleration_factor(0.726, 60, 50) == pytest.approx(2.3, rel=0.06)


def test_the_intervals_hold_the_truth_about_95_times_in_100():
    random, held = np.random.default_rng(0), []
    celsius = np.repeat([50.0, 65.0, 85.0], 20)
    medians = np.array([1000 / acceleration_factor(0.8, t, 50) for t in (*celsius, 25)])
    for _ in range(120):
        lives = random.lognormal(np.log(medians[:-1]), 0.5)
        fit = arrhenius(
            [Unit(min(x, 900), x < 900, t) for x, t in zip(lives, celsius, strict=True)]
        )
        pairs = (
            (0.8, fit.ea_interval),
            (0.5, fit.sigma_interval),
            (medians[-1], fit.life(25)[1]),
            (0.5, fit.failure_probability(25, medians[-1])[1]),
        )
        held.append([low < truth < high for truth, (low, high) in pairs])
    assert all(0.88 < share < 0.995 for share in np.mean(held, axis=0))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("10,Failed,2,85 20,Failed,1,85 30,Failed,1,85", "one temperature only"),
        ("10,Failed,2,85 20,Failed,1,85 30,Censored,9,60", "one temperature only"),
        ("10,Censored,5,85 20,Censored,5,60", "no failures"),
        ("10,Failed,1,85 20,Failed,1,60", "too few failures"),
        ("10,Failed,3,85 20,Failed,3,60", "exactly on a line"),
        ("10,Failed,1,85 20,Broke,1,60", "line 3: the event is 'Broke'"),
        ("10,Failed,1,85 -2,Failed,1,60", "line 3: hours is '-2'"),
        ("10,Failed,1,85 20,Failed,1.5,60", "line 3: the count must be a whole"),
        ("10,Failed,1,85 20,Failed,1,", "line 3: temp_c is ''"),
        ("10,Failed,1,85 #DIV/0!,Failed,1,60", "line 3: hours is '#DIV/0!'"),
        ("", "no rows"),
    ],
)
def test_data_that_gives_no_fit_gets_a_message_that_says_so(fit, rows, cause):
    assert cause in fit(rows).refusal()


def test_a_held_energy_needs_one_temperature_and_units_are_converted(fit):
    options = "--ea", 0.726, "--use-temp", 60, "--field-hours", 4800, "--json"
    (found,) = fit("1,1,358.15 4,1,358.15", *options, heading="Time (days),Status,T [K]").json
    assert found["life"][-1]["hours"] == pytest.approx(48 * acceleration_factor(0.726, 85, 60))
    assert found["field_acceleration"][0]["factor"] == pytest.approx(100)


def test_semicolons_decimal_commas_and_a_row_of_units_are_read(fit):
    rows = "d;;-;°C 1,5;Failed;1;85 6,0;Failed;1;85"
    (found,) = fit(
        rows, "--ea", 1, "--use-temp", 85, "--json", heading="time;event;count;temp"
    ).json
    assert found["life"][-1]["hours"] == pytest.approx(72)


def test_field_lives_with_survivors_give_the_acceleration(fit, tmp_path):
    (tmp_path / "f.csv").write_text("hours,event\n4000,Failed\n9000,Failed\n")
    chamber = "50,Failed,1,85 72,Failed,1,85 300,Failed,1,60 432,Failed,1,60"
    (found,) = fit(chamber, "--field", tmp_path / "f.csv", "--json").json
    assert [each["factor"] for each in found["field_acceleration"]] == pytest.approx([100, 100 / 6])
    (tmp_path / "f.csv").write_text("hours,event\n4000,Failed\n9000,Censored\n")
    assert (
        fit(chamber, "--field", tmp_path / "f.csv", "--json").json[0]["field_median_hours"] > 6000
    )


def test_the_time_squared_fit_finds_the_time_to_a_loss():
    hours = np.arange(0.0, 100, 8)
    watts = 250 * (1 - 0.05 * (hours / 80) ** 2) + np.random.default_rng(1).normal(
        0, 0.2, len(hours)
    )
    found = lifetime(hours, watts)
    assert found.interval_h[0] < 80 < found.interval_h[1] < 82 and not found.warnings
    assert lifetime(hours, watts, 0.2).hours_to_loss == pytest.approx(2 * found.hours_to_loss)
    assert "time squared" in lifetime(hours, 1 - hours / 1000).warnings[0]
    assert not lifetime(hours, np.ones(len(hours))).failed


def test_lifetime_feeds_arrhenius_and_keeps_names_as_text(ivwatch, tmp_path):
    rows = ["module,temp_c,hours,power"]
    for number, (celsius, spread) in enumerate([(t, s) for t in (50, 60, 85) for s in (0.8, 1.25)]):
        life = spread * 20 * acceleration_factor(0.726, 85, celsius)
        rows += [
            f"=<b>{number},{celsius},{t},{1 - 0.05 * (t / life) ** 2}"
            for t in (0, 0.4 * life, life)
        ]
    (tmp_path / "p.csv").write_text("\n".join(rows))
    out, page = tmp_path / "lives.csv", tmp_path / "r.html"
    assert ivwatch("lab", "lifetime", tmp_path / "p.csv", "--out", out, "--report", page).code == 0
    assert ",'=<b>0" in out.read_text() and "<b>" not in page.read_text()
    assert ivwatch("lab", "arrhenius", out, "--json").json[0]["ea_ev"] == pytest.approx(0.726, 1e-4)
    assert (
        "exists already" in ivwatch("lab", "lifetime", tmp_path / "p.csv", "--out", out).refusal()
    )
    (tmp_path / "p.csv").write_text("\n".join(rows[:3]))
    assert "too few measurements" in ivwatch("lab", "lifetime", tmp_path / "p.csv").refusal()
