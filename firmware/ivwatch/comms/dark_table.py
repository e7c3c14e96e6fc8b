"""The registers of dark I-V, in the form of `table.py`. Only a bidirectional board loads them."""

from ivwatch.curve.buffer import DARK_POINTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.comms.table import Group, Point

_NIGHT: "tuple[Point, ...]" = (
    ("Mode", "enum16", 0),
    ("Tms", "uint32", 0),
    ("DarkCells", "uint16", 0),
    ("DarkT", "int16", -1),
    ("Pmax", "uint16", -1),
    ("Isc", "uint16", -3),
    ("FF", "uint16", -4),
    ("SupW", "uint16", -1),
    ("FFDark", "uint16", -4),
    ("VdMax", "uint16", -2),
    ("RsLd", "int16", -3),
    ("LogJA", "int16", -3),
    ("LogJB", "int16", -3),
    ("DPmax", "int16", -2),
    ("DIsc", "int16", -2),
    ("DFF", "int16", -2),
    ("DSupW", "int16", -2),
    ("DFFDark", "int16", -2),
    ("DVdMax", "int16", -2),
    ("DRsLd", "int16", -1),
    ("DLogJA", "int16", -3),
    ("DLogJB", "int16", -3),
    ("Note", "string32", 0),
    ("DarkSpare", "pad8", 0),
)
_DARK_POINT: "tuple[Point, ...]" = (
    ("V", "uint32", -4),
    ("A", "uint32", -6),
    ("V0", "uint32", -4),
    ("A0", "uint32", -6),
)

DARK_MODEL: "Group" = (
    "ivwatch_dark",
    1,
    (("N", "count", 0),),
    (("night", "N", _NIGHT, (("dark", DARK_POINTS, _DARK_POINT, ()),)),),
)
