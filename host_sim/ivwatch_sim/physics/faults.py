"""What can be done to an array. Times are hours from the first midnight; indices count from 1."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from ivwatch_sim.physics.array import DARK_IRRADIANCE, ArrayState
from ivwatch_sim.physics.cell import Floats
from ivwatch_sim.schema import Table

Share = Annotated[float, Field(ge=0, le=1)]
Index = Annotated[int, Field(ge=1)]
Hour = Annotated[float, Field(ge=0, le=24)]
Modules = Annotated[list[Index], Field(min_length=1)]


class BaseFault(Table):
    start_h: float = Field(default=0.0, ge=0)
    end_h: float = Field(default=1e9, ge=0)
    ramp_h: float = Field(default=0.0, ge=0)
    input: Index = 1
    string: Index = 1

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        if self.end_h <= self.start_h:
            raise ValueError("end_h must come after start_h")
        return self

    def strength(self, hours: float) -> float:
        """From 0, when absent, to 1, when fully grown."""
        if not self.start_h <= hours < self.end_h:
            return 0.0
        return min(1.0, (hours - self.start_h) / self.ramp_h) if self.ramp_h else 1.0

    def apply(self, state: ArrayState, hours: float) -> None:
        raise NotImplementedError

    def describe(self) -> str:
        raise NotImplementedError

    def modules_touched(self) -> list[int]:
        return []

    def substrings_touched(self) -> list[int]:
        return []


class MovingShadow(BaseFault):
    """A shadow that crosses some modules, substring by substring, at the same hours each day."""

    kind: Literal["moving_shadow"]
    modules: Modules
    from_hour: Hour = 10.0
    to_hour: Hour = 14.0
    width: float = Field(default=2.0, gt=0)  # in substrings
    opacity: Share = 0.75

    @model_validator(mode="after")
    def _crosses_forwards(self) -> Self:
        if self.to_hour <= self.from_hour:
            raise ValueError("to_hour must come after from_hour")
        return self

    def strength(self, hours: float) -> float:
        return super().strength(hours) if self.from_hour < hours % 24 < self.to_hour else 0.0

    def apply(self, state: ArrayState, hours: float) -> None:
        per_module = state.light.shape[2]
        substring = np.arange(len(self.modules) * per_module)
        progress = (hours % 24 - self.from_hour) / (self.to_hour - self.from_hour)
        front = progress * (len(substring) + self.width)
        covered = np.minimum(substring + 1, front) - np.maximum(substring, front - self.width)
        shade = np.clip(covered, 0, 1) * self.opacity * self.strength(hours)
        for module, row in zip(self.modules, shade.reshape(-1, per_module), strict=True):
            state.light[self.string - 1, module - 1] *= (1 - row)[:, None, None]

    def describe(self) -> str:
        return f"a shadow crosses {_name_modules(self.modules)}"

    def modules_touched(self) -> list[int]:
        return self.modules


class Cover(BaseFault):
    """Something that lies on the same cells all day."""

    kind: Literal["cover"]
    modules: Modules
    substrings: list[Index] = Field(default_factory=list)  # none named: all
    cells: Index = 1  # in each substring; in one half of a half-cut module
    opacity: Share = 1.0

    def apply(self, state: ArrayState, hours: float) -> None:
        substrings = [index - 1 for index in set(self.substrings)] or slice(None)
        for module in set(self.modules):
            cells = state.light[self.string - 1, module - 1, :, 0, : self.cells]
            cells[substrings] *= 1 - self.opacity * self.strength(hours)

    def describe(self) -> str:
        return f"cells of {_name_modules(self.modules)} are {100 * self.opacity:.0f} % covered"

    def modules_touched(self) -> list[int]:
        return self.modules

    def substrings_touched(self) -> list[int]:
        return self.substrings


class Soiling(BaseFault):
    """Even dirt on every string of the input; the irradiance sensor stays clean."""

    kind: Literal["soiling"]
    loss: Share

    def apply(self, state: ArrayState, hours: float) -> None:
        state.light *= 1 - self.loss * self.strength(hours)

    def describe(self) -> str:
        return f"dirt takes {100 * self.loss:.0f} % of the light"


class SeriesResistance(BaseFault):
    kind: Literal["series_resistance"]
    ohms: float = Field(ge=0, le=1e4)

    def apply(self, state: ArrayState, hours: float) -> None:
        state.series_ohm[self.string - 1] += self.ohms * self.strength(hours)

    def describe(self) -> str:
        return f"a connector corrodes to {self.ohms:g} ohm"


class Pid(BaseFault):
    """Leakage that is worst in module 1, at the negative end, and fades along every string.

    `shunt` and `recombination` are module 1's mean, in the units of `ArrayState`.
    """

    kind: Literal["pid"]
    shunt: float = Field(default=0.3, ge=0, le=100)
    recombination: float = Field(default=0.1, ge=0, le=100)
    reach: float = Field(default=0.5, gt=0, le=1)  # the share of the string that is affected

    def apply(self, state: ArrayState, hours: float) -> None:
        modules, cells = state.light.shape[1], state.light.shape[-1]
        along = _fading(modules, self.reach)
        # Cells next to the frame leak most.
        within = np.array([2.0, 1.0, 0.5, 0.5])[np.arange(cells) % 4]
        grade = self.strength(hours) * along[:, None, None, None] * within
        state.shunt += self.shunt * grade
        state.recombination += self.recombination * grade

    def describe(self) -> str:
        return f"PID shunts the cells in {100 * self.reach:.0f} % of the string"


class Polarisation(BaseFault):
    """Surface recombination, which takes current and voltage together and spares the fill factor.

    Like `Pid` it is worst in module 1 and fades along every string, unless it is `even`.
    """

    kind: Literal["polarisation"]
    severity: float = Field(default=0.1, ge=0, le=0.8)  # share of Isc x Voc lost at full grade
    current_share: Share = 0.6  # Isc's part in that loss; the rest is Voc's
    reach: float = Field(default=0.5, gt=0, le=1)  # the share of the string that is affected
    even: bool = False  # every module is at full grade, whatever `reach`
    scatter: float = Field(default=0.1, ge=0, le=0.5)  # of the loss, among cells and among modules
    seed: int = Field(default=0, ge=0)  # of the scatter

    def apply(self, state: ArrayState, hours: float) -> None:
        modules = state.light.shape[1]
        along = np.ones(modules) if self.even else _fading(modules, self.reach)
        kept = 1 - self.severity * self.strength(hours) * along[:, None, None, None]
        kept = kept ** self._susceptibility(state.light.shape)
        state.current_loss = 1 - (1 - state.current_loss) * kept**self.current_share
        state.voltage_loss = 1 - (1 - state.voltage_loss) * kept ** (1 - self.current_share)

    def describe(self) -> str:
        where = "every module" if self.even else f"{100 * self.reach:.0f} % of the string"
        return f"polarisation takes current and voltage from {where}"

    def _susceptibility(self, shape: tuple[int, ...]) -> Floats:
        """Each cell's factor on the loss, the same at every call. The mean is 1."""
        random = np.random.default_rng([self.seed, self.input])
        modules = np.exp(self.scatter * random.standard_normal((*shape[:2], 1, 1, 1)))
        # Five grades of cell, so that like cells are still solved once.
        cells = np.exp(self.scatter * np.clip(np.round(random.standard_normal(shape)), -2, 2))
        cells /= cells.mean(axis=(2, 3, 4), keepdims=True)
        return np.asarray(cells * modules / modules.mean())


