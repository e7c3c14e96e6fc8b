"""The register map. The firmware, the host tools, the models' JSON and docs/registers.md all come
from this table, and from those that `layout.model_of` names. Released registers never move: new
ones take a pad's place.

A point is (name, type, scale); a scale is a power of ten or a scale factor's name.
A group is (name, count, points, groups); a count of "N" is the number of inputs. What
each point means is in docs/registers.md, and in `ivwatch_tools.device.register_text`.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Point = tuple[str, str, int | str]
    Group = tuple[str, int | str, tuple[Point, ...], tuple[Any, ...]]

BASE = 40_000
# Provisional: SunSpec has not assigned them.
VENDOR_ID, DARK_ID, LOSS_ID, STAGE_ID, ARRAY_ID = 64_900, 64_901, 64_902, 64_903, 64_904
EVENTS, POINTS, EXPECTED_POINTS, DAYS = 32, 128, 16, 60
ALARM_BITS, LOSS_ROWS = 24, 32
# Of the event bits of SunSpec's model 160
OVER_VOLTAGE, DC_DISCONNECT, OVER_TEMP, TEST_FAILED = 1 << 1, 1 << 3, 1 << 7, 1 << 20

# A symbol's value, or its bit, is its place. Add only at the end.
VERDICTS = ("undefined", "no", "yes")
STATES = ("none", "off", "sleep", "start", "track", "curtailed", "stopping", "fault")
PHASES = ("off", "learning", "rough", "ready")
ALARMS = (
    "shading",
    "shadow",
    "fixed_step",
    "soiling",
    "series_resistance",
    "pid",
    "missing_substring",
    "open_string",
    "lagging",
    "power_loss",
    "sensor_fault",
    "damage",
    "degradation",
    "unexplained_loss",
    "faulty_start",
)
BASES = ("shape", "sensor", "siblings")
BLIND_SPOTS = ("limit", "low_limit", "learning", "current", "voltage", "bus", "sheet", "misfit")
MODES = (
    "undefined",
    "none",
    "optical",
    "circuit",
    "cracks",
    "pid",
    "degradation",
    "unexplained_loss",
)
EVENT_KINDS = (
    "other",
    "boot",
    "alarm",
    "cleared",
    "fault",
    "error",
    "commissioned",
    "recommissioning",
    "model",
    "relearning",
    "changed",
    "unlocked",
    "refused",
    "storage",
    "dark",
    "limit",
)
# fault: the stem of its verdict's and its score's points
_FIRST_FAULTS = (
    ("missing_substring", "Miss"),
    ("open_string", "Open"),
    ("pid", "Pid"),
    ("series_resistance", "Rs"),
    ("shading", "Shade"),
)
FAULT_POINTS = dict(_FIRST_FAULTS, degradation="Degr", unexplained_loss="Unexpl")
PART_POINTS = ("LossA", "LossV", "LossRs", "LossLeak", "LossMis")
SYMBOLS: "dict[str, tuple[str, ...]]" = {
    "Tracker": ("impp", "po"),
    "St": STATES,
    "Phase": PHASES,
    "Alarms": ALARMS,
    "Cause": ALARMS,
    "Kind": EVENT_KINDS,
    "Mode": MODES,
    "BasisA": BASES,
    "BasisV": BASES,
    "Blind": BLIND_SPOTS,
    "Ammeter": ("array", "inductor"),
    "LimSrc": ("none", "setting", "controller", "fallback"),
    "Guessed": ("modules", "strings"),
    "Seen": ("suspect", "weak_cells") + ALARMS,
}
for _stem in FAULT_POINTS.values():
    SYMBOLS[_stem] = VERDICTS

# (point, the name by which the console and `ivwatch config` know it)
SETTING_POINTS = (
    ("Name", "name"),
    ("DA", "unit"),
    ("Tracker", "tracker"),
    ("SweepS", "sweep_interval_s"),
    ("ComSweeps", "commissioning_sweeps"),
    ("LearnDays", "learning_days"),
    ("Remote", "remote_control"),
    ("UtcOffset", "utc_offset_min"),
    ("WLim", "power_limit_w"),
    ("Cells", "cells"),
    ("WFallback", "fallback_limit_w"),
)
# (point, its name in `Profile.as_dict`, on the console and in `ivwatch status`)
STAGE_POINTS = (
    ("CmdErr", "command_error_pct"),
    ("ZeroA", "zero_amps"),
    ("NoiseV", "noise_volts"),
    ("NoiseA", "noise_amps"),
    ("RippleV", "ripple_volts"),
    ("RippleA", "ripple_amps"),
    ("SettleMs", "settle_ms"),
    ("Cap", "capacitance_uf"),
    ("Ammeter", "ammeter"),
)
SHEET_POINTS = ("StcIsc", "StcVoc", "StcImp", "StcVmp")  # together, the setting `datasheet`
INPUT_SETTINGS = ("input_name", "modules", "strings")  # each name ends in its input's number
WRITABLE = dict(
    SETTING_POINTS,
    Sweep="sweep",
    Unlock="unlock",
    Relearn="relearn",
    Clock="clock",
    InName="input_name",
    Modules="modules",
    Strings="strings",
    StcIsc="datasheet",
    StcVoc="datasheet",
    StcImp="datasheet",
    StcVmp="datasheet",
    WMaxLimPct="limit_share",
    WMaxLimPct_RvrtTms="limit_revert_s",
    WMaxLim_Ena="limit_enabled",
    Conn="connect",
    Idle="idle",
)


def points_of(names: str, kind: str, scale: "int | str" = 0) -> "tuple[Point, ...]":
    return tuple((name, kind, scale) for name in names.split())


def scale_for(largest: float) -> int:
    """The finest power of ten at which half as much again fits a signed register."""
    power = -4
    while 1.5 * largest > 32_767 * 10.0**power:
        power += 1
    return power


_COMMON = (
    points_of("Mn Md", "string16")
    + points_of("Opt Vr", "string8")
    + points_of("SN", "string16")
    + points_of("DA", "uint16")
    + points_of("Pad", "pad")
)
_MPPT = (
    points_of("DCA_SF DCV_SF DCW_SF DCWH_SF", "sunssf")
    + points_of("Evt", "bitfield32")
    + points_of("N", "count")
    + points_of("TmsPer", "uint16")
)
_MPPT_INPUT = (
    points_of("ID", "uint16")
    + points_of("IDStr", "string8")
    + points_of("DCA", "uint16", "DCA_SF")
    + points_of("DCV", "uint16", "DCV_SF")
    + points_of("DCW", "uint16", "DCW_SF")
    + points_of("DCWH", "acc32", "DCWH_SF")
    + points_of("Tms", "uint32")
    + points_of("Tmp", "int16")
    + points_of("DCSt", "enum16")
    + points_of("DCEvt", "bitfield32")
)

_DEVICE: "tuple[Point, ...]" = (
    ("N", "count", 0),
    ("A_SF", "sunssf", 0),
    ("V_SF", "sunssf", 0),
    ("W_SF", "sunssf", 0),
    ("Boots", "uint16", 0),
    ("Uptime", "uint32", 0),
    ("NextEvent", "uint32", 0),
    ("Unlocked", "uint16", 0),
    ("LockOut", "uint16", 0),
    ("ClockSet", "uint16", 0),
    ("Sweep", "uint16", 0),
    ("Unlock", "uint32", 0),
    ("Relearn", "uint16", 0),
    ("Clock", "uint32", 0),
    ("WLim", "uint32", 0),
    ("Tracker", "enum16", 0),
    ("SweepS", "uint32", 0),
    ("ComSweeps", "uint16", 0),
    ("LearnDays", "uint16", 0),
    ("Remote", "uint16", 0),
    ("UtcOffset", "int16", 0),
    ("Name", "string16", 0),
    ("Cells", "uint16", 0),
    ("WFallback", "uint32", 0),
    ("WLimNow", "uint32", 0),
    ("LimSrc", "enum16", 0),
    ("RvrtIn", "uint16", 0),
    ("Spare", "pad1", 0),
)
_EVENT: "tuple[Point, ...]" = (
    ("Seq", "uint32", 0),
    ("Boot", "uint16", 0),
    ("Tms", "uint32", 0),
    ("Input", "uint16", 0),
    ("Kind", "enum16", 0),
    ("Text", "string24", 0),
)
_INPUT: "tuple[Point, ...]" = (
    (
        ("InName", "string8", 0),
        ("St", "enum16", 0),
        ("A", "uint16", "A_SF"),
        ("V", "uint16", "V_SF"),
        ("W", "uint16", "W_SF"),
        ("Wh", "acc32", 0),
        ("LostWh", "uint32", 0),
        ("Alarms", "bitfield32", 0),
        ("Progress", "uint16", 0),
        ("Sweeps", "uint32", 0),
        ("JudgedTms", "uint32", 0),
    )
    + tuple((stem, "enum16", 0) for _, stem in _FIRST_FAULTS)
    + tuple((s + "Score", "uint16", -3) for _, s in _FIRST_FAULTS)
    + (
        ("SweepLoss", "int16", -1),
        ("ShadePct", "uint16", -1),
        ("RsOhm", "uint32", -3),
        ("MissPct", "uint16", -1),
        ("Phase", "enum16", 0),
        ("ModelLoss", "int16", -1),
        ("Cause", "enum16", 0),
        ("Ageing", "int16", -2),
        ("AgeingU", "uint16", -2),
        ("StcW", "uint16", "W_SF"),
        ("Note", "string32", 0),
        ("InSpare", "pad8", 0),
    )
)
_CURVE: "tuple[Point, ...]" = (
    ("Seq", "uint32", 0),
    ("Tms", "uint32", 0),
    ("Count", "uint16", 0),
    ("G", "int16", 0),
    ("T", "int16", -1),
    ("Isc", "uint16", "A_SF"),
    ("Voc", "uint16", "V_SF"),
    ("Pmp", "uint16", "W_SF"),
    ("Judged", "uint16", 0),
    ("Reason", "string32", 0),
)
_POINT: "tuple[Point, ...]" = (
    ("V", "uint16", "V_SF"),
    ("A", "uint16", "A_SF"),
)
_END: "tuple[Point, ...]" = (("Seq", "uint32", 0),)
_DAY: "tuple[Point, ...]" = (
    ("Day", "uint16", 0),
    ("Wh", "uint32", 0),
    ("LostWh", "uint32", 0),
)
_PARTS: "tuple[Point, ...]" = (
    ("LossA", "int16", -2),
    ("LossV", "int16", -2),
    ("LossRs", "int16", -2),
    ("LossLeak", "int16", -2),
    ("LossMis", "int16", -2),
)
_LOSS: "tuple[Point, ...]" = _PARTS + (
    ("LossU", "uint16", -2),
    ("BasisA", "enum16", 0),
    ("BasisV", "enum16", 0),
    ("Degr", "enum16", 0),
    ("DegrScore", "uint16", -3),
    ("Unexpl", "enum16", 0),
    ("UnexplScore", "uint16", -3),
    ("WeakPct", "uint16", -1),
    ("Blind", "bitfield32", 0),
    ("RecentWh", "uint32", 0),
    ("Trend", "int16", -2),
    ("TrendU", "uint16", -2),
    ("LossSpare", "pad12", 0),
)
_COST: "tuple[Point, ...]" = (("Cost", "int16", -2),)
_PERIOD: "tuple[Point, ...]" = (
    ("Ago", "uint16", 0),
    ("Days", "uint16", 0),
) + _PARTS
_STAGE: "tuple[Point, ...]" = (
    ("CmdErr", "int16", -2),
    ("ZeroA", "int32", -6),
    ("NoiseV", "uint32", -6),
    ("NoiseA", "uint32", -6),
    ("RippleV", "uint32", -6),
    ("RippleA", "uint32", -6),
    ("SettleMs", "uint16", 0),
    ("Cap", "uint16", 0),
    ("Ammeter", "enum16", 0),
    ("Bypass", "uint16", 0),
    ("Unheld", "uint16", 0),
    ("StageSpare", "pad4", 0),
)
_SHEET: "tuple[Point, ...]" = _DEVICE[:1] + (
    ("StcIsc", "uint16", -3),
    ("StcVoc", "uint16", -2),
    ("StcImp", "uint16", -3),
    ("StcVmp", "uint16", -2),
    ("Spare", "pad4", 0),
)
_ARRAY: "tuple[Point, ...]" = (
    ("Modules", "uint16", 0),
    ("Strings", "uint16", 0),
    ("UsedModules", "uint16", 0),
    ("UsedStrings", "uint16", 0),
    ("Guessed", "bitfield32", 0),
    ("Seen", "enum16", 0),
    ("SeenPct", "uint16", 0),
    ("InSpare", "pad4", 0),
)

MODELS: "dict[int, Group]" = {
    1: ("common", 1, _COMMON, ()),
    160: ("mppt", 1, _MPPT, (("module", "N", _MPPT_INPUT, ()),)),
    302: ("irradiance", 1, points_of("GHI POAI DFI DNI OTI", "uint16", 0), ()),
    303: ("bom_temp", 1, points_of("TmpBOM", "int16", -1), ()),
    VENDOR_ID: (
        "ivwatch",
        1,
        _DEVICE,
        (
            ("event", EVENTS, _EVENT, ()),
            (
                "input",
                "N",
                _INPUT,
                (
                    ("curve", 1, _CURVE, ()),
                    ("point", POINTS, _POINT, ()),
                    ("expected", EXPECTED_POINTS, _POINT, ()),
                    ("end", 1, _END, ()),
                    ("day", DAYS, _DAY, ()),
                ),
            ),
        ),
    ),
    LOSS_ID: (
        "ivwatch_loss",
        1,
        _DEVICE[:1],
        (
            (
                "loss",
                "N",
                _LOSS,
                (("cost", ALARM_BITS, _COST, ()), ("period", LOSS_ROWS, _PERIOD, ())),
            ),
        ),
    ),
    STAGE_ID: ("ivwatch_stage", 1, _DEVICE[:1], (("stage", "N", _STAGE, ()),)),
    ARRAY_ID: ("ivwatch_array", 1, _SHEET, (("array", "N", _ARRAY, ()),)),
}
