"""What `diagnose` says of the loss: of each curve, and of all of them together."""

import re

import numpy as np
import pytest

from ivwatch_tools.diagnose import day_number, second_of_day
from ivwatch_tools.report.standing import one_line
from support.curves import points, record, shaded_points, sound_conditions, write_table


def measured(random, g, t, time=None, ohms=0.0):
    """With the scatter of a real instrument, so that one curve cannot show a small fault."""
    v, i = points(g, t, ohms=ohms + random.normal(0, 0.02))
    return record("c", (v, i + random.normal(0, 0.004, len(i))), g, t, time)


@pytest.fixture
def sound(tmp_path):
    random = np.random.default_rng(1)
    records = [measured(random, g, t) for g, t in sound_conditions(60)]
    return write_table(tmp_path / "sound.csv", records)


def days(path, ohms, apart=1):
    """Twelve curves a day; `ohms` has each day's added resistance."""
    random = np.random.default_rng(2)
    times = np.datetime64("2024-03-01T09:00") + np.arange(12) * 30
    records = [
        measured(random, g, t, str(time + np.timedelta64(day * apart, "D")), ohms=added)
        for day, added in enumerate(ohms)
        for time, (g, t) in zip(times, sound_conditions(12, day), strict=True)
    ]
    return write_table(path, records)


def test_each_line_has_its_loss_and_the_summary_its_parts(ivwatch, sound, tmp_path):
    kinds = [points(), points(ohms=0.3), points(ohms=0.3), points(count=3)]
    path = write_table(tmp_path / "c.csv", [record("c", kind, 1000, 45) for kind in kinds])
    out = ivwatch("diagnose", path, "--commission", sound, "--report", tmp_path / "p.html").out
    assert re.search(r" -?0\.\d \+/- \d\.\d  sound\n", out) and re.search(r" -  not judged", out)
    assert re.search(r" \d\.\d \+/- \d\.\d  Series resistance", out)
    whole = float(re.search(r"A typical curve has (\S+) %", out)[1])
    parts = [float(x) for x in re.findall(r"-?\d+\.\d", re.search("Its parts.*", out)[0])]
    assert sum(parts) == pytest.approx(whole, abs=0.3) and parts[2] > 0.9 * whole > 6
    basis = "Current was judged by the irradiance sensor, and voltage by the temperature sensor."
    assert basis in out and basis in (tmp_path / "p.html").read_text()
    assert "trend" not in out and "ogether" not in out


def test_a_curve_with_a_reason_is_never_sound():
    verdict = {"enabled": True, "findings": [], "shading": "no", "reason": "4 % seems lost"}
    verdict |= {"performance_pct": 96.0, "power_loss_pct": 4.0}
    assert "sound" not in one_line(verdict)


def test_an_alarm_that_only_pooling_raised_reaches_the_headline(ivwatch, sound, tmp_path):
    path = days(tmp_path / "days.csv", [0.033] * 6)
    out = ivwatch("diagnose", path, "--commission", sound, "--report", tmp_path / "p.html").out
    page = (tmp_path / "p.html").read_text()
    assert "\nTogether the curves show series resistance." in out
    assert "<h1>Together the curves show series resistance." in page
    assert all(re.search(r"All curves together: .*ohm added.*full sun", x) for x in (out, page))


def test_the_trend_counts_the_days_between_the_dates(ivwatch, sound, tmp_path, runtime):
    path = days(tmp_path / "days.csv", np.arange(6) * 0.035, apart=30)
    out = ivwatch("diagnose", path, "--commission", sound, "--runtime", runtime).out
    assert float(re.search(r"grows by (\S+) points a month", out)[1]) == pytest.approx(1, abs=0.2)


def test_weak_cells_keep_their_title(ivwatch, tmp_path):
    kinds = [shaded_points(light=0.88)] * 2 + [shaded_points()]
    path = write_table(tmp_path / "c.csv", [record("c", kind) for kind in kinds])
    out = ivwatch("diagnose", path, "--report", tmp_path / "p.html").out
    for text in (out, (tmp_path / "p.html").read_text()):
        assert "Weak cells, in 2 of 3" in text and "Shading, in 1 of 3" in text
        assert "Some cells carry a little less" in text


@pytest.mark.parametrize(
    "time",
    [
        "2019-03-21T23:05:00Z",
        "2019-03-22T01:05:00+02:00",
        "2019-03-21T18:05:00-05:00",
        "21.03.2019 23:05",
        "03/21/2019 11:05 PM",
        "21 Mar 2019 23:05",
        "1553209500",
        "43545.961806",
    ],
)
def test_the_day_turns_with_the_time_of_day(time):
    assert day_number(time) * 86_400 + second_of_day(time) == 1_553_209_500


@pytest.mark.parametrize(
    "time", [None, "", "13:05", "96", "01/02/2019 13:05", "01/02/2019 13:05 CET", "2019-13-45 1:05"]
)
def test_a_date_is_never_guessed(time):
    assert day_number(time) is None
