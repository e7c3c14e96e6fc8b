"""Blocks and columns are chosen by their points, and nothing is left out in silence."""

import numpy as np
import pytest

from support.curve_files import AMPS, AMPS2, V2, V, assert_curves, lines, listed, write_book

CURVE = "U [V],I [A]\n" + lines("{},{}")
RESULTS = f"Isc,{AMPS[0]:.2f}\nVoc,{V[-1]:.1f}\nPmax,{(V * AMPS).max():.0f}\n"
SUPPLY_LOG = "Supply voltage,Supply current\n" + lines("24.{0},1.{0}", range(9))


def wrapped(values, separator):
    rows = (listed(values[start : start + 6], separator) for start in range(0, len(values), 6))
    return f"{separator.strip()}\n".join(rows)


QUIET = {
    "settings that look electrical": "voltage channel,current channel\nDMM 7 SN 1.2,AI 3 4\n"
    + CURVE,
    "results under the curve": CURVE + "Isc,Voc,Pmax\n9.07,35.3,235\n",
    "closing words": CURVE + "END OF DATA\n",
    "zeros after": CURVE + "0,0\n" * 90,
    "a dummy point first": "v,i\n0,0\n" + lines("{},{}"),
    "fillers after": CURVE + "-9999,-9999\n" * 5,
    "padded lists": f"v,i\n{listed(V)} 6553.5 6553.5,{listed(AMPS)} 655.35 655.35\n",
    "lists padded with zeros": f"v,i\n{listed(V)} 0 0 0,{listed(AMPS)} 0 0 0\n",
    "wrapped, spaces": f'v,i\n"[{wrapped(V, " ")}]","[{wrapped(AMPS, " ")}]"\n',
    "wrapped, commas": f'v,i\n"{wrapped(V, ",")}","{wrapped(AMPS, ",")}"\n',
    "lists padded with NaN": f"v,i\n{listed(V)} nan nan,{listed(AMPS)} nan nan\n",
    "NumPy's arrays": f'v,i\n"array({V.tolist()})","array({AMPS.tolist()})"\n',
    "points across a row": lines("V{0},I{0}", range(44)).replace("\n", ",")
    + "\n"
    + lines("{},{}").replace("\n", ","),
    "names that look like units": f"curve,row,v,i\nA,C,{listed(V)},{listed(AMPS)}\n",
    "empty spare columns": "v,v,v,i,i\n" + lines("0,{},0,0,{}"),
    "known by units": "Prąd [mA];Napięcie [V]\n" + lines("{1:.1f};{0}", V, AMPS * 1000),
    "known by results": RESULTS + "n,Ch A,Ch B\n" + lines("{},{},{}", range(99), AMPS, V),
    "bare, turned round by results": RESULTS + lines("{1},{0}"),
    "a flasher's corrected pair": "Nr;Ucor [[V]];Icor [[A]]\n" + lines("1;{};{}"),
    "density and area": "Cell area (mm2): 200\nV (V)\tJ (mA/cm^2)\n"
    + lines("{}\t{:.2f}", V, AMPS * -500),
    "current beside density": "V,J_mA_cm2,I\n" + lines("{0},{2},{1}", V, AMPS, AMPS * 7),
}


@pytest.mark.parametrize("form", QUIET)
def test_the_curve_is_found_without_a_word(read, said, form):
    assert_curves(read(QUIET[form]), (V, AMPS))
    assert said == []


TOLD = {
    "a log above": (SUPPLY_LOG + CURVE, "line 1: left out this table"),
    "a log below": (CURVE + SUPPLY_LOG, "line 42: left out this table"),
    "translated above": ("U_stc,I_stc\n" + lines("{},{}", V2, AMPS2) + CURVE, "left out this"),
    "a battery beside": (
        "Battery voltage,Battery current,Panel voltage,Panel current\n" + lines("12.6,2,{},{}"),
        "--columns 'Battery voltage,Battery current'",
    ),
    "a fit beside": (
        "Fit voltage,Fit current,Vload,Iload\n" + lines("{},{},{},{}", V, AMPS * 1.1, V, AMPS),
        "--columns 'Fit voltage,Fit current'",
    ),
    "half a heading": ("V,I,Ch 3,West current\n" + lines("{0},{1},{0},{1}"), "'Ch 3,West current'"),
    "a second current": ("V,I,I rear\n" + lines("{},{},{}", V, AMPS, AMPS / 9), "'V,I rear'"),
    "milliamperes by results": (RESULTS + "v,i\n" + lines("{},{:.1f}", V, AMPS * 1000), "as mA"),
    "another Isc": ("Isc = 7500 mA\n" + CURVE, "states Isc 7.5 A, but the points give 9.07"),
    "another Voc below": (CURVE + "Voc,Pmp\n45.0,235\n", "states Voc 45 V"),
    "another Pmp in a table": (f"pmp,v,i\n300,{listed(V)},{listed(AMPS)}\n", "states Pmp 300 W"),
    "density, no area": ("V,J [A/cm²]\n" + lines("{},{}"), "no area is stated"),
}


@pytest.mark.parametrize("form", TOLD)
def test_what_is_left_out_or_doubtful_is_told(read, said, form):
    content, warning = TOLD[form]
    assert_curves(read(content), (V, AMPS))
    assert len(said) == 1 and warning in said[0]


SEVERAL = {
    "plain and numbered": "V,I,V.1,I.1\n" + lines("{0},{1},{0},{2}", V, AMPS, AMPS / 2),
    "other order and unit below": CURVE + "I [mA],U [V]\n" + lines("{1:.2f},{0}", V, AMPS * 500),
    "by a string column": "string,v,i\n" + lines("1,{},{}") + lines("2,{},{}", V, AMPS / 2),
    "under a label with a sign": CURVE
    + "# of modules,16\nU [V],I [A]\n"
    + lines("{},{}", V, AMPS / 2),
    "each under its results": "Voc,FF\n35.3,0.73\n"
    + CURVE
    + "Voc,FF\n35.3,0.73\n"
    + "U [V],I [A]\n"
    + lines("{},{}", V, AMPS / 2),
}


@pytest.mark.parametrize("form", SEVERAL)
def test_a_second_curve_is_not_lost(read, said, form):
    assert_curves(read(SEVERAL[form]), (V, AMPS), (V, AMPS / 2))
    assert said == []


def test_a_dead_string_among_its_siblings_is_kept(read):
    records = read("V1,I1,V2,I2\n" + lines("{},{},0,0"))
    assert [record.name for record in records] == ["curve/1", "curve/2"]


def test_a_dark_curve_keeps_its_origin_but_not_its_padding(read):
    v = np.arange(20.0)
    i = np.round(np.expm1(v / 3) / 100, 5)
    assert_curves(read("v,i\n" + lines("{},{}", v, i) + "0,0\n" * 9), (v, i))


def test_blocks_side_by_side_keep_their_own_titles_and_conditions(read, tmp_path):
    rows = [
        ["East", None, None, "West"],
        ["Irradiance", 910, None, "Irradiance", 640],
        ["T mod", 41, None],
        ["V", "I", None, "Current (A)", "Voltage (V)"],
        *([v, i, None, i / 2, v] for v, i in zip(V, AMPS, strict=True)),
    ]
    write_book(tmp_path / "book.xlsx", Data=rows)
    records = read(None, "book.xlsx")
    assert_curves(records, (V, AMPS), (V, AMPS / 2))
    assert [(each.name, each.irradiance, each.temperature) for each in records] == [
        ("book/East", 910, 41),
        ("book/West", 640, None),
    ]
