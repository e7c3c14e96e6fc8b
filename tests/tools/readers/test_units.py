import pytest

from ivwatch_tools.readers import fields, headings, log_headings, read_curves
from ivwatch_tools.readers.table import read_table


@pytest.mark.parametrize(
    ("title", "gain", "offset"),
    [
        ("T (Celsius)", 1, 0),
        ("T [degF]", 5 / 9, -160 / 9),
        ("G (sun)", 1000, 0),
        ("G [mW/cm2]", 10, 0),
    ],
)
def test_curves_logs_and_tables_know_the_same_units(title, gain, offset):
    quantity, field = {
        "T": (log_headings.MODULE, fields.TEMPERATURE),
        "G": (log_headings.IRRADIANCE, fields.IRRADIANCE),
    }[title[0]]
    assert headings.parse(title).conversion == (gain, offset)
    for found in (log_headings.match(title, quantity), field.column(0, title)):
        assert (found.gain, found.offset) == (gain, offset)


def test_a_laboratory_s_milliwatts_are_not_taken_for_megawatts():
    assert log_headings.match("P (MW)", log_headings.POWER).gain == 1e6
    assert fields.POWER.column(0, "P (mW)") is None


@pytest.mark.parametrize("label", ["Total", "SUM:", "(mean)", "Average ="])
def test_curves_and_tables_pass_over_the_same_totals_rows(tmp_path, label):
    rows = "".join(f"{k},{k},{9 - k}\n" for k in range(6)) + f"{label},15,39\n"
    (tmp_path / "curve.csv").write_text("point,v,i\n" + rows)
    (tmp_path / "table.csv").write_text("point,hours,power\n" + rows)
    (curve,) = read_curves(tmp_path / "curve.csv")
    table = read_table(tmp_path / "table.csv", (fields.ELAPSED, fields.POWER))
    assert len(curve.v) == len(table) == 6
