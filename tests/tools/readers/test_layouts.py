import re
import zipfile

import numpy as np
import pytest

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers import expand, sheets, text, workbook
from ivwatch_tools.readers.record import MOST_POINTS
from support.curve_files import AMPS, AMPS2, V2, V, assert_curves, lines, listed, write_book

ONE_CURVE = {
    "table": f"v,i\n{listed(V)},{listed(AMPS)}\n",
    "table of Python lists": f'v,i\n"{V.tolist()}","{AMPS.tolist()}"\n',
    "table of comma lists": f"v;i\n{listed(V, ',')};{listed(AMPS, ',')}\n",
    "table with decimal commas": f"V;I\n{listed(V)};{listed(AMPS)}\n".replace(".", ","),
    "table with tabs": f"curve\tv\ti\nroof east\t{listed(V)}\t{listed(AMPS)}\n",
    "table with padding": f"g, v , i\n#DIV/0!, {listed(V)}, {listed(AMPS)}\n",
    "a row of totals": "curve,v,i\n" + lines("a,{},{}") + "Total,700,300\n",
    "two columns": "Voltage (V),Current (A)\n" + lines("{},{}"),
    "current first": "Current [A],Voltage [V]\n" + lines("{1},{0}"),
    "bare": lines("{},{}"),
    "bare, spaces": lines("  {}   {}"),
    "bare, tabs and decimal commas": lines("{}\t{}").replace(".", ","),
    "bare, semicolons and decimal commas": lines("{};{}").replace(".", ","),
    "bare, spaces and decimal commas": lines("{} {}").replace(".", ","),
    "bare, with power": lines("{},{},{}", V, AMPS, V * AMPS),
    "bare, under a title": "Roof east\n" + lines("{},{}"),
    "numpy savetxt": "# voltage current\n" + lines("{:.8e} {:.8e}"),
    "spaces, with units": "U (V)  I (A)\n" + lines("{}  {}"),
    "German": "Spannung/V;Strom/A;Leistung/W\n" + lines("{};{};0").replace(".", ","),
    "quoted decimal commas": "v,i\n" + lines('"{}","{}"').replace(".", ","),
    "milliamperes": "V,I (mA)\n" + lines("{},{:.1f}", V, AMPS * 1000),
    "units in the name": "voltage_mV,current_mA\n" + lines("{:.1f},{:.1f}", V * 1000, AMPS * 1000),
    "thousands": "V;I [mA]\n" + lines("{};{:,.1f}", V, AMPS * 1000),
    "a row of units": "Voltage,Current\nV,mA\n" + lines("{},{:.1f}", V, AMPS * 1000),
    "load convention": "v,i\n" + lines("{},{}", V, -AMPS),
    "leads swapped": "v,i\n" + lines("{},{}", -V, -AMPS),
    "from Voc down": "v,i\n" + lines("{},{}", V[::-1], AMPS[::-1]),
    "a point counter": "id,v,i\n" + lines("{},{},{}", range(99), V, AMPS),
    "a time for each point": "time,v,i\n" + lines("12:00:{:02},{},{}", np.arange(40) // 8, V, AMPS),
    "a footer": "v,i\n" + lines("{},{}") + "End of data\nPmax,250\n",
    "corrected columns": "U_raw[V],I_raw[A],U_corr[V],I_corr[A]\n" + lines("{},{},1,2"),
    "results beside": "V,I,Voc,Isc,V_mp,I_mp\n" + lines("{},{},1,2,3,4"),
    "rows": f"Voltage,{listed(V, ',')}\nCurrent,{listed(AMPS, ',')}\n",
    "old Mac line ends": ("v,i\n" + lines("{},{}")).replace("\n", "\r"),
    "Excel's hint": "sep=;\nv;i\n" + lines("{};{}"),
}


@pytest.mark.parametrize("form", ONE_CURVE)
def test_one_curve_in_its_many_forms(read, form):
    assert_curves(read(ONE_CURVE[form]), (V, AMPS))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "latin-1"])
