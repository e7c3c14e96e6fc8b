"""SunSpec models 120 and 123, in the form of `table.py`: the rating, and a limit as its share.

A point that is not implemented needs no name, only its type's way of saying so.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.comms.table import Group

_UNSIGNED, _SIGNED = ("", "uint16", 0), ("", "int16", 0)
# Controllers write across these, to set the points on both sides in one request.
_IDLE, _IDLE_SIGNED = ("Idle", "uint16", 0), ("Idle", "int16", 0)

NAMEPLATE_MODEL: "Group" = (
    "nameplate",
    1,
    (("DERTyp", "enum16", 0), ("WRtg", "uint16", "WRtg_SF"), ("WRtg_SF", "sunssf", 0))
    + (_UNSIGNED, _SIGNED)  # apparent power
    + (_SIGNED,) * 5  # reactive power
    + (_UNSIGNED, _SIGNED)  # current
    + (_SIGNED,) * 5  # power factor
    + (_UNSIGNED, _SIGNED) * 4  # storage
    + (_SIGNED,),  # a pad
    (),
)
CONTROLS_MODEL: "Group" = (
    "controls",
    1,
    (
        _IDLE,
        _IDLE,
        ("Conn", "enum16", 0),
        ("WMaxLimPct", "uint16", 0),  # kept as it is written, so its scale is never applied
        _IDLE,  # window
        ("WMaxLimPct_RvrtTms", "uint16", 0),
        _IDLE,  # ramp
        ("WMaxLim_Ena", "enum16", 0),
    )
    + ((_IDLE_SIGNED,) + (_IDLE,) * 4)  # power factor
    + ((_IDLE_SIGNED,) * 3 + (_IDLE,) * 5)  # reactive power
    + (("WMaxLimPct_SF", "sunssf", 0), _SIGNED, _SIGNED),
    (),
)
