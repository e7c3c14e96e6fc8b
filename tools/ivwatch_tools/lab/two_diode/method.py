"""The two-diode model, fitted to a dark curve in log current, without starting values."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import scipy

from ivwatch_tools.lab.curves import VOLTS_PER_KELVIN, Floats, dark_celsius, dark_points, refusal
from ivwatch_tools.lab.two_diode.circuit import Circuit
from ivwatch_tools.readers import Record

NAMES = ("i01", "i02", "rsh_ohm", "rs_ohm", "n1", "n2")
_N1, _N2 = (0.7, 1.6), (1.6, 8.0)
_OFFSET = len(NAMES)  # the ammeter's zero is fitted too, after the circuit's parameters
_RELATIVE_ERROR = 0.01
_LEAST_KNEE = 3e-5  # of the highest current; an ammeter's zero drifts by a part of this
_WILD = 0.3  # in log current, from the median of a point's neighbours
_POOR_PCT, _FAILED_PCT = 5.0, 20.0
_FEWEST_POINTS, _MOST_POINTS = 12, 600
_LEAST_SPAN = 30
_STARTS = 3


@dataclass(frozen=True)
class TwoDiode:
    """Currents in amperes; resistances are the whole module's, and idealities one cell's."""

    values: dict[str, float]
    uncertainties: dict[str, float | None]  # standard; None where the curve does not fix the value
    celsius: float
    misfit_pct: float  # rms in current, where that stands clear of the ammeter's error
    v: list[float]
    i: list[float]
    parts: dict[str, list[float]]  # the current of each branch, at `v`
    warnings: list[str]


@dataclass(frozen=True)
class _Problem:
    """Currents are compared by their logarithm above `knee`, and as they are below it."""

    circuit: Circuit
    v: Floats
    i: Floats
    knee: float

    def misses(self, x: Floats) -> Floats:
        amps = self.circuit.amps_and_slopes(x, self.v)[0] + self.knee * x[_OFFSET]
        return np.asarray(np.arcsinh(amps / self.knee) - np.arcsinh(self.i / self.knee))

    def jacobian(self, x: Floats) -> Floats:
        amps, slopes = self.circuit.amps_and_slopes(x, self.v)
        slopes = np.vstack([slopes, np.full(len(amps), self.knee)])
        return np.asarray((slopes / np.hypot(amps + self.knee * x[_OFFSET], self.knee)).T)

    def start(self, ohms: float, n1: float, n2: float) -> Floats:
        """Given these three, the rest are linear."""
        sigma = np.hypot(self.i, self.knee)
        junction = self.v - ohms * self.i
        unit = (self.circuit.branches(np.array([0, 0, 0, ohms, n1, n2]), junction) / sigma).T
        size = np.linalg.norm(unit, axis=0)
        gains = np.maximum(scipy.optimize.nnls(unit / size, self.i / sigma)[0], 0.01) / size
        return np.array([*np.log(gains[:2]), -np.log(gains[2]), ohms, n1, n2, 0.0])


def two_diode(
    dark: Record,
    cells: int,
    n1: float | None = None,
    n2: float | None = None,
    celsius: float | None = None,
) -> TwoDiode:
    """An ideality that is given is held. `celsius` serves where the curve has no temperature.

    A curve that the fitted circuit does not redraw is refused.
    """
    warnings: list[str] = []
    v, i, error = dark_points(dark, warnings)
    if not 0.3 < v[-1] / cells < 1.5:
        raise refusal(
            dark, f"it ends at {v[-1] / cells:.2f} V for each of {cells} cells; check --cells"
        )
    knee = max(error / _RELATIVE_ERROR, _LEAST_KNEE * i[-3:].mean())
    v, i = _tame_points(v, i, knee, warnings)
    clear = (v > 0) & (i > 3 * error)
    if clear.sum() < _FEWEST_POINTS:
        needed = f"{clear.sum()}, where {_FEWEST_POINTS} are needed"
        raise refusal(dark, f"too few points of dark current: {needed}")
    if i.max() < _LEAST_SPAN * i[clear].min():
        span = f"from {i[clear].min():.2g} to {i.max():.2g} A"
        raise refusal(
            dark, f"it runs only {span}, which is too little of the curve to fix a circuit"
        )
    celsius = dark_celsius(dark, warnings, celsius)
    circuit = Circuit(cells * VOLTS_PER_KELVIN * (celsius + 273.15))
    problem = _Problem(circuit, v, i, knee)
    x, spread = _fit(problem, n1, n2)

    scored = np.abs(i) >= min(knee, np.median(i[clear]))
    misfit = float(100 * np.sqrt(np.mean(problem.misses(x)[scored] ** 2)))
    if not misfit < _FAILED_PCT:
        raise refusal(
            dark,
            f"no two-diode circuit redraws it: the best misses by {misfit:.0f} %. "
            "Look for a bad contact or stray light, and check --cells and any ideality held",
        )
    if misfit > _POOR_PCT:
        warnings.append("the fit is poor: the cells may differ too much for one model")
    values = np.concatenate([np.exp(x[:3]), x[3:_OFFSET]])
    spread[:3] *= values[:3]
    loose = spread > np.abs(values)
    if loose.any():
        names = ", ".join(np.array(NAMES)[loose])
        warnings.append(f"the curve does not fix {names}; holding --n1 or --n2 may help")
    for name, value, ends, held in (("n1", x[4], _N1, n1), ("n2", x[5], _N2, n2)):
        if held is None and min(abs(value - end) for end in ends) < 1e-3:
            warnings.append(f"{name} stopped at the end of its range, {value:.2g}")
    branches = circuit.branches(x, circuit.junction(x, v[clear]))
    return TwoDiode(
        values=dict(zip(NAMES, values.tolist(), strict=True)),
        uncertainties={n: None if loose[k] else float(spread[k]) for k, n in enumerate(NAMES)},
        celsius=celsius,
        misfit_pct=misfit,
        v=v[clear].tolist(),
        i=i[clear].tolist(),
        parts=dict(zip(("first diode", "second diode", "shunt"), branches.tolist(), strict=True)),
        warnings=warnings,
    )


def _tame_points(v: Floats, i: Floats, knee: float, warnings: list[str]) -> tuple[Floats, Floats]:
    """A running median leaves a rising curve as it is, so it shows the points that jump."""
    level = np.arcsinh(i / knee)
    tame = np.flatnonzero(
        np.abs(level - scipy.ndimage.median_filter(level, 5, mode="nearest")) < _WILD
    )
    if len(tame) < len(v):
        warnings.append(f"points that jump are left out: {len(v) - len(tame)} of {len(v)}")
    kept = tame[np.unique(np.linspace(0, len(tame) - 1, _MOST_POINTS).astype(int))]
    return v[kept], i[kept]


def _fit(problem: _Problem, n1: float | None, n2: float | None) -> tuple[Floats, Floats]:
    """The parameters, and the standard uncertainties of the circuit's."""
    v, i = problem.v, problem.i
    top = i > 0.5 * np.quantile(i, 0.98)
    least_ohms = max(float(np.min(v[top] / i[top])), 1e-6)  # Rs lies below it, and Rsh above
    grid = product(
        least_ohms * np.geomspace(0.003, 0.7, 10),
        [n1] if n1 else (0.9, 1.1, 1.4),
        [n2] if n2 else (1.8, 2.5, 4.0),
    )
    starts = sorted(
        (problem.start(*point) for point in grid), key=lambda x: np.abs(problem.misses(x)).mean()
    )
    shows_zero = v[0] < 0.05 * v[-1]
    free = [0, 1, 2, 3] + [4] * (n1 is None) + [5] * (n2 is None) + [_OFFSET] * int(shows_zero)
    saturation = (-90, np.log(i.max()))
    shunt = (np.log(least_ohms / 2), np.log(least_ohms) + 25)
    bounds = np.array([saturation, saturation, shunt, (0, least_ohms), _N1, _N2, (-1, 1)])[free].T

    def whole(part: Floats) -> Floats:
        x = starts[0].copy()
        x[free] = part
        return x

    fits = [
        scipy.optimize.least_squares(
            lambda part: problem.misses(whole(part)),
            np.clip(x[free], *bounds),
            lambda part: problem.jacobian(whole(part))[:, free],
            bounds=bounds,
            x_scale="jac",
            max_nfev=200,
        )
        for x in starts[:_STARTS]
    ]
    best = min(fits, key=lambda fit: fit.cost)
    scatter = max(float(np.sqrt(2 * best.cost / max(len(v) - len(free), 1))), 1e-6)
    _, singular, axes = np.linalg.svd(best.jac, full_matrices=False)
    spread = np.zeros(_OFFSET + 1)
    spread[free] = scatter * np.linalg.norm(axes.T / np.maximum(singular, 1e-12), axis=1)
    return whole(best.x), spread[:_OFFSET]