def test_encodings(read, encoding):
    content = "curve,T [°C],v,i\n" + lines("Süd,41.5,{},{}")
    (record,) = read(content.encode(encoding))
    assert (record.name, record.temperature) == ("Süd", 41.5)


def test_a_guessed_code_page_is_announced_and_can_be_set(read):
    content, said = ("curve,v,i\n" + lines("Dach Łódź,{},{}")).encode("cp1250"), []
    read(content, warn=said.append)
    assert "--encoding" in said[0]
    assert read(content, encoding="cp1250")[0].name == "Dach Łódź"


LONG = lines("a,900,{},{}") + lines("b,800,{},{}", V2, AMPS2)
TWO_CURVES = {
    "long": "curve,g,v,i\n" + LONG,
    "long, shuffled": "Sweep ID,POA,v,i\n"
    + "".join(sorted(LONG.splitlines(True), key=lambda x: x[6:])),
    "long, by time": "timestamp,g,v,i\n" + LONG.replace("a,", "10:00,").replace("b,", "10:10,"),
    "long, named once": "curve,g,v,i\n" + re.sub(r"(?m)^[ab](?=,\d+,(?!0\.0,))", "", LONG),
    "side by side": "V1,I1,V2,I2\n"
    + lines("{},{},{},{}", V, AMPS, [*V2, *[""] * 10], [*AMPS2, *[""] * 10]),
    "exports joined": "v,i\n" + lines("{},{}") + "v,i\n" + lines("{},{}", V2, AMPS2),
}


@pytest.mark.parametrize("form", TWO_CURVES)
def test_two_curves_in_their_many_forms(read, form):
    records = sorted(read(TWO_CURVES[form]), key=lambda record: record.name)
    assert_curves(records, (V, AMPS), (V2, AMPS2))
    assert records[0].name != records[1].name
    assert [record.irradiance for record in records] == (
        [900, 800] if "long" in form else [None] * 2
    )


def test_a_tracer_s_export_with_settings_and_results_above_its_columns(read):
    settings = "".join(f"Einstellung {number}:\t{number},5\tµs\n" for number in range(18))
    content = (
        f"Kennlinie Dach Süd\n{settings}Voltage range\t100\nCurrent range\t10\n\n"
        "Voc[V]\tIsc[A]\tVmp[V]\tImp[A]\tE[W/m²]\tT_mod[°C]\n35,3\t9,07\t28,1\t8,4\t987,5\t44,2\n\n"
        "U_raw[V]\tI_raw[A]\tU_stc[V]\tI_stc[A]\n" + lines("{}\t{}\t1\t2").replace(".", ",")
    )
    records = read(content.encode("latin-1"), "export.txt")
    assert_curves(records, (V, AMPS))
    assert (records[0].name, records[0].irradiance, records[0].temperature) == (
        "export",
        987.5,
        44.2,
    )


@pytest.mark.parametrize(
    "preamble",
    [
        "Irradiance: 850 W/m2\nModule temperature: 104 °F\nAmbient temperature: 20 °C\n",
        "# G = 0.85 kW/m²\n# Tmod = 40\n",
        "Irradiance (W/m^2),850\nCell Temp (C),40\n",
    ],
)
def test_conditions_in_a_preamble(read, preamble):
    (record,) = read(preamble + "v,i\n" + lines("{},{}"))
    assert (record.irradiance, record.temperature) == pytest.approx((850, 40))


def test_a_workbook_with_curves_in_columns_and_a_sheet_of_notes(read, tmp_path):
    write_book(
        tmp_path / "book.xlsx",
        Notes=[["Site"], ["Roof"]],
        East=[["Report"], [], [None, "V", "I"], *([None, *p] for p in zip(V, AMPS, strict=True))],
        West=[["v", "i"], [listed(V2), listed(AMPS2)]],
    )
    said = []
    records = read(None, "book.xlsx", warn=said.append)
    assert_curves(records, (V, AMPS), (V2, AMPS2))
    assert records[0].name == "book/East" and "sheet 'Notes'" in said[0]


