"""SunSpec model 502, in the form of `table.py`. Only a module converter loads it."""

from ivwatch.comms.table import DC_DISCONNECT, OVER_TEMP, OVER_VOLTAGE, TEST_FAILED, points_of
from ivwatch.hardware import read_sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ivwatch.comms.table import Group
    from ivwatch.hardware import Board

_AS_IN_160 = OVER_VOLTAGE | DC_DISCONNECT | OVER_TEMP

MODULE_MODEL: "Group" = (
    "solar_module",
    1,
    points_of("A_SF V_SF W_SF Wh_SF", "sunssf")
    + points_of("Stat StatVend", "enum16")
    + points_of("Evt EvtVend", "bitfield32")
    + (
        ("Ctl", "enum16", 0),
        ("CtlVend", "enum32", 0),
        ("CtlVal", "int32", 0),
        ("Tms", "uint32", 0),
        ("OutA", "int16", "A_SF"),
        ("OutV", "int16", "V_SF"),
        ("OutWh", "acc32", "Wh_SF"),
        ("OutPw", "int16", "W_SF"),
        ("Tmp", "int16", 0),
        ("InA", "int16", "A_SF"),
        ("InV", "int16", "V_SF"),
        ("InWh", "acc32", "Wh_SF"),
        ("InW", "int16", "W_SF"),
    ),
    (),
)


def module_values(board: "Board", dc: "dict[str, Any]") -> "dict[str, Any]":
    """`dc` is the input as model 160 gives it."""
    return {
        "Stat": dc["DCSt"],
        "Evt": dc["DCEvt"] & _AS_IN_160 | (TEST_FAILED if dc["DCEvt"] & ~_AS_IN_160 else 0),
        "Tms": dc["Tms"],
        "OutV": board.bus_volts(),
        "Tmp": read_sensor(board.temperature),  # of the module, not the converter
        "InA": dc["DCA"],
        "InV": dc["DCV"],
        "InWh": dc["DCWH"],
        "InW": dc["DCW"],
    }
