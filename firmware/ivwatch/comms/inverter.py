"""SunSpec models 101 and 103, in the form of `table.py`. Only a board with AC readings loads it."""

from ivwatch.comms.table import (
    DC_DISCONNECT,
    OVER_TEMP,
    OVER_VOLTAGE,
    STATES,
    points_of,
    scale_for,
)
from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from typing import Any

    from ivwatch.comms.table import Group, Point
    from ivwatch.hardware import AcSide

    Values = dict[str, Any]

_AS_IN_160 = OVER_VOLTAGE | DC_DISCONNECT | OVER_TEMP
_HW_TEST_FAILURE = const(1 << 15)
_LEAST_GRID_VOLTS = const(100)
# The inverter's state is the first of these that some input has.
_STATES_BY_RANK = ("curtailed", "track", "start", "fault", "sleep")
# point: its key in `AcSide.read`
AC_POINTS = {"W": "watts", "Hz": "hertz", "VA": "va", "VAr": "var", "WH": "energy_wh"}


def _scaled(names: str, kind: str, factor: str) -> "tuple[Point, ...]":
    return points_of(names, kind, factor) + ((factor, "sunssf", 0),)


INVERTER_MODEL: "Group" = (
    "inverter",
    1,
    _scaled("A AphA AphB AphC", "uint16", "A_SF")
    + _scaled("PPVphAB PPVphBC PPVphCA PhVphA PhVphB PhVphC", "uint16", "V_SF")
    + _scaled("W", "int16", "W_SF")
    + _scaled("Hz", "uint16", "Hz_SF")
    + _scaled("VA", "int16", "VA_SF")
    + _scaled("VAr", "int16", "VAr_SF")
    + _scaled("PF", "int16", "PF_SF")
    + _scaled("WH", "acc32", "WH_SF")
    + _scaled("DCA", "uint16", "DCA_SF")
    + _scaled("DCV", "uint16", "DCV_SF")
    + _scaled("DCW", "int16", "DCW_SF")
    + _scaled("TmpCab TmpSnk TmpTrns TmpOt", "int16", "Tmp_SF")
    + points_of("St StVnd", "enum16")
    + points_of("Evt1 Evt2 EvtVnd1 EvtVnd2 EvtVnd3 EvtVnd4", "bitfield32"),
    (),
)


class Inverter:
    def __init__(self, ac: "AcSide", dc_watts: float, dc_scales: "Mapping[str, int]") -> None:
        if ac.phases not in (1, 3) or not ac.max_watts > 0:
            raise ValueError("a board's ac needs 1 or 3 phases, and max_watts above 0")
        self._ac = ac
        self.model_id = 100 + ac.phases
        watts = scale_for(ac.max_watts)
        self._scales = {"W_SF": watts, "VA_SF": watts, "VAr_SF": watts}
        self._scales.update(V_SF=-1, Hz_SF=-2, PF_SF=-2, WH_SF=0, Tmp_SF=-1)
        self._scales.update(
            A_SF=scale_for(ac.max_watts / _LEAST_GRID_VOLTS),
            DCA_SF=dc_scales["DCA_SF"],
            DCV_SF=dc_scales["DCV_SF"],
            DCW_SF=scale_for(dc_watts),
        )
        self._energy_wh: float | None = None

    def values(self, inputs: "Sequence[Values]") -> "Values":
        """`inputs` are as model 160 gives them."""
        values: Values = dict(self._scales)
        values.update(self._ac_values())
        bits = 0
        for each in inputs:
            bits |= each["DCEvt"]
        states = [STATES[each["DCSt"]] for each in inputs]
        values.update(
            DCW=sum([each["DCW"] for each in inputs]),
            TmpSnk=inputs[0]["Tmp"],
            St=min(states, key=_STATES_BY_RANK.index),
            Evt1=bits & _AS_IN_160 | (_HW_TEST_FAILURE if bits & ~_AS_IN_160 else 0),
            Evt2=0,
        )
        if len(inputs) == 1:  # several have no one voltage
            values.update(DCA=inputs[0]["DCA"], DCV=inputs[0]["DCV"])
        return values

    def _ac_values(self) -> "Values":
        try:
            read = self._ac.read()
        except OSError:
            read = {}
        values = {point: _known(read.get(key)) for point, key in AC_POINTS.items()}
        for stem, key in (("PhVph", "volts"), ("Aph", "amps")):
            for phase, value in zip("ABC"[: self._ac.phases], read.get(key) or ()):
                values[stem + phase] = _known(value)
        amps: list[Any] = [values.get("Aph" + phase) for phase in "ABC"[: self._ac.phases]]
        values["A"] = None if None in amps else sum(amps)
        factor = _known(read.get("power_factor"))
        values["PF"] = None if factor is None else 100 * factor
        # "Not implemented" is zero for a counter, which a client would take for a new meter.
        if values["WH"] is not None:
            self._energy_wh = max(values["WH"], self._energy_wh or 0)
        values["WH"] = self._energy_wh
        return values


def _known(value: "float | None") -> "float | None":
    return value if value is not None and -1e12 < value < 1e12 else None
