"""Irradiance and temperature, and what else a file states."""

import numpy as np
import pytest

from ivwatch_sim.errors import InputError
from support.curve_files import AMPS, V, lines, listed

CURVE = "v,i\n" + lines("{},{}")
LISTS = f"{listed(V)},{listed(AMPS)}\n"


def conditions(records):
    return [value for record in records for value in (record.irradiance, record.temperature)]


STATED = {
    "loose headings": "POA_irr_W_m2,BackOfModuleTemp,v,i\n850,40," + LISTS,
    "by unit": "Sensor 1 [kW/m²],Probe (°F),v,i\n0.85,104," + LISTS,
    "an empty first choice": "g,pyranometer,t,Tmod 1,v,i\n,850,,40," + LISTS,
    "a list of readings": "g,t,v,i\n849.5 850.0 851.5,40," + LISTS,
    "above a table": "Irradiance,850\nTmod,40\nv,i\n" + LISTS,
    "a footer": CURVE + "Irradiance,850\nModule temp,40\n",
    "a margin": "v,i,,Irradiancia,850\n0,9.07,,Temp. módulo,40\n" + lines("{},{}"),
    "units in cells": "E eff;W/m²;850\nT mod;104;°F\nT sens;°C;31\n" + CURVE.replace(",", ";"),
    "a row of units": "E eff,T mod,T sens\nW/m²,°C,°C\n850,40,31\n" + CURVE,
    "spaces": "Irradiance: 850 W/m2\nModule temperature: 40\nAmbient temperature: 20\n"
    + CURVE.replace(",", " "),
    "the model's, for want of a probe": "Irradiance used in model (W/m^2),850\n"
    "Temperature Thermocouple 1 (Deg C),=NA()\nCell Temperature used in model (Deg C),40\n" + CURVE,
    "not the coefficients": "Tmod,40\nG,850\nTemp. coefficient,-0.4\nSTC temperature,25\n" + CURVE,
    "not the padding's": "v,i,g,t\n" + lines("{},{},850,40") + "0,0,0,0\n" * 99,
    "in one cell": "G=850 W/m2 T=40 C\n" + CURVE,
    "without marks": "Irradiance 850 W/m2\nModule temperature 104 °F\n" + CURVE,
    "over bare columns": "Irradiance,850 W/m²\nTemperature,40 °C\n" + lines("{},{}"),
    "values first": "850,Irradiance\n40,Tmod\n" + CURVE,
    "a table's row of units": "g,t,v,i\nkW/m2,°F,,\n0.85,104," + LISTS + "Total,,,\n",
    "dashes for units": "G,T\n-,-\n850,40\n" + CURVE,
    "full-width digits": "G,850\nT,\uff13\uff19\uff0e999999\n" + CURVE,
    "under rows": f"VOpc,{listed(V, ',')}\nIOpc,{listed(AMPS, ',')}\nIrr.,850\nTemp,40\n",
}


@pytest.mark.parametrize("form", STATED)
def test_conditions_in_their_many_places(read, said, form):
    assert conditions(read(STATED[form])) == pytest.approx([850, 40])
    assert said == []


@pytest.mark.parametrize(
    "content",
    [
        "V1,I1,G1,V2,I2,G2\n" + lines("{0},{1},900,{0},{1},700"),
        "G1,G2,V1,I1,V2,I2\n" + lines("900,700,{0},{1},{0},{1}"),
        "Irradiance,900,700\nV,I1,I2\n" + lines("{0},{1},{1}"),
        f"G: 900\n{CURVE}G: 700\n{CURVE}",
    ],
    ids=["beside", "ahead", "above", "in turn"],
)
def test_each_curve_gets_its_own_irradiance(read, content):
    assert [record.irradiance for record in read(content)] == [900, 700]


@pytest.mark.parametrize(
    ("content", "quantity", "label", "value"),
    [
        ("T_amb,v,i\n21," + LISTS, "temperature", "T_amb", 21),
        ("Heatsink temp (F),122\n" + CURVE, "temperature", "Heatsink temp (F)", 50),
        ("GHI,v,i\n600," + LISTS, "irradiance", "GHI", 600),
        ("g,ref irradiance,v,i\n900,600," + LISTS, "irradiance", "ref irradiance", 600),
        (
            "v,i,Intensity (suns)\n" + lines("{},{},{}", V, AMPS, np.linspace(1, 0.2, 40)),
            "irradiance",
            "Intensity (suns)",
            600,
        ),
    ],
    ids=range(5),
)
def test_an_unused_reading_is_told_with_the_option_that_uses_it(
    read, said, content, quantity, label, value
):
    assert getattr(read(content)[0], quantity) != pytest.approx(value)
    assert getattr(read(content, **{quantity: label})[0], quantity) == pytest.approx(value)
    assert len(said) == 1 and f"--{quantity} '{label}'" in said[0]


