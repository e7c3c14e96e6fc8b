"""The register map. The firmware, the host tools, the models' JSON and docs/registers.md all come
from this table. Registers that have been released never move: new ones take the place of a pad.

A point is (name, type, scale, units, meaning); a scale is a power of ten or a scale factor's name.
A group is (name, count, points, groups); a count of "N" is the number of inputs.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Point = tuple[str, str, int | str, str, str]
    Group = tuple[str, int | str, tuple[Point, ...], tuple[Any, ...]]

BASE = 40_000
VENDOR_ID, DARK_ID, LOSS_ID = 64_900, 64_901, 64_902  # provisional: SunSpec has not assigned them
EVENTS, POINTS, EXPECTED_POINTS, DAYS, DARK_POINTS = 32, 128, 16, 60, 80
ALARM_BITS, LOSS_ROWS = 24, 32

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
)
BASES = ("shape", "sensor", "siblings")
BLIND_SPOTS = ("limit", "low_limit", "learning", "current", "voltage")
MODES = ("undefined", "none", "optical", "circuit", "cracks", "pid")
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
)
WRITABLE = dict(
    SETTING_POINTS,
    Sweep="sweep",
    Unlock="unlock",
    Relearn="relearn",
    Clock="clock",
    InName="input_name",
)


def _plain(names: str, kind: str, scale: "int | str" = 0, units: str = "") -> "tuple[Point, ...]":
    return tuple((name, kind, scale, units, "") for name in names.split())


_COMMON = (
    _plain("Mn Md", "string16")
    + _plain("Opt Vr", "string8")
    + _plain("SN", "string16")
    + _plain("DA", "uint16")
    + _plain("Pad", "pad")
)
_MPPT = (
    _plain("DCA_SF DCV_SF DCW_SF DCWH_SF", "sunssf")
    + _plain("Evt", "bitfield32")
    + _plain("N", "count")
    + _plain("TmsPer", "uint16")
)
_MPPT_INPUT = (
    _plain("ID", "uint16")
    + _plain("IDStr", "string8")
    + _plain("DCA", "uint16", "DCA_SF", "A")
    + _plain("DCV", "uint16", "DCV_SF", "V")
    + _plain("DCW", "uint16", "DCW_SF", "W")
    + _plain("DCWH", "acc32", "DCWH_SF", "Wh")
    + _plain("Tms", "uint32", 0, "Secs")
    + _plain("Tmp", "int16", 0, "C")
    + _plain("DCSt", "enum16")
    + _plain("DCEvt", "bitfield32")
)
_MODULE = (
    _plain("A_SF V_SF W_SF Wh_SF", "sunssf")
    + _plain("Stat StatVend", "enum16")
    + _plain("Evt EvtVend", "bitfield32")
    + _plain("Ctl", "enum16")
    + _plain("CtlVend", "enum32")
    + _plain("CtlVal", "int32")
    + _plain("Tms", "uint32", 0, "Secs")
    + _plain("OutA", "int16", "A_SF", "A")
    + _plain("OutV", "int16", "V_SF", "V")
    + _plain("OutWh", "acc32", "Wh_SF", "Wh")
    + _plain("OutPw", "int16", "W_SF", "W")
    + _plain("Tmp", "int16", 0, "C")
    + _plain("InA", "int16", "A_SF", "A")
    + _plain("InV", "int16", "V_SF", "V")
    + _plain("InWh", "acc32", "Wh_SF", "Wh")
    + _plain("InW", "int16", "W_SF", "W")
)

_DEVICE: "tuple[Point, ...]" = (
    ("N", "count", 0, "", "Inputs"),
    ("A_SF", "sunssf", 0, "", "Scale of currents"),
    ("V_SF", "sunssf", 0, "", "Scale of voltages"),
    ("W_SF", "sunssf", 0, "", "Scale of powers"),
    ("Boots", "uint16", 0, "", "Times started"),
    ("Uptime", "uint32", 0, "Secs", "Since the start"),
    ("NextEvent", "uint32", 0, "", "Number of the next event; event n is in slot n mod 32"),
    ("Unlocked", "uint16", 0, "", "1 while changes are allowed"),
    ("LockOut", "uint16", 0, "Secs", "Until another code is heard"),
    ("ClockSet", "uint16", 0, "", "1 if the clock was set since the start"),
    ("Sweep", "uint16", 0, "", "Write 1 to sweep every input"),
    ("Unlock", "uint32", 0, "", "Write the code, or 0 to lock"),
    ("Relearn", "uint16", 0, "", "Write an input's number to erase its baseline and model"),
    ("Clock", "uint32", 0, "Secs", "Since 2000-01-01 UTC"),
    ("WLim", "uint32", 0, "W", "Power limit; 0xFFFFFFFF for none"),
    ("Tracker", "enum16", 0, "", "Tracker"),
    ("SweepS", "uint32", 0, "Secs", "Between sweeps; 0 for none"),
    ("ComSweeps", "uint16", 0, "", "Sweeps that commissioning takes"),
    ("LearnDays", "uint16", 0, "", "Days that the power model learns"),
    ("Remote", "uint16", 0, "", "1 opens Clock and WLim without a code"),
    ("UtcOffset", "int16", 0, "min", "Local time less UTC"),
    ("Name", "string16", 0, "", "The device's name"),
    ("Cells", "uint16", 0, "", "In series in a module, for dark I-V; 0 to judge by Voc"),
    ("Spare", "pad7", 0, "", ""),
)
_EVENT: "tuple[Point, ...]" = (
    ("Seq", "uint32", 0, "", "Number"),
    ("Boot", "uint16", 0, "", "Boots at the time"),
    ("Tms", "uint32", 0, "Secs", "Clock at the time"),
    ("Input", "uint16", 0, "", "From 1; 0 for the whole board"),
    ("Kind", "enum16", 0, "", "What happened"),
    ("Text", "string24", 0, "", "Detail"),
)
_INPUT: "tuple[Point, ...]" = (
    (
        ("InName", "string8", 0, "", "The input's name"),
        ("St", "enum16", 0, "", "State"),
        ("A", "uint16", "A_SF", "A", "Current"),
        ("V", "uint16", "V_SF", "V", "Voltage"),
        ("W", "uint16", "W_SF", "W", "Power"),
        ("Wh", "acc32", 0, "Wh", "Lifetime energy"),
        ("LostWh", "uint32", 0, "Wh", "Energy lost to faults"),
        ("Alarms", "bitfield32", 0, "", "Alarms that stand"),
        ("Progress", "uint16", 0, "Pct", "Of commissioning"),
        ("Sweeps", "uint32", 0, "", "Number of the newest curve since the start"),
        ("JudgedTms", "uint32", 0, "Secs", "Clock at the last sweep that could be judged"),
    )
    + tuple((stem, "enum16", 0, "", f"Its verdict on {f}") for f, stem in _FIRST_FAULTS)
    + tuple((s + "Score", "uint16", -3, "", "0 to 1") for _, s in _FIRST_FAULTS)
    + (
        ("SweepLoss", "int16", -1, "Pct", "Power lost at that sweep"),
        ("ShadePct", "uint16", -1, "Pct", "Share of the string that is shaded"),
        ("RsOhm", "uint32", -3, "Ohm", "Resistance added"),
        ("MissPct", "uint16", -1, "Pct", "Share of the cells or strings that is missing"),
        ("Phase", "enum16", 0, "", "Of the power model"),
        ("ModelLoss", "int16", -1, "Pct", "Its average loss"),
        ("Cause", "enum16", 0, "", "Of the power_loss alarm"),
        ("Ageing", "int16", -2, "Pct", "Change of energy in a year"),
        ("AgeingU", "uint16", -2, "Pct", "Its standard uncertainty"),
        ("StcW", "uint16", "W_SF", "W", "Pmax at STC, last month"),
        ("Note", "string32", 0, "", "The stage's or a sensor's fault, or what the model lacks"),
        ("InSpare", "pad8", 0, "", ""),
    )
)
_CURVE: "tuple[Point, ...]" = (
    ("Seq", "uint32", 0, "", "Its number; reading this latches the newest curve"),
    ("Tms", "uint32", 0, "Secs", "Clock at the sweep"),
    ("Count", "uint16", 0, "", "Points in use"),
    ("G", "int16", 0, "W/m2", "Irradiance sensor"),
    ("T", "int16", -1, "C", "Module temperature sensor"),
    ("Isc", "uint16", "A_SF", "A", "Short-circuit current"),
    ("Voc", "uint16", "V_SF", "V", "Open-circuit voltage"),
    ("Pmp", "uint16", "W_SF", "W", "Maximum power"),
    ("Judged", "uint16", 0, "", "1 if the verdicts above are this curve's"),
    ("Reason", "string32", 0, "", "Why not, or why one is undefined"),
)
_POINT: "tuple[Point, ...]" = (
    ("V", "uint16", "V_SF", "V", "Voltage"),
    ("A", "uint16", "A_SF", "A", "Current"),
)
_END: "tuple[Point, ...]" = (("Seq", "uint32", 0, "", "Differs if another client latched anew"),)
_DAY: "tuple[Point, ...]" = (
    ("Day", "uint16", 0, "", "Local days since 2000-01-01; today comes first"),
    ("Wh", "uint32", 0, "Wh", "Energy"),
    ("LostWh", "uint32", 0, "Wh", "Energy lost to faults"),
)
_NIGHT: "tuple[Point, ...]" = (
    ("Mode", "enum16", 0, "", "Of the damage, by the last dark sweep"),
    ("Tms", "uint32", 0, "Secs", "Clock at that sweep"),
    ("DarkCells", "uint16", 0, "", "Cells in series, as set or judged"),
    ("DarkT", "int16", -1, "C", "The module's temperature then; all below is at 25 C"),
    ("Pmax", "uint16", -1, "W", "Maximum power"),
    ("Isc", "uint16", -3, "A", "At one sun; needs an irradiance sensor"),
    ("FF", "uint16", -4, "", "Fill factor"),
    ("SupW", "uint16", -1, "W", "Power by superposition"),
    ("FFDark", "uint16", -4, "", "Dark fill factor"),
    ("VdMax", "uint16", -2, "V", "Dark voltage at Isc"),
    ("RsLd", "int16", -3, "Ohm", "Light-dark series resistance"),
    ("LogJA", "int16", -3, "", "Common logarithm of JLoss-A in amperes"),
    ("LogJB", "int16", -3, "", "The same of JLoss-B"),
    ("DPmax", "int16", -2, "Pct", "Change since commissioning"),
    ("DIsc", "int16", -2, "Pct", "Change"),
    ("DFF", "int16", -2, "Pct", "Change"),
    ("DSupW", "int16", -2, "Pct", "Change"),
    ("DFFDark", "int16", -2, "Pct", "Change"),
    ("DVdMax", "int16", -2, "Pct", "Change"),
    ("DRsLd", "int16", -1, "Pct", "Change"),
    ("DLogJA", "int16", -3, "", "Change"),
    ("DLogJB", "int16", -3, "", "Change"),
    ("Note", "string32", 0, "", "Why the last try gave no result"),
    ("DarkSpare", "pad8", 0, "", ""),
)
_DARK_POINT: "tuple[Point, ...]" = (
    ("V", "uint32", -4, "V", "The last dark curve"),
    ("A", "uint32", -6, "A", "Its forward current"),
    ("V0", "uint32", -4, "V", "That of commissioning"),
    ("A0", "uint32", -6, "A", "Its forward current"),
)
_PARTS: "tuple[Point, ...]" = (
    ("LossA", "int16", -2, "Pct", "Lost as current"),
    ("LossV", "int16", -2, "Pct", "Lost as voltage"),
    ("LossRs", "int16", -2, "Pct", "Lost in series resistance"),
    ("LossLeak", "int16", -2, "Pct", "Lost to leakage"),
    ("LossMis", "int16", -2, "Pct", "Lost to mismatch"),
)
_LOSS: "tuple[Point, ...]" = _PARTS + (
    ("LossU", "uint16", -2, "Pct", "Standard uncertainty of their sum, at the last judged sweep"),
    ("BasisA", "enum16", 0, "", "What current was judged by"),
    ("BasisV", "enum16", 0, "", "What voltage was judged by"),
    ("Degr", "enum16", 0, "", "Its verdict on degradation"),
    ("DegrScore", "uint16", -3, "", "0 to 1"),
    ("Unexpl", "enum16", 0, "", "Its verdict on a loss that no rule explains"),
    ("UnexplScore", "uint16", -3, "", "0 to 1"),
    ("WeakPct", "uint16", -1, "Pct", "Current that the cells of a step lack"),
    ("Blind", "bitfield32", 0, "", "Why some fault cannot be judged"),
    ("RecentWh", "uint32", 0, "Wh", "Lost since the last day without an alarm"),
    ("Trend", "int16", -2, "Pct", "Growth of the loss in a month"),
    ("TrendU", "uint16", -2, "Pct", "Its standard uncertainty"),
    ("LossSpare", "pad12", 0, "", ""),
)
_COST: "tuple[Point, ...]" = (("Cost", "int16", -2, "Pct", "Loss of the alarm with this bit"),)
_PERIOD: "tuple[Point, ...]" = (
    ("Ago", "uint16", 0, "", "Days before the last judged sweep; the newest row comes first"),
    ("Days", "uint16", 0, "", "Days in this mean, which is at one sun"),
) + _PARTS

MODELS: "dict[int, Group]" = {
    1: ("common", 1, _COMMON, ()),
    160: ("mppt", 1, _MPPT, (("module", "N", _MPPT_INPUT, ()),)),
    302: ("irradiance", 1, _plain("GHI POAI DFI DNI OTI", "uint16", 0, "W/m2"), ()),
    303: ("bom_temp", 1, _plain("TmpBOM", "int16", -1, "C"), ()),
    502: ("solar_module", 1, _MODULE, ()),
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
    DARK_ID: (
        "ivwatch_dark",
        1,
        _DEVICE[:1],
        (("night", "N", _NIGHT, (("dark", DARK_POINTS, _DARK_POINT, ()),)),),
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
}
