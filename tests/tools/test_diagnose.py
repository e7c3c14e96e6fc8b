import pytest

from ivwatch_tools.diagnose import second_of_day
from support.curves import points, record, shaded_points, sound_conditions, write_table

CONTRACT = {"curve", "enabled", "reason", "shading", "series_resistance", "pid", "scores"}
CONTRACT |= {"isc", "voc", "imp", "vmp", "pmp", "ff"}


@pytest.fixture
def sound(tmp_path):
    records = [record("early", points(g, t), g, t) for g, t in sound_conditions()]
    return write_table(tmp_path / "sound.csv", records)


@pytest.fixture
def curves(tmp_path):
    kinds = {"a": points(), "b": points(ohms=0.3), "c": shaded_points(), "d": points(count=3)}
    return write_table(tmp_path / "curves.csv", [record(*kind, 1000, 45) for kind in kinds.items()])


def test_json_keeps_the_contract_and_an_unusable_curve_costs_only_itself(ivwatch, curves, sound):
    outcome = ivwatch("diagnose", curves, "--commission", sound, "--json")
    assert (outcome.code, outcome.err) == (0, "")
    assert all(line.keys() >= CONTRACT for line in outcome.json)
    assert [(x["enabled"], x["shading"], x["series_resistance"]) for x in outcome.json] == [
        (True, "no", "no"),
        (True, "no", "yes"),
        (True, "yes", "undefined"),
        (False, "undefined", "undefined"),
    ]
    assert "too few points" in outcome.json[3]["reason"]


def test_text_gives_size_evidence_and_next_action(ivwatch, curves, sound):
    out = ivwatch("diagnose", curves, "--commission", sound).out
    assert "2 of 3 judged curves show a fault; 1 could not be judged." in out
    assert "ohm added" in out and "Evidence: the steep part" in out and "Next: Find the warm" in out


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("x,,,,1 2 oops,1 2 3", "'oops' is not a number"),
        ("x,,,,1 2 3,1 2", "3 voltages but 2"),
        ("x", "no points"),
    ],
)
def test_a_malformed_row_is_named_and_the_rest_are_judged(ivwatch, curves, row, cause):
    header, *rows = curves.read_text().splitlines()
    curves.write_text("\n".join([header, row, *rows]))
    first, *rest = ivwatch("diagnose", curves, "--json").json
    assert not first["enabled"] and f"line 2: {cause}" in first["reason"]
    assert [line["enabled"] for line in rest] == [True, True, True, False]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (None, "no such file"),
        (b"", "empty"),
        (b"\n \n", "empty"),
        (b"curve,v,i\n", "line 1: there are headings but no curves"),
        (b"curve,v,amperage\n1,1 2 3,4 5 6\n", "line 1: no columns 'v' and 'i'"),
        (b"v,i\n1 2 x,3 4 5\n", "line 2: 'x' is not a number"),
        (b'curve,v,i\n"a,1 2 3,3 2 1\nb,1 2 3,3 2 1\n', "line 2: a quotation mark"),
        (bytes(range(256)), "not a text file"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
    ],
)
@pytest.mark.parametrize("role", ["curves", "commission"])
def test_a_bad_file_gets_one_line_and_exit_2(ivwatch, tmp_path, curves, content, expected, role):
    bad = tmp_path / "bad.csv"
    if content is not None:
        bad.write_bytes(content)
    outcome = ivwatch("diagnose", *((bad,) if role == "curves" else (curves, "--commission", bad)))
    assert "bad.csv" in outcome.refusal() and expected in outcome.err and outcome.out == ""


def test_one_bad_file_does_not_stop_the_others(ivwatch, curves, tmp_path):
    outcome = ivwatch("diagnose", tmp_path / "gone.csv", curves, "--json")
    assert "gone.csv" in outcome.refusal() and len(outcome.json) == 4


def test_commissioning_on_shaded_curves_says_that_there_is_no_baseline(ivwatch, curves, tmp_path):
    shaded = write_table(tmp_path / "shaded.csv", [record("s", shaded_points())] * 5)
    outcome = ivwatch("diagnose", curves, "--commission", shaded, "--json")
    assert "no baseline" in outcome.err and outcome.json[1]["series_resistance"] == "undefined"


def test_names_stay_text_in_the_report_and_on_the_terminal(ivwatch, tmp_path):
    name = "<script>alert(1)</script>\x1b[2J $x^$"
    path = write_table(tmp_path / "<b>.csv", [record(name, shaded_points())])
    outcome = ivwatch("diagnose", path, "--report", tmp_path / "out.html")
    page = (tmp_path / "out.html").read_text()
    assert "&lt;script&gt;" in page and "<script" not in page and "<b>" not in page
    assert "\x1b" not in outcome.out


def test_a_report_never_replaces_data(ivwatch, curves, sound, tmp_path):
    before = curves.read_bytes(), sound.read_bytes()
    assert "also an input" in ivwatch("diagnose", curves, "--report", curves).refusal()
    assert "holds data" in ivwatch("diagnose", curves, "--report", sound).refusal()
    assert "no folder" in ivwatch("diagnose", curves, "--report", tmp_path / "x/y.html").refusal()
    assert (curves.read_bytes(), sound.read_bytes()) == before


@pytest.mark.parametrize(
    "time",
    [
        "2019-03-01T13:05:00Z",
        "2019-03-01T15:05:00+02:00",
        "01/02/2019 1:05 PM",
        "13:05",
        "1551445500",
        "43525.545139",
    ],
)
def test_time_of_day_in_its_spellings(time):
    assert second_of_day(time) == 13 * 3600 + 300