@pytest.mark.parametrize("line", ["Irradiance: about 850", "Irradiance,1.001"])
def test_an_irradiance_in_doubt_is_told(read, said, line):
    read(f"{line}\n{CURVE}")
    assert len(said) == 1 and "--irradiance" in said[0]


def test_a_point_that_may_mark_thousands_is_told(read, said):
    read("g,v,i\n1.020," + LISTS)
    assert "'g' is 1.020" in said[0]


def test_a_name_that_the_file_lacks_is_refused_with_those_it_has(read):
    with pytest.raises(InputError, match="--irradiance: no column or label 'sun' among S1, S2"):
        read("S1,S2,v,i\n1,2," + LISTS, irradiance="sun")


def test_the_options_take_a_heading_or_a_value(ivwatch, tmp_path):
    path = tmp_path / "curve.csv"
    path.write_text("g,S2,v,i\n900,640," + LISTS)
    for given, expected in (("s2", 640), ("0,75 kW/m2", 750)):
        outcome = ivwatch("diagnose", path, "--json", "--irradiance", given, "--temperature", "-5")
        assert outcome.json[0]["irradiance"] == pytest.approx(expected)


@pytest.mark.parametrize("option", ["--irradiance=0.9", "--temperature=320", "--temperature="])
def test_a_value_out_of_range_is_refused(ivwatch, option):
    assert f"{option.split('=')[0]}: needs" in ivwatch("diagnose", "curve.csv", option).refusal()


@pytest.mark.parametrize(
    "preamble",
    [
        "Rated Isc,9.12\nRated Voc,37.5\nImp (nameplate),8.56\nVmp (nameplate),30.4\nIsc,9.07\n",
        "Data sheet\nIsc: 9.12 A\nVoc: 37.5 V\nImpp: 8560 mA\nVmpp: 30.4 V\nResults\nVoc: 35.3\n",
        ",Measured,Datasheet\nIsc,9.07,9.12\nVoc,35.3,37.5\nImp,8.4,8.56\nVmp,28,30.4\n",
        ",Isc,Voc,Impp,Vmpp,Irr\nOPC,9.07,35.3,8.4,28,990\nNominal,9.12,37.5,8.56,30.4,1000\n",
    ],
    ids=["labels", "section", "column", "row"],
)
def test_rated_figures_are_told_from_measured_ones(read, said, preamble):
    (record,) = read(preamble + CURVE)
    assert record.data_sheet == pytest.approx((9.12, 37.5, 8.56, 30.4))
    assert record.irradiance != 1000 and said == []


def test_figures_translated_to_stc_are_no_data_sheet(read, said):
    (record,) = read("Isc STC,9.9\nVoc STC,39\nImp STC,9.1\nVmp STC,31\n" + CURVE)
    assert (record.data_sheet, said) == (None, [])


def test_the_array_and_the_visit_hold_for_later_curves(read):
    preamble = (
        "Site: Mill Lane\nOperator,A. Tester\nInstrument,IV-9\nDate,2030-06-01\nTime,12:30\n"
        "Module Mfr,Example Co., Ltd.\nModule Model,EX-260\nModules per string,20\n"
    )
    for record in read(preamble + CURVE + CURVE):
        assert (record.module, record.modules) == ("Example Co., Ltd. EX-260", 20)
        assert record.details == {
            "site": "Mill Lane",
            "tester": "A. Tester",
            "instrument": "IV-9",
            "date": "2030-06-01 12:30",
        }


def test_a_table_gives_each_string_s_make_up(read, said):
    rows = f"EX-260,other,20,2,{LISTS},other,many,,{LISTS}"
    records = read("module,model,modules,strings,v,i\n" + rows)
    found = [(record.module, record.modules, record.strings) for record in records]
    assert found == [("EX-260", 20, 2), (None, None, None)]
    assert "modules: 'many' is not used" in said[0]
