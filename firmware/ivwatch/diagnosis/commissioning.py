"""The sample of sound sweeps behind the baseline, kept in constant memory and without a clock."""

from array import array

from ivwatch.const import const
from ivwatch.diagnosis.baseline import CONTENT
from ivwatch.numeric import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ivwatch.curve.shape import Shape

CAPACITY = 96
FEWEST_SWEEPS = 1
# With no sensor, the brightest sweeps are taken for clear noon on a tilted plane.
CLEAR_NOON_SUNS = 1.1
DIMMEST = 0.45  # of the bright sweeps' current: about 500 W/m2
_LEAST_LIGHT_RANGE = const(1.2)  # brightest over dimmest
SIGNS = ("hollow", "corner", "valley")
_FIELDS = ("amps", "best_amps", "voc", "irradiance", "temperature") + SIGNS + tuple(sorted(CONTENT))


class Commissioning:
    """Keeps an even sample of the bright, sound sweeps offered to it."""

    STATE = ("kept", "accepted", "_draw", "_table", "cut_short", "bright", "faulty")

    def __init__(self) -> None:
        self._table = array("f", bytes(4 * CAPACITY * len(_FIELDS)))  # column after column
        self.kept = 0
        self.accepted = 0
        self.cut_short = 0  # sweeps that a limit stopped
        self._draw = 1
        self.bright = 0  # sweeps, with those that had too deep a step to be taken
        self.faulty: dict[str, list[Any]] = {}  # sign: its sweeps, their loss, a bit for each hour

    def offer(
        self, shape: "Shape", irradiance: "float | None", temperature: "float | None"
    ) -> bool:
        """Take a sweep that showed no step and no change of light. False if it is too dim."""
        self._forget_dim(shape.amps)
        if self.kept and shape.amps < DIMMEST * self.bright_amps():
            return False
        self.accepted += 1
        self.bright += 1
        row = self.kept
        if row == CAPACITY:
            # Reservoir sampling, with a fixed sequence so that every runtime keeps the same sweeps.
            self._draw = self._draw * 75 % 65537
            row = self._draw % self.accepted
        else:
            self.kept += 1
        if row < CAPACITY:
            sensors = {"irradiance": irradiance, "temperature": temperature}
            for column, name in enumerate(_FIELDS):
                value = sensors[name] if name in sensors else getattr(shape, name)
                self._table[column * CAPACITY + row] = float("nan") if value is None else value
        return True

    def counted(self) -> int:
        """On a clipped array few sweeps are whole, so each then counts up to three times."""
        return self.accepted + min(self.cut_short, 2 * self.accepted)

    def ready(self, sweeps: int) -> bool:
        """Whether `sweeps` have been seen, over a range of light (or twice that many without)."""
        if self.counted() < sweeps:
            return False
        amps = self.column("amps")
        return max(amps) > _LEAST_LIGHT_RANGE * min(amps) or self.counted() >= 2 * sweeps

    def column(self, name: str) -> "Sequence[float]":
        start = _FIELDS.index(name) * CAPACITY
        return self._table[start : start + self.kept]

    def bright_amps(self) -> float:
        """The current of the bright sweeps, leaving out the odd flash at a cloud's edge."""
        return kernels.ranked(kernels.vector(self.column("amps")), self.kept * 9 // 10)

    def _forget_dim(self, new_amps: float) -> None:
        """Drop one-time bright sweeps that the sun has since shown to be dim ones."""
        if not self.kept:
            return
        amps = self.column("amps")
        # It takes three bright sweeps, so that one wild reading cannot empty the sample.
        third = kernels.ranked(kernels.vector(self.column("amps")), max(self.kept - 2, 0))
        floor = DIMMEST / 1.2 * min(new_amps, third)
        for row in range(self.kept - 1, -1, -1):
            if amps[row] < floor:
                self.kept -= 1
                self.accepted = self.kept
                for start in range(0, len(self._table), CAPACITY):
                    self._table[start + row] = self._table[start + self.kept]
