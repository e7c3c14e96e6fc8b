"""The whole firmware on a bidirectional virtual board, through days and nights of any season."""

from dataclasses import replace

import numpy as np

from ivwatch.inputs.dark_iv import DarkIV
from ivwatch_sim.design import BoardOptions, Sensors, board_design
from ivwatch_sim.frames import HOUR_MS, Frame
from ivwatch_sim.physics.array import NO_OUTPUT, Array, ArrayState, IVTable
from ivwatch_sim.target.rig import Rig

_SETTINGS = {"control_period_ms": 10_000, "commissioning_sweeps": 10}


class Outdoors:
    def __init__(
        self,
        array: Array,
        sensors: bool = True,
        noise_ma: float = 0.2,
        seed: int = 0,
        state_folder: str | None = None,
    ) -> None:
        self._array, self._random = array, np.random.default_rng([seed, 8])
        module = array.module
        options = BoardOptions(bidirectional=True, dark_noise_ma=noise_ma)
        fitted = Sensors(irradiance=sensors, temperature=sensors)
        design = board_design(module.voc, module.isc, options, fitted, seed=seed)
        self.rig = Rig(design | {"state_folder": state_folder}, _SETTINGS, 0)
        dark = self.rig.app.inputs[0].dark
        assert dark
        self.night: DarkIV = dark
        self.reach(0, 0.0, 10.0, NO_OUTPUT)

    def commission(self) -> None:
        for _ in range(4):
            if not self.night.reference:
                self.day_and_night(self._array.sound_state())

    def day_and_night(self, state: ArrayState) -> None:
        """Nights from -10 to 25 C; noon at 700 to 1,050 W/m2, and 25 to 45 K warmer."""
        night_celsius = self._random.uniform(-10, 25)
        self.day(
            state, night_celsius + self._random.uniform(25, 45), self._random.uniform(700, 1050)
        )
        self.dark(state, night_celsius, 2.2)

    def day(self, state: ArrayState, noon_celsius: float, noon: float) -> None:
        for hours, share in ((0.001, 0.8), (1.5, 1.0), (1.5, 0.8)):
            irradiance, celsius = share * noon, noon_celsius - 30 * (1 - share)
            self.reach(hours, irradiance, celsius, self._array.table(irradiance, celsius, state))

    def dark(self, state: ArrayState, celsius: float, hours: float) -> None:
        table = replace(NO_OUTPUT, dark=self._array.dark_table(celsius, state))
        self.reach(1e-6, 0.0, celsius, table)
        self.reach(hours, 0.0, celsius, table)

    def reach(self, hours: float, irradiance: float, celsius: float, table: IVTable) -> None:
        until_ms = self.rig.now_ms + round(hours * HOUR_MS)
        self.rig.run([[Frame(until_ms, irradiance, celsius, (table,)).packed(0)]], until_ms)
