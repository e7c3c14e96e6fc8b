"""The two-diode model (Meyer eq. 2), fitted to a dark curve without starting values."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import scipy

from ivwatch_tools.lab.curves import VOLTS_PER_KELVIN, Floats, dark_points, refusal
from ivwatch_tools.readers import Record

NAMES = ("i01", "i02", "rsh_ohm", "rs_ohm", "n1", "n2")
_N1, _N2 = (0.7, 1.6), (1.6, 8.0)
_RELATIVE_ERROR = 0.01
_MOST_POINTS = 600
_STARTS = 3


@dataclass(frozen=True)
class TwoDiode:
    """Currents in amperes; resistances are the whole module's, and idealities one cell's."""

    values: dict[str, float]
    uncertainties: dict[str, float | None]  # standard; None where the curve does not fix the value
    celsius: float
    misfit_pct: float  # the median, in current
    v: list[float]
    i: list[float]
    parts: dict[str, list[float]]  # the current of each branch, at `v`
    warnings: list[str]


class _Model:
    """x is ln I01, ln I02, ln Rsh, Rs, n1 and n2."""

    def __init__(self, v: Floats, i: Floats, error: float, thermal_volts: float) -> None:
        self.v, self.i, self.thermal_volts = v, i, thermal_volts
        self.sigma = np.hypot(_RELATIVE_ERROR * i, error)

    def branches(self, x: Floats) -> Floats:
        junction = self.v - self.i * x[3]
        diodes = np.expm1(np.minimum(np.outer(1 / x[4:], junction) / self.thermal_volts, 80))
        return np.vstack([np.exp(x[:2, None]) * diodes, junction / np.exp(x[2])])

    def misses(self, x: Floats) -> Floats:
        """Rs damps an error of the junction's current, as it would in the implicit equation."""
        branches = self.branches(x)
        siemens = (1 / x[4:]) @ branches[:2] / self.thermal_volts + np.exp(-x[2])
        # The logarithm keeps a poor start from dwarfing all else.
        ratio = np.log(np.maximum(branches.sum(axis=0), 1e-30) / self.i)
        return np.asarray(ratio * self.i / self.sigma / (1 + x[3] * np.abs(siemens)))

    def start(self, ohms: float, n1: float, n2: float) -> Floats:
        """Given these three, the rest are linear."""
        unit = (self.branches(np.array([0, 0, 0, ohms, n1, n2])) / self.sigma).T
        size = np.linalg.norm(unit, axis=0)
        gains = np.maximum(scipy.optimize.nnls(unit / size, self.i / self.sigma)[0], 0.1) / size
        return np.array([*np.log(gains[:2]), -np.log(gains[2]), ohms, n1, n2])


def two_diode(
    dark: Record, cells: int, n1: float | None = None, n2: float | None = None
) -> TwoDiode:
    """An ideality that is given is held."""
    warnings: list[str] = []
    v, i, error = dark_points(dark, warnings)
    used = np.flatnonzero((v > 0) & (i > 3 * error))
    if len(used) < 12:
        raise refusal(dark, f"too few points of dark current: {len(used)}, where 12 are needed")
    used = used[np.unique(np.linspace(0, len(used) - 1, _MOST_POINTS).astype(int))]
    if not 0.3 < v[-1] / cells < 1.5:
        raise refusal(
            dark, f"it ends at {v[-1] / cells:.2f} V for each of {cells} cells; check --cells"
        )
    celsius = 25.0 if dark.temperature is None else dark.temperature
    model = _Model(v[used], i[used], error, cells * VOLTS_PER_KELVIN * (celsius + 273.15))
    x, free, covariance = _fit(model, n1, n2)

    values = np.concatenate([np.exp(x[:3]), x[3:]])
    spread = np.zeros(len(x))
    spread[free] = np.sqrt(np.diag(covariance))
    spread[:3] *= values[:3]
    loose = spread > np.abs(values)
    if loose.any():
        names = ", ".join(np.array(NAMES)[loose])
        warnings.append(f"the curve does not fix {names}; holding --n1 or --n2 may help")
    for name, value, ends, held in (("n1", x[4], _N1, n1), ("n2", x[5], _N2, n2)):
        if held is None and min(abs(value - end) for end in ends) < 1e-3:
            warnings.append(f"{name} stopped at the end of its range, {value:.2g}")
    misfit = float(100 * np.median(np.abs(model.misses(x) * model.sigma / model.i)))
    if misfit > 3:
        warnings.append("the fit is poor: the cells may differ too much for one model")
    return TwoDiode(
        values=dict(zip(NAMES, values.tolist(), strict=True)),
        uncertainties={n: None if loose[k] else float(spread[k]) for k, n in enumerate(NAMES)},
        celsius=celsius,
        misfit_pct=misfit,
        v=model.v.tolist(),
        i=model.i.tolist(),
        parts=dict(
            zip(("first diode", "second diode", "shunt"), model.branches(x).tolist(), strict=True)
        ),
        warnings=warnings,
    )


def _fit(model: _Model, n1: float | None, n2: float | None) -> tuple[Floats, list[int], Floats]:
    """The parameters, which of them were free, and those ones' covariance."""
    top = model.i > 0.5 * np.quantile(model.i, 0.98)
    most_ohms = float(np.min(model.v[top] / model.i[top]))
    grid = product(
        most_ohms * np.geomspace(0.003, 0.7, 16),
        [n1] if n1 else (0.9, 1.05, 1.3),
        [n2] if n2 else (1.8, 2.5, 4.0),
    )
    starts = sorted(
        (model.start(*point) for point in grid), key=lambda x: np.abs(model.misses(x)).mean()
    )
    free = [0, 1, 2, 3] + [4] * (n1 is None) + [5] * (n2 is None)
    bounds = np.array([(-90, 5), (-90, 5), (-10, 40), (0, most_ohms), _N1, _N2])[free].T

    def whole(part: Floats) -> Floats:
        x = starts[0].copy()
        x[free] = part
        return x

    def misses(part: Floats) -> Floats:
        return model.misses(whole(part))

    fits = [
        scipy.optimize.least_squares(
            misses,
            np.clip(x[free], *bounds),
            bounds=bounds,
            loss="soft_l1",
            x_scale="jac",
            max_nfev=300,
        )
        for x in starts[:_STARTS]
    ]
    best = min(fits, key=lambda fit: fit.cost)
    scatter = max(1.4826 * float(np.median(np.abs(best.fun))), 1e-4)
    best = scipy.optimize.least_squares(
        misses,
        best.x,
        bounds=bounds,
        loss="cauchy",
        f_scale=2.4 * scatter,
        x_scale="jac",
        max_nfev=300,
    )
    _, singular, axes = np.linalg.svd(best.jac, full_matrices=False)
    scaled = axes.T / np.maximum(singular, 1e-12)
    return whole(best.x), free, scatter**2 * scaled @ scaled.T
