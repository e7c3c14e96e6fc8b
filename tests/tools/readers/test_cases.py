"""The shared cases, which have the layouts of real exports."""

import pytest

from ivwatch_tools.readers import ReadOptions, read_curves

# For each curve: Isc, Voc, Pmp, irradiance and temperature.
CASES = {
    "test-stand.txt": [(9.595, 40.99, 300.7, 955, None)],
    "flasher-padded.txt": [(7.79, 30.2, 176.4, None, None)],
    "flasher-padded-old.txt": [(10.19, 48.1, 378.9, None, None)],
    "solmetric.csv": [(10.89, 702.0, 5674, 880, 47.5)],
    "three-instruments.xlsx": [
        (6.294, 251.0, 1242, *conditions) for conditions in ((700, None), (712, 21.5), (700, None))
    ],
    "inverter-lists.csv": [(1.35, 240.0, 264.4, 150, 6.5)],
    "wrapped-lists.csv": [(5.096, 43.0, 169.0, 900, 30)],
    "spanish.csv": [(2.295, 18.2, 28.92, None, 48.5)],
    "current-density.dat": [(0.0309, 0.60, 0.01204, None, None)],
    "tracer-tail.csv": [(6.294, 251.0, 1242, None, None)],
    "current-stepped.csv": [(6.298, 251.0, 1266, None, None)],
    "prova.csv": [(3.2, 5.8, 14.89, None, None)],
}


@pytest.fixture
def cases(data):
    return data.parent / "cases/curves"


@pytest.mark.parametrize("name", CASES)
def test_a_case_reads_right_with_no_option(ivwatch, cases, said, name):
    outcome = ivwatch("diagnose", cases / name, "--json")
    records = read_curves(cases / name, ReadOptions(warn=said.append))
    assert outcome.code == 0
    for verdict, record, expected in zip(outcome.json, records, CASES[name], strict=True):
        figures = [verdict[key] for key in ("isc", "voc", "pmp")]
        assert figures == pytest.approx(expected[:3], rel=0.004)
        assert (record.irradiance, record.temperature) == expected[3:]
    assert ("SunsVoc" in said[0]) if "flasher" in name else not said


def test_solmetric_s_export_states_its_string_but_no_data_sheet(cases):
    (record,) = read_curves(cases / "solmetric.csv")
    assert (record.module, record.modules, record.strings) == ("EX-400", 16, 1)
    assert record.data_sheet is None
    assert record.details == {"site": "Example Meadow", "date": "6/1/2030 12:00:00 PM (GMT-7)"}


def test_a_place_in_a_test_stand_s_rack_is_no_module_type(cases):
    assert next(read_curves(cases / "test-stand.txt")).module is None
