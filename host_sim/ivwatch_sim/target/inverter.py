"""The AC side of a virtual board: a fixed efficiency into a stiff grid, at unity power factor."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ivwatch_sim.target.converter import Converter

EFFICIENCY = 0.97
GRID_VOLTS = 230.0  # from each phase to neutral


class VirtualInverter:
    def __init__(self, converters: "Sequence[Converter]", design: "dict[str, Any]") -> None:
        self._converters = converters
        self._hertz: float = design["grid_hz"]
        self.phases: int = design["ac_phases"]
        self.max_watts: float = EFFICIENCY * len(converters) * design["limits"]["max_watts"]

    def read(self) -> "dict[str, Any]":
        dc_watts = sum([each.volts * each.drawn_amps for each in self._converters])
        watts = EFFICIENCY * max(dc_watts, 0.0)
        return {
            "watts": watts,
            "volts": [GRID_VOLTS] * self.phases,
            "amps": [watts / GRID_VOLTS / self.phases] * self.phases,
            "hertz": self._hertz,
            "energy_wh": EFFICIENCY * sum([each.joules for each in self._converters]) / 3600,
        }
