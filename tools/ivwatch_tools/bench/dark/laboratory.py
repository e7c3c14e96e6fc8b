"""Simulated modules as a laboratory would measure them."""

import numpy as np

from ivwatch_sim.physics.array import Array, ArrayState
from ivwatch_tools.bench.dark.damage import growth, remaining, strength_for
from ivwatch_tools.lab.curves import light_of
from ivwatch_tools.lab.light_dark import light_dark
from ivwatch_tools.lab.power_loss import power_loss
from ivwatch_tools.readers import Record

_KELVIN_ERROR = 0.4  # standard; the thesis states 0.8 K
_STAGES = 6


def flash(array: Array, state: ArrayState, random: np.random.Generator) -> Record:
    table = array.table(1000.0, 25.0 + random.normal(0, _KELVIN_ERROR), state)
    noise = random.normal(0, 0.0005 * table.current[0], len(table.current))
    return Record("light", table.voltage, table.current + noise, 1000.0, 25.0)


def dark_trace(
    array: Array, state: ArrayState, random: np.random.Generator, celsius: float = 25.0
) -> Record:
    """150 points at equal steps of voltage, to 0.1 % and 10 uA."""
    table = array.dark_table(celsius + random.normal(0, _KELVIN_ERROR), state)
    v = np.linspace(0, np.interp(1.1 * array.module.isc, table.current, table.voltage), 150)
    i = np.exp(np.interp(v, table.voltage, np.log(table.current))) * (v > 0)
    return Record("dark", v, random.normal(i, 0.001 * i + 1e-5), None, celsius)


def named_mode(array: Array, state: ArrayState, random: np.random.Generator) -> str:
    before, after = (
        (flash(array, each, random), dark_trace(array, each, random))
        for each in (array.sound_state(), state)
    )
    return light_dark(*after, array.module.cells_in_series, before).mode or "undefined"


def pid_errors(array: Array, random: np.random.Generator) -> dict[str, float]:
    """The worst miss of each estimate, in points of power, on the way to 30 % loss."""
    grown = growth(array, "pid", random)
    last = strength_for(array, grown, 0.3)
    states = [grown(last * share**2) for share in np.linspace(0, 1, 2 * _STAGES)]
    hours, isc = list(range(len(states))), array.module.isc
    cool, hot = ([dark_trace(array, s, random, t) for s in states] for t in (25.0, 60.0))
    at_25 = power_loss(cool, hours, isc)
    at_60 = power_loss([*hot, cool[0], cool[-1]], [*hours, 0, hours[-1]], isc)
    truth = np.array([remaining(array, state) for state in states])
    estimates = {
        "25 C": at_25.superposition,
        "shunt only": at_25.shunt_only,
        "60 C": at_60.superposition,
        "60 C corrected": at_60.remaining,
    }
    return {name: float(100 * np.abs(x - truth).max()) for name, x in estimates.items()}


def step_errors(array: Array, random: np.random.Generator) -> list[float]:
    """The RMSE after each of the three steps, in points, while more and more cells crack."""
    grown = growth(array, "cracks", random)
    final = grown(strength_for(array, grown, random.uniform(0.06, 0.1)))
    cracks_at = random.random(final.light.shape)
    states = []
    for share in np.linspace(0, 1, _STAGES):
        state, cracked = array.sound_state(), cracks_at <= share
        for name in ("cut_off", "crack_drop", "recombination", "shunt"):
            getattr(state, name)[cracked] = getattr(final, name)[cracked]
        state.ribbon += 0.3 * share  # thermal cycles tire the solder too
        states.append(state)
    first, last = (light_of(flash(array, state, random)) for state in (states[0], states[-1]))
    darks = [dark_trace(array, state, random) for state in states]
    found = power_loss(darks, range(_STAGES), first.isc, (), last.pmp / first.pmp, first)
    truth = np.array([remaining(array, state) for state in states])
    steps = (found.superposition, found.with_resistance, found.remaining)
    return [float(100 * np.sqrt(np.mean((np.array(x) - truth) ** 2))) for x in steps]
