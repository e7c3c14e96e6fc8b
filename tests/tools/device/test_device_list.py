import datetime

import pytest
from openpyxl import Workbook

from ivwatch_sim.errors import InputError
from ivwatch_tools.cli import parser
from ivwatch_tools.options.devices import listed_devices

LISTED = {"/dev/ttyUSB0": [1, 2, 3, 7], "rtu+tcp://gw:4001": [5]}


def listed(path):
    arguments = parser().parse_args(["collect", "--devices", str(path)])
    return {line.port: units for line, units in listed_devices(arguments).items()}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "/dev/ttyUSB0 1-3,7\nrtu+tcp://gw:4001 5",
        "# Scheune Süd\n/dev/ttyUSB0 1-3 7  # 8, 9 later\n#/dev/ttyUSB1 1\nrtu+tcp://gw:4001 5#6",
        '# the 19" rack; "east\r\n  # /dev/ttyS0,1\r\n/dev/ttyUSB0\t1 \u2013 3, 7\r\nrtu+tcp://gw:4001;5',
        "/dev/ttyUSB0 1-3\nrtu+tcp://gw:4001 5\n/dev/ttyUSB0 7,2",
        "port units\n/dev/ttyUSB0 1-3,7\nrtu+tcp://gw:4001 5",
        'port,units\n"# old, 4",\n/dev/ttyUSB0,1-3,7\n,\nrtu+tcp://gw:4001,5,',
        'Plant\n\nUnits;Row;Port\n"1-3,7";12;/dev/ttyUSB0\n5;13;rtu+tcp://gw:4001',
        "port,units,row\n/dev/ttyUSB0,1-3,7,12\nrtu+tcp://gw:4001,5,13",
    ],
)
def test_a_list_reads_the_same_however_it_is_typed(tmp_path, text, encoding):
    (tmp_path / "plant.txt").write_bytes(text.encode(encoding))
    assert listed(tmp_path / "plant.txt") == LISTED


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("Barn\nCOM3 1", "line 1: 'Barn' is not a port"),
        ("COM3 1\n//COM4 2", "line 2: '//COM4' is not a port"),
        ("COM3 1\n;COM4 2", "line 2: the port is missing"),
        ("COM3 1-", "line 1: in the units '1-'"),
        ("COM3 4-1", "runs backwards"),
        ("COM3,Jan-32", "in the units 'Jan-32'"),
        ("COM3 1 east roof", "in the units '1 east roof'"),
        ("port,units\nCOM3,1\n,2", "line 3: the port is missing"),
        ("port,units,baud\nCOM3,1,9600", "the column 'baud' is not read"),
        ("port,row,string\nCOM3,1,2", "one 'units'"),
        ("udp://gw:502 1", "line 1: udp://gw:502: give a serial port"),
        ("# COM3 1", "lists no device"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, text, why):
    (tmp_path / "plant.txt").write_text(text)
    with pytest.raises(InputError, match=why):
        listed(tmp_path / "plant.txt")


def test_a_workbook_is_read_unless_it_has_made_a_date_of_the_units(tmp_path):
    book, path = Workbook(), tmp_path / "plant.xlsx"
    rows = [
        ["Port", "Units"],
        ["/dev/ttyUSB0", "1-3,7", "# 8"],
        ["#COM3", 1],
        ["rtu+tcp://gw:4001", 5],
    ]
    for row in rows:
        book.active.append(row)
    book.save(path)
    assert listed(path) == LISTED
    book.active.append(["COM4", datetime.date(2026, 1, 3)])
    book.save(path)
    with pytest.raises(InputError, match="row 5"):
        listed(path)
