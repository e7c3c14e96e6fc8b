"""Power at standard test conditions, and its uncertainty by Monte Carlo (Carullo 2.3 and 3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ivwatch.curve.buffer import Curve
from ivwatch.curve.condition import condition
from ivwatch.curve.parameters import Parameters
from ivwatch.curve.translate import stc_shift
from ivwatch.diagnosis.baseline import VOC_PER_KELVIN
from ivwatch.model.rating import LEAST_IRRADIANCE
from ivwatch_sim.target.slices import finish
from ivwatch_tools.lab.curves import Floats, light_of, refusal
from ivwatch_tools.lab.stc.instruments import CARULLO, INPUTS, Instruments, Uncertainty
from ivwatch_tools.readers import Record

DIM = f"below {LEAST_IRRADIANCE:g} W/m2 the translation's own error is not negligible"
# What each sensitivity coefficient is for one of, and so the step that it is taken over.
SENSITIVITY_UNITS = {"irradiance": "W/m2", "temperature": "K"} | dict.fromkeys(INPUTS[2:], "%")
_TYPICAL_PCT = (0.05, 100 * VOC_PER_KELVIN)
_TYPICAL_DOUBT = {"alpha": Uncertainty(0.3), "beta": Uncertainty(0.1)}
_TYPICAL_DROP = 0.06  # Rs Isc / Voc

Errors = Mapping[str, tuple[Floats | float, Floats | float]]  # gain and offset, by input


@dataclass(frozen=True)
class Coefficients:
    """In A/K, V/K and ohm; or the first two in %/K. What is left out is typical, or fitted."""

    alpha: float | None = None
    beta: float | None = None
    ohms: float | None = None
    alpha_pct: float | None = None
    beta_pct: float | None = None
    kappa: float = 0.0  # the curve correction factor, in ohm/K


@dataclass(frozen=True)
class Stc:
    pmax_stc_w: float
    u_pct: float  # standard
    interval_w: tuple[float, float]  # 95 %
    sensitivities: dict[str, float]  # % of Pmax for one of `SENSITIVITY_UNITS`
    contributions_pct: dict[str, float]  # to `u_pct`, in quadrature
    shares: dict[str, float]  # of the variance
    irradiance: float
    celsius: float
    alpha: float
    beta: float
    rs_ohm: float
    v: Floats
    i: Floats
    trials_w: Floats
    warnings: list[str]


@dataclass(frozen=True)
class MeanPower:
    watts: float
    interval_w: tuple[float, float]  # 95 %
    trials_w: Floats


@dataclass(frozen=True)
class Comparison:
    change_pct: float
    interval_pct: tuple[float, float]  # 95 %
    exceeds_uncertainty: bool


def cell_celsius(air: float, irradiance: float, noct: float) -> float:
    return air + (noct - 20) * irradiance / 800


def stc(
    record: Record,
    coefficients: Coefficients | None = None,
    instruments: Instruments = CARULLO,
    trials: int = 5000,
    seed: int = 0,
    instrument_seed: int | None = None,
) -> Stc:
    """Curves with one `seed` share every error. With one `instrument_seed` they share all but that
    of temperature, which is mostly the gap between sensor and cell. Those of the coefficients
    belong to the module, and are always shared.
    """
    model = _Model(record, coefficients or Coefficients())
    budget = {name: _TYPICAL_DOUBT[name] for name in model.assumed} | instruments
    errors = {}
    for name, spread in budget.items():
        own = seed if instrument_seed is None or name == "temperature" else instrument_seed
        random = np.random.default_rng([0 if name in _TYPICAL_DOUBT else own, INPUTS.index(name)])
        gain, offset = random.standard_normal((2, trials, 1))
        errors[name] = spread.gain * gain, spread.offset * offset
    watts = model.pmax(errors)

    contributions = {
        name: float(np.hypot(model.slope(name, each.gain, 0), model.slope(name, 0, each.offset)))
        for name, each in budget.items()
    }
    variance = sum(x * x for x in contributions.values()) or 1.0
    return Stc(
        pmax_stc_w=model.watts,
        u_pct=float(100 * watts.std() / model.watts),
        interval_w=_interval(watts),
        sensitivities={
            name: model.slope(name, 0.01, 0)
            if SENSITIVITY_UNITS[name] == "%"
            else model.slope(name, 0, 1)
            for name in budget
        },
        contributions_pct=contributions,
        shares={name: x * x / variance for name, x in contributions.items()},
        irradiance=model.nominal["irradiance"],
        celsius=model.nominal["temperature"],
        alpha=model.nominal["alpha"],
        beta=model.nominal["beta"],
        rs_ohm=model.ohms,
        v=model.translated[0],
        i=model.translated[1],
        trials_w=watts,
        warnings=model.warnings,
    )


def mean_power(results: Sequence[Stc], series: int = 0) -> MeanPower:
    """The mean of one instrument's curves. Its errors are common to them, so they stay whole; only
    the scatter between the curves averages away. Each `series` scatters on its own.
    """
    watts = np.array([each.pmax_stc_w for each in results])
    trials = np.mean([each.trials_w for each in results], axis=0)
    if len(watts) > 1:
        # A stream of its own: one shared with an instrument's error would cancel that error.
        random = np.random.default_rng([series, len(INPUTS)])
        scatter = watts.std(ddof=1) / np.sqrt(len(watts))
        trials = trials + scatter * random.standard_t(len(watts) - 1, len(trials))
    return MeanPower(float(watts.mean()), _interval(trials), trials)


def compare(after: Sequence[Stc], before: Sequence[Stc] | float) -> Comparison:
    """Against earlier curves or a nameplate's watts, by the trials of `mean_power`."""
    now = mean_power(after)
    if isinstance(before, Sequence):
        was = mean_power(before, series=1)
    else:
        was = MeanPower(before, (before, before), np.array(before))
    low, high = _interval(100 * (now.trials_w / was.trials_w - 1))
    return Comparison(100 * (now.watts / was.watts - 1), (low, high), not low <= 0 <= high)


