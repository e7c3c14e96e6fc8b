"""Simulated arrays of library modules, under a real year's weather, swept by the firmware."""

import datetime
from functools import cache, cached_property

import numpy as np

from ivwatch.control.envelope import Envelope
from ivwatch.control.meter import Meter
from ivwatch.control.sweep import sweep
from ivwatch.curve.buffer import Curve, SweepBuffer
from ivwatch.diagnosis.verdict import DEGRADATION, SERIES_RESISTANCE, SHADING
from ivwatch.store.settings import Settings
from ivwatch_sim.design import Sensors, board_design
from ivwatch_sim.frames import Frame
from ivwatch_sim.physics.array import Array, IVTable
from ivwatch_sim.physics.faults import Pid, Polarisation
from ivwatch_sim.physics.modules import ModuleType, library, module_type
from ivwatch_sim.physics.weather import Conditions, Site, Weather, conditions
from ivwatch_sim.target.board import Noise, VirtualBoard
from ivwatch_sim.target.converter import Converter
from ivwatch_sim.target.rig import Rig
from ivwatch_sim.target.source import Source, unpack
from ivwatch_tools.bench.diagnosis.fault_injection import LEAST_IRRADIANCE, InjectedFault

MODULE_TYPES = 80
_SURVEY_MS = 10_000
_SWEEPS_A_DAY = 72


@cache
def module_names() -> list[str]:
    """Crystalline modules of different makers, drawn at random; every fourth is half-cut."""
    table = library().T
    table = table[table["Technology"].str.contains("c-Si") & (table["STC"] > 100)]
    volts = table["V_oc_ref"] / table["N_s"]
    full = table[table["N_s"].isin([36, 48, 54, 60, 72, 96]) & (volts > 0.55) & (volts < 0.75)]
    half = table[table["N_s"].isin([120, 144]) & (volts < 0.4)]
    random = np.random.default_rng(0)
    makers = {name[:6]: name for name in random.permutation(full.index)}
    fulls, halves = iter(makers.values()), iter(random.permutation(half.index))
    return [str(next(halves if index % 4 == 3 else fulls)) for index in range(MODULE_TYPES)]


@cache
def _year() -> Conditions:
    seconds = np.arange(365 * _SWEEPS_A_DAY) * 86_400 / _SWEEPS_A_DAY
    weather = Weather(sky="typical_year")
    return conditions(Site(tilt=30.0), weather, datetime.date(2025, 1, 1), seconds, 0)


class FaultyArray:
    def __init__(self, module: ModuleType, modules: int, strings: int, seed: int) -> None:
        self.name = f"{module.name} x {modules} x {strings}"
        self.substrings = modules * module.substrings
        self.cells_per_substring = module.cells_per_chain
        self._array = Array(module, modules, strings, spread=0.005, seed=seed)
        self._ohms = modules * module.voc / module.isc

    def watts_at_one_sun(self, faults: list[InjectedFault]) -> float:
        return self.table(1000.0, 45.0, faults).pmp

    def table(self, irradiance: float, celsius: float, faults: list[InjectedFault]) -> IVTable:
        """Shade and resistance strike one of parallel strings; PID strikes them all."""
        state = self._array.sound_state()
        for injected in faults:
            if injected.fault == SHADING:
                chains = state.light[0].reshape(self.substrings, -1, self.cells_per_substring)
                whole = injected.cells == self.cells_per_substring
                halves = slice(None if whole else 1)
                chains[: injected.substrings, halves, : injected.cells] = 1 - injected.size
            elif injected.fault == DEGRADATION:
                Polarisation(
                    kind="polarisation",
                    severity=injected.size,
                    reach=injected.reach,
                    even=injected.even,
                ).apply(state, 0.0)
            elif injected.fault == SERIES_RESISTANCE:
                state.series_ohm[0] = injected.size * self._ohms
            else:
                shunt = injected.size * injected.ohmic_share
                recombination = injected.size - shunt
                pid = Pid(
                    kind="pid", shunt=shunt, recombination=recombination, reach=injected.reach
                )
                pid.apply(state, 0.0)
        return self._array.table(irradiance, celsius, state)


class SimulatedArray(FaultyArray):
    def __init__(self, index: int) -> None:
        random = np.random.default_rng([index, 7])
        module = module_type(module_names()[index])
        modules = int(random.choice([1, 6, 10, 14, 20]))
        strings = int(random.choice([1, 1, 1, 2, 3])) if modules > 1 else 1
        super().__init__(module, modules, strings, seed=index)
        sensors = Sensors(irradiance=True, temperature=True, temperature_noise_k=1.5)
        self._design = board_design(
            modules * module.voc, strings * module.isc, None, sensors, 1, index
        )
        self._noise = Noise(unpack(self._design["noise"]))
        first = int(random.integers(365)) * _SWEEPS_A_DAY
        moments = np.roll(np.arange(len(_year().irradiance)), -first)
        # As on a board, commissioning lasts until it has had its bright sweeps.
        bright = np.cumsum(_year().irradiance[moments] > LEAST_IRRADIANCE)
        early, later = np.split(moments, [np.searchsorted(bright, Settings().commissioning_sweeps)])
        self._early = early[_year().irradiance[early] > 100]
        self._later = later[_year().irradiance[later] > LEAST_IRRADIANCE]

    def early_curves(self) -> list[Curve]:
        return [self._swept(moment, []) for moment in self._early]

    def later_curve(self, faults: list[InjectedFault], random: np.random.Generator) -> Curve:
        return self._swept(int(random.choice(self._later)), faults)

    @cached_property
    def _envelope(self) -> Envelope:
        """With what the firmware finds out about its stage in its first seconds."""
        table, rig = self.table(1000.0, 45.0, []), Rig(self._design, {}, 0)
        frames = [Frame(ms, 1000.0, 45.0, (table,)).packed(0) for ms in (0, _SURVEY_MS)]
        rig.run([frames], _SURVEY_MS)
        return rig.app.inputs[0].control.envelope

    def _swept(self, moment: int, faults: list[InjectedFault]) -> Curve:
        light, warmth = float(_year().irradiance[moment]), float(_year().temperature[moment])
        table = self.table(light, warmth, faults)
        converter = Converter(Source(), self._design)
        converter.source.extend([Frame(ms, light, warmth, (table,)).packed(0) for ms in (0, 10**6)])
        board = VirtualBoard([converter], self._design, self._noise)
        stage, curve = board.stages[0], SweepBuffer()
        stage.enable(True)
        converter.volts = table.voc
        profile = self._envelope.profile
        meter, excursion = Meter(stage, profile), sweep(curve, self._envelope, None)
        try:
            volts, wait_ms = next(excursion)
            while True:
                stage.command(self._envelope.reference(stage.limits.clamp(volts)))
                converter.advance(0, wait_ms)
                volts, wait_ms = excursion.send(meter.read())
        except StopIteration:
            curve.irradiance, curve.temperature = board.irradiance(), board.temperature()
            curve.volts_error, curve.amps_error = stage.limits.volts_error, stage.limits.amps_error
            return curve
