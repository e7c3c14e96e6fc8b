"""Lognormal life whose median follows Arrhenius, by maximum likelihood with censoring."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from ivwatch_sim.errors import InputError
from ivwatch_tools.lab.curves import VOLTS_PER_KELVIN, Floats

Interval = tuple[float, float]
_Z = 1.959963984540054  # the normal distribution's 97.5th percentile


@dataclass(frozen=True)
class Unit:
    """`count` units that failed at `hours`, or were still sound then."""

    hours: float
    failed: bool
    celsius: float
    count: int = 1


@dataclass(frozen=True)
class Arrhenius:
    """ln(median hours) = intercept + Ea / kT. Intervals are 95 %, by Wald."""

    ea_ev: float
    sigma: float
    intercept: float
    covariance: Floats  # of the intercept, Ea and ln sigma
    log_likelihood: float
    warnings: list[str]

    @property
    def ea_interval(self) -> Interval:
        return self._around(self.ea_ev, [0, 1, 0])

    @property
    def sigma_interval(self) -> Interval:
        return _exp(self._around(np.log(self.sigma), [0, 0, 1]))

    def life(self, celsius: float, failed: float = 0.5) -> tuple[float, Interval]:
        """The hours by which this share has failed."""
        shift = float(scipy.stats.norm.ppf(failed)) * self.sigma
        log = self.intercept + self.ea_ev * _per_ev(celsius) + shift
        return float(np.exp(min(log, 700))), _exp(self._around(log, [1, _per_ev(celsius), shift]))

    def failure_probability(self, celsius: float, hours: float) -> tuple[float, Interval]:
        z = (np.log(hours) - self.intercept - self.ea_ev * _per_ev(celsius)) / self.sigma
        low, high = self._around(z, [1 / self.sigma, _per_ev(celsius) / self.sigma, z])
        return float(scipy.stats.norm.cdf(z)), (
            float(scipy.stats.norm.cdf(low)),
            float(scipy.stats.norm.cdf(high)),
        )

    def acceleration(self, hot: float, cool: float) -> tuple[float, Interval]:
        low, high = sorted(acceleration_factor(ea, hot, cool) for ea in self.ea_interval)
        return acceleration_factor(self.ea_ev, hot, cool), (low, high)

    def field_median(self, units: Sequence[Unit]) -> float:
        """Of units in the field, at any temperature, given that they scatter as these did."""
        if not any(unit.failed for unit in units):
            raise InputError("there are no failures in the field data, so it gives no life")
        logs, failed, counts = _arrays(units)

        def cost(centre: float) -> float:
            return -float(counts @ _log_likelihoods((logs - centre) / self.sigma, failed))

        return float(np.exp(scipy.optimize.minimize_scalar(cost, (logs.min() - 1, logs.max())).x))

    def _around(self, value: float, gradient: Sequence[float]) -> Interval:
        margin = _Z * np.sqrt(max(np.array(gradient) @ self.covariance @ gradient, 0))
        return float(value - margin), float(value + margin)


def acceleration_factor(ea_ev: float, hot: float, cool: float) -> float:
    """Life at `cool` over life at `hot`, both in deg C (thesis eq. 2.7)."""
    return float(np.exp(min(ea_ev * (_per_ev(cool) - _per_ev(hot)), 700)))


def arrhenius(units: Sequence[Unit], ea_ev: float | None = None) -> Arrhenius:
    """An activation energy that is given is held, and then one temperature will do."""
    _check(units, ea_ev)
    raw_logs, failed, counts = _arrays(units)
    x = np.array([_per_ev(unit.celsius) for unit in units])
    centre = float(np.average(x[failed], weights=counts[failed]))
    logs, design = raw_logs, np.column_stack([np.ones(len(x)), x - centre])
    if ea_ev is not None:
        logs, design = logs - ea_ev * design[:, 1], design[:, :1]

    def cost(theta: Floats) -> tuple[float, Floats]:
        sigma = np.exp(theta[-1])
        z = (logs - design @ theta[:-1]) / sigma
        pull = counts * np.where(
            failed, z, np.exp(scipy.stats.norm.logpdf(z) - scipy.stats.norm.logsf(z))
        )
        value = counts @ (failed * theta[-1] - _log_likelihoods(z, failed))
        return float(value), np.append(-pull @ design / sigma, counts @ failed - pull @ z)

    line = np.linalg.lstsq(design[failed], logs[failed], rcond=None)[0]
    with np.errstate(all="ignore"):
        fit = scipy.optimize.minimize(cost, np.append(line, 0.0), jac=True, options={"gtol": 1e-8})
        steps = 1e-6 * np.eye(len(fit.x))
        hessian = np.array([cost(fit.x + h)[1] - cost(fit.x - h)[1] for h in steps]) / 2e-6
    if (
        not np.isfinite(hessian).all()
        or fit.x[-1] < np.log(1e-4)
        or np.linalg.eigvalsh(hessian)[0] <= 0
    ):
        raise InputError("the failures lie exactly on a line, so their scatter cannot be fitted")
    free = [0, 2] if ea_ev is not None else [0, 1, 2]
    covariance = np.zeros((3, 3))
    covariance[np.ix_(free, free)] = np.linalg.inv(hessian)
    uncentre = np.array([[1, -centre, 0], [0, 1, 0], [0, 0, 1]])
    energy = float(fit.x[1]) if ea_ev is None else ea_ev
    warnings = []
    if counts @ failed < 10:
        warnings.append(f"with only {counts @ failed:.0f} failures, the intervals are too narrow")
    if energy <= 0:
        warnings.append("life does not shorten with temperature, so this is no Arrhenius process")
    return Arrhenius(
        ea_ev=energy,
        sigma=float(np.exp(fit.x[-1])),
        intercept=float(fit.x[0] - energy * centre),
        covariance=uncentre @ covariance @ uncentre.T,
        log_likelihood=float(-fit.fun - (counts * failed) @ raw_logs),
        warnings=warnings,
    )


def _check(units: Sequence[Unit], ea_ev: float | None) -> None:
    failures = [unit for unit in units if unit.failed and unit.count]
    if any(not (unit.hours > 0 and unit.count >= 0 and unit.celsius > -273) for unit in units):
        raise InputError("hours must be above zero, counts zero or more, and temperatures in deg C")
    if not failures:
        raise InputError("there are no failures, only censored units, so no life can be fitted")
    if ea_ev is None and np.ptp([unit.celsius for unit in failures]) < 1:
        raise InputError(
            f"the failures are at one temperature only, {failures[0].celsius:g} C; an activation "
            "energy needs two, or give it with --ea"
        )
    count, needed = sum(unit.count for unit in failures), 3 if ea_ev is None else 2
    if count < needed:
        raise InputError(f"too few failures: {count}, where {needed} are needed")


def _arrays(units: Sequence[Unit]) -> tuple[Floats, NDArray[np.bool_], Floats]:
    return (
        np.log([unit.hours for unit in units]),
        np.array([unit.failed for unit in units]),
        np.array([float(unit.count) for unit in units]),
    )


def _log_likelihoods(z: Floats, failed: NDArray[np.bool_]) -> Floats:
    return np.asarray(np.where(failed, scipy.stats.norm.logpdf(z), scipy.stats.norm.logsf(z)))


def _per_ev(celsius: float) -> float:
    return 1 / (VOLTS_PER_KELVIN * (celsius + 273.15))


def _exp(interval: Interval) -> Interval:
    return float(np.exp(min(interval[0], 700))), float(np.exp(min(interval[1], 700)))