def _interval(trials: Floats) -> tuple[float, float]:
    low, high = np.percentile(trials, [2.5, 97.5])
    return float(low), float(high)


class _Model:
    """Pmax at STC as a function of each input's errors (Carullo eqs. 2 and 3)."""

    def __init__(self, record: Record, given: Coefficients) -> None:
        light, g, celsius = light_of(record), record.irradiance, record.temperature
        if g is None or celsius is None:
            flag = "--irradiance" if g is None else "--celsius, or --air and --noct"
            raise refusal(record, f"no {'irradiance' if g is None else 'temperature'}; give {flag}")
        if not (50 <= g <= 1600 and -50 <= celsius <= 120):
            raise refusal(record, f"{g:g} W/m2 and {celsius:g} C cannot be translated")
        self.warnings = [DIM] if g < LEAST_IRRADIANCE else []
        self.assumed: list[str] = []
        self.nominal, self._isc = {"irradiance": g, "temperature": celsius}, light.isc
        for name, measured, typical in zip(
            ("alpha", "beta"), (light.isc * 1000 / g, light.voc), _TYPICAL_PCT, strict=True
        ):
            absolute, percent = getattr(given, name), getattr(given, f"{name}_pct")
            if absolute is None and percent is None:
                self.assumed.append(name)
            share = (typical if percent is None else percent) / 100
            at_25 = measured / (1 + share * (celsius - 25))
            self.nominal[name] = share * at_25 if absolute is None else absolute
            if abs(self.nominal[name]) > 0.01 * measured:
                raise refusal(
                    record, f"{name} is over 1 % a kelvin; for per cent, use --{name}-pct"
                )
        if self.assumed:
            self.warnings.append(f"{' and '.join(self.assumed)}: taken as typical of silicon")
        if light.step_pct:
            self.warnings.append("the curve has a step, and procedure 1 is meant for even light")
        known = [x for x in (given.ohms, light.ohms) if x is not None]
        self.ohms = known[0] if known else _TYPICAL_DROP * light.voc / light.isc

        trace = finish(condition(Curve(list(record.v), list(record.i))))
        v, i = trace.v * trace.volts, trace.i * trace.amps
        self._kappa = given.kappa
        self.translated = self._translate(v, i, {})
        peak = Parameters(
            finish(condition(Curve(self.translated[0].tolist(), self.translated[1].tolist())))
        ).pmp
        if peak is None:
            raise refusal(record, f"from {g:g} W/m2 the translated curve does not reach its peak")
        self.watts = float(peak)
        # Errors move the peak but little, so the trials need only the points around it.
        power = np.multiply(*self.translated)
        near = np.flatnonzero(power > 0.98 * power.max())[:: 1 + len(v) // 100]
        near = np.append(near, np.argmax(power))
        self._v, self._i, self._scale = v[near], i[near], self.watts / power.max()

    def _translate(self, v: Floats, i: Floats, errors: Errors) -> tuple[Floats, Floats]:
        def true(name: str, reading: Floats | float) -> Floats:
            gain, offset = errors.get(name, (0.0, 0.0))
            return np.asarray(reading * (1 + gain) + offset)

        g, celsius, alpha, beta = (true(name, x) for name, x in self.nominal.items())
        volts, amps = stc_shift(true("current", self._isc), g, celsius, alpha, beta, self.ohms)
        i = true("current", i) + amps
        return true("voltage", v) + volts + self._kappa * i * (celsius - 25), i

    def pmax(self, errors: Errors) -> Floats:
        watts = np.multiply(*self._translate(self._v, self._i, errors))
        return np.asarray(self._scale * watts.max(axis=-1))

    def slope(self, name: str, gain: float, offset: float) -> float:
        """The change of Pmax, in %, for this error."""
        high, low = (self.pmax({name: (sign * gain, sign * offset)}) for sign in (1, -1))
        return float(50 * (high - low) / self.watts)