def test_a_workbook_with_curves_along_rows(read, tmp_path):
    rows = []
    for irradiance, v, i in ((910, V, AMPS), (640, V2, AMPS2)):
        rows += [["Irradiance", irradiance], ["VOpc", *v], ["IOpc", *i], ["POpc", *(v * i)]]
        rows += [["VStc", *(1.1 * v)], ["IStc", *(1.2 * i)], []]
    write_book(tmp_path / "book.xlsx", Data=rows)
    records = read(None, "book.xlsx")
    assert_curves(records, (V, AMPS), (V2, AMPS2))
    assert [record.irradiance for record in records] == [910, 640]


WHOLE = np.round(np.linspace(100, 900, 40))
AMBIGUOUS = [
    (lines("{1},{0}"), "--columns 2,1", {"columns": ("2", "1")}),
    (lines("7,{},{},3"), "--columns", {"columns": ("2", "3")}),
    ("Ch A,Ch B\n" + lines("{},{}"), "--columns", {"columns": ("Ch A", "Ch B")}),
    ("v,v,v,i,i\n" + lines("{0},{0},0,{1},{1}"), "--columns", {"columns": ("1", "4")}),
    ("v,i [counts]\n" + lines("{},{}"), "--current-unit", {"current_unit": "A"}),
]


@pytest.mark.parametrize(("content", "option", "answer"), AMBIGUOUS, ids=range(len(AMBIGUOUS)))
def test_an_ambiguous_file_names_the_option_that_settles_it(read, content, option, answer):
    with pytest.raises(InputError, match=option):
        read(content)
    assert_curves(read(content, **answer), (V, AMPS))


def test_a_comma_that_may_mark_thousands_is_not_guessed(read):
    content = "v;i [mA]\n" + lines("{};{:,}", range(40), range(9000, 1000, -200))
    with pytest.raises(InputError, match=r"'9,000'.*--decimal"):
        read(content)
    assert read(content, decimal=".")[0].i[0] == 9
    assert read(content, decimal=",")[0].i[0] == pytest.approx(0.009)


@pytest.mark.parametrize("heading", ["v,i\n", ""])
def test_unquoted_decimal_commas_between_commas_are_refused(read, heading):
    with pytest.raises(InputError, match=r"4 (cells|columns)"):
        read(heading + lines("{},{}").replace(".", ","))


def test_text_among_the_points_is_named_with_its_line(read):
    with pytest.raises(InputError, match="line 3: 'overload' is not a number"):
        read("v,i\n0,9\n1,overload\n" + lines("{},{}"))


def test_a_folder_is_read_in_natural_order_without_hidden_files(tmp_path):
    for name in ("s10.csv", "s2.CSV", "photo.jpg", ".s1.csv", "~$s3.xlsx"):
        (tmp_path / name).touch()
    assert [path.name for path in expand([tmp_path])] == ["s2.CSV", "s10.csv"]
    (tmp_path / "empty").mkdir()
    with pytest.raises(InputError, match="holds no"):
        expand([tmp_path / "empty"])


@pytest.mark.parametrize(
    "content",
    [
        "v,i\n" + "1,2\n" * (MOST_POINTS + 1),
        f"v,i\n{'1 ' * (MOST_POINTS + 1)},{'2 ' * (MOST_POINTS + 1)}\n",
        f"V{',1' * (MOST_POINTS + 1)}\nI{',1' * (MOST_POINTS + 1)}\n",
        "v,i\n" + "1" * (text.MOST_LINE_CHARACTERS + 1),
    ],
    ids=["long", "table", "rows", "line"],
)
def test_input_past_a_limit_is_refused(read, content):
    with pytest.raises(InputError, match="limit"):
        read(content)


def test_a_file_past_the_size_limit_is_refused_unread(read, tmp_path, monkeypatch):
    with (tmp_path / "curve.csv").open("wb") as file:
        file.truncate(sheets.MOST_BYTES + 1)
    with pytest.raises(InputError, match="limit of 1 GiB"):
        read(None)
    monkeypatch.setattr(workbook, "MOST_UNPACKED_BYTES", 1000)
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/workbook.xml", " " * 1001)
    with pytest.raises(InputError, match="unpacks to more"):
        read(None, "book.xlsx")
