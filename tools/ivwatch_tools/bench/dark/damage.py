"""Library modules with one mode of damage, drawn at random and sized to a loss of power."""

from collections.abc import Callable

import numpy as np

from ivwatch_sim.physics.array import Array, ArrayState
from ivwatch_sim.physics.modules import module_type
from ivwatch_tools.bench.diagnosis.simulated import module_names

MODES = ("none", "optical", "circuit", "cracks", "pid", "degradation")
Growth = Callable[[float], ArrayState]  # the state at a strength from 0 up


def library_module(index: int) -> Array:
    return Array(module_type(module_names()[index]), 1, spread=0.005, seed=index)


def growth(array: Array, mode: str, random: np.random.Generator) -> Growth:
    shape = array.sound_state().light.shape
    some = random.permutation(np.prod(shape)).reshape(shape) < random.uniform(0.1, 0.6) * np.prod(
        shape
    )
    uneven = random.lognormal(0, random.uniform(0.3, 1.2), shape)
    ohmic = random.choice([0.05, 0.3, 1.0, 3.0])
    pieces = some * random.uniform(0.1, 1, shape) * random.uniform(0.2, 0.45)
    patch = some * random.uniform(0.5, 1, shape) if random.random() < 0.5 else 1.0
    edges = random.uniform(0.5, 2)

    def at(strength: float) -> ArrayState:
        state = array.sound_state()
        if mode == "optical":
            state.light *= 1 / (1 + strength * patch)
        elif mode == "circuit":
            state.ribbon += 30 * strength * some
        elif mode == "pid":
            state.recombination += strength * uneven
            state.shunt += strength * uneven * ohmic
        elif mode == "degradation":  # polarisation, with 40 to 70 % of its loss in the current
            kept, in_current = (1 + strength) ** -(uneven**0.15), 0.3 + 0.2 * edges
            state.current_loss = 1 - kept**in_current
            state.voltage_loss = 1 - kept ** (1 - in_current)
        elif mode == "cracks" and strength:
            # As in the thermo-mechanical paper, new edges explain up to a third of the loss.
            state.cut_off += pieces
            state.crack_drop += 3 * strength * some * np.minimum(uneven, 2)
            state.recombination += 0.05 * edges * strength**0.7 * some / some.mean() * uneven
            state.shunt += 0.01 * edges * strength**0.7 * some * uneven
        return state

    return at


def remaining(array: Array, state: ArrayState) -> float:
    return array.table(1000.0, 25.0, state).pmp / array.table(1000.0, 25.0).pmp


def strength_for(array: Array, grown: Growth, loss: float) -> float:
    low, high = 1e-3, 30.0
    for _ in range(12):
        middle = float(np.sqrt(low * high))
        low, high = (middle, high) if 1 - remaining(array, grown(middle)) < loss else (low, middle)
    return high