class CellDamage(BaseFault):
    """Damage to some cells of each of these modules, spread evenly over its substrings."""

    modules: Modules = Field(default_factory=lambda: [1])
    cells: Index = 12

    def damaged(self, values: Floats) -> Iterator[tuple[Floats, NDArray[np.intp]]]:
        """Each module's values, flat, and the places of the damaged cells in them."""
        for module in set(self.modules):
            flat = values[self.string - 1, module - 1].reshape(-1)
            count = min(self.cells, len(flat))
            yield flat, np.arange(count) * len(flat) // count

    def modules_touched(self) -> list[int]:
        return self.modules


class CrackedCells(CellDamage):
    """The pieces differ in size, up to `area`. Their new edges recombine and leak."""

    kind: Literal["cracked_cells"]
    area: float = Field(default=0.25, gt=0, le=0.9)
    drop: float = Field(default=0.3, ge=0, le=1e4)  # as `ArrayState.crack_drop`
    recombination: float = Field(default=0.03, ge=0, le=100)
    shunt: float = Field(default=0.005, ge=0, le=100)

    def apply(self, state: ArrayState, hours: float) -> None:
        strength = self.strength(hours)
        for flat, places in self.damaged(state.cut_off):
            flat[places] = self.area * np.array([1.0, 0.5, 0.75, 0.25])[np.arange(len(places)) % 4]
        for values, added in (
            (state.crack_drop, self.drop),
            (state.recombination, self.recombination),
            (state.shunt, self.shunt),
        ):
            for flat, places in self.damaged(values):
                flat[places] += strength * added

    def describe(self) -> str:
        return f"{self.cells} cells crack in {_name_modules(self.modules)}"


class CutRibbons(CellDamage):
    kind: Literal["cut_ribbons"]
    share: float = Field(default=2 / 3, gt=0, le=0.95)  # of each such cell's ribbons

    def apply(self, state: ArrayState, hours: float) -> None:
        for flat, places in self.damaged(state.ribbon):
            flat[places] += self.strength(hours) * self.share / (1 - self.share)

    def describe(self) -> str:
        return f"ribbons break on {self.cells} cells of {_name_modules(self.modules)}"


class StrayLight(BaseFault):
    """A lamp at night."""

    kind: Literal["stray_light"]
    irradiance: float = Field(default=0.2, gt=0, lt=DARK_IRRADIANCE)

    def apply(self, state: ArrayState, hours: float) -> None:
        state.stray_light += self.irradiance * self.strength(hours)

    def describe(self) -> str:
        return "a lamp shines on the array"


class OpenString(BaseFault):
    kind: Literal["open_string"]

    def apply(self, state: ArrayState, hours: float) -> None:
        state.connected[self.string - 1] = False

    def describe(self) -> str:
        return f"string {self.string} is open"


class ShortedBypass(BaseFault):
    kind: Literal["shorted_bypass"]
    module: Index = 1
    substring: Index = 1

    def apply(self, state: ArrayState, hours: float) -> None:
        state.shorted[self.string - 1, self.module - 1, self.substring - 1] = True

    def describe(self) -> str:
        return f"a bypass diode of module {self.module} is shorted"

    def modules_touched(self) -> list[int]:
        return [self.module]

    def substrings_touched(self) -> list[int]:
        return [self.substring]


Fault = Annotated[
    MovingShadow
    | Cover
    | Soiling
    | SeriesResistance
    | Pid
    | Polarisation
    | OpenString
    | ShortedBypass
    | CrackedCells
    | CutRibbons
    | StrayLight,
    Field(discriminator="kind"),
]


def _fading(modules: int, reach: float) -> Floats:
    """Each module's grade: 1 in the first, falling to 0 at `reach` of the string."""
    return np.clip(1 - np.arange(modules) / (reach * modules), 0, 1)


def _name_modules(modules: list[int]) -> str:
    return ("module " if len(modules) == 1 else "modules ") + ", ".join(map(str, modules))
