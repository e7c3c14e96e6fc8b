"""Power that falls with the square of time, and the time to a chosen loss (Hacke 2013, III-C)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from ivwatch_sim.errors import InputError
from ivwatch_tools.lab.curves import Floats

FURTHEST = 2.0  # times the test's length: a failure beyond that is only a guess


@dataclass(frozen=True)
class Lifetime:
    """Power is `initial` * (1 - `rate_per_h2` * hours^2)."""

    initial: float
    rate_per_h2: float
    r2: float
    hours_to_loss: float | None  # None where no decline stands out from the scatter
    interval_h: tuple[float, float] | None  # 95 %
    tested_h: float
    failed: bool  # otherwise it counts as a survivor at `tested_h`
    warnings: list[str]


def lifetime(hours: Sequence[float], power: Sequence[float], loss: float = 0.05) -> Lifetime:
    """`power` may be in any unit; `loss` is a share."""
    t, p = np.asarray(hours, dtype=float), np.asarray(power, dtype=float)
    if not 0 < loss < 1:
        raise InputError("the loss must lie between 0 and 100 %")
    if len(np.unique(t)) < 3:
        raise InputError(f"too few measurements: {len(np.unique(t))} times, where 3 are needed")
    fit = scipy.stats.linregress((t / t.max()) ** 2, p)
    if not fit.intercept > 0:
        raise InputError("the power must start above zero")
    scale = fit.intercept * t.max() ** 2
    rate = float(-fit.slope / scale)
    margin = float(np.nan_to_num(scipy.stats.t.ppf(0.975, len(t) - 2) * fit.stderr / scale))
    r2, warnings = float(np.nan_to_num(fit.rvalue) ** 2), []
    to_loss = interval = None
    if rate > margin + 1e-9 / t.max() ** 2:
        to_loss, low, high = (
            float(np.sqrt(loss / k)) for k in (rate, rate + margin, rate - margin)
        )
        interval = low, high
        if to_loss > t.max():
            warnings.append(f"the time is extrapolated to {to_loss / t.max():.1f} times the test's")
        if r2 < 0.9 or _bends(t, p):
            warnings.append("the power does not fall with time squared, so the time is doubtful")
    elif p.min() < (1 - loss) * p[np.argmin(t)]:
        raise InputError("the loss was reached, but the points are too few or scattered for a fit")
    else:
        warnings.append("no decline stands out from the scatter")
    failed = to_loss is not None and to_loss <= FURTHEST * t.max()
    return Lifetime(
        float(fit.intercept), rate, r2, to_loss, interval, float(t.max()), bool(failed), warnings
    )


def _bends(t: Floats, p: Floats) -> bool:
    """Whether a straight line in time fits far better."""
    squares = [1 - np.corrcoef(x, p)[0, 1] ** 2 for x in (t, np.square(t))]
    return bool(squares[0] < squares[1] / 4 and squares[1] > 0.01)
