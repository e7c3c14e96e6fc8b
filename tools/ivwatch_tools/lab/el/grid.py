"""The grid of cells on a squared-up module, and whether it sits on their gaps."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ivwatch_tools.lab.curves import Floats
from ivwatch_tools.lab.el.photograph import Grey

Edges = NDArray[np.intp]
ON_THE_GAPS = 0.6  # the least `agreement`
_SNAP = 0.08  # of a cell
_SAMPLES = 32  # to a cell
_SHALLOWEST_GAP = 0.01  # of the cells' glow


def snapped_edges(profile: Grey | Floats, count: int, snap: bool = True) -> Edges:
    """Even shares, each moved to a dark gap close by, as cells are never laid quite evenly."""
    edges = np.linspace(0, len(profile), count + 1).round().astype(np.intp)
    reach = int(_SNAP * len(profile) / count)
    for place in range(1, count) if snap and reach > 1 else ():
        near = profile[edges[place] - reach : edges[place] + reach + 1]
        gap = np.flatnonzero(near <= 0.8 * near.min() + 0.2 * near.max())
        if near.min() < 0.95 * min(near[0], near[-1]):
            edges[place] += round(float(gap.mean()) + 0.5) - reach
    return edges


def agreement(profile: Grey | Floats, count: int) -> float:
    """From 0 to 1: how alike the dark lines lie around each of the grid's inner lines.

    With the right outline and count, the pattern of gap and busbars repeats from line to line.
    """
    if count < 3:
        return 1.0  # one inner line or none: there is nothing to compare
    pitch = len(profile) / count
    lines = ndimage.grey_closing(profile, int(pitch / 3) | 1) - profile
    reach = (np.arange(_SAMPLES) - _SAMPLES / 2) / _SAMPLES * pitch
    centres = snapped_edges(profile, count)[1:-1] - 0.5
    around = np.interp(centres[:, None] + reach, np.arange(len(profile)), lines)
    around -= around.mean(axis=1, keepdims=True)
    sizes = np.linalg.norm(around, axis=1)
    # Lines count alike, but for those between dead cells, which show nothing.
    weights = np.minimum(sizes / max(np.percentile(sizes, 40), sizes.max() / 10, 1e-9), 1)
    pattern = (weights / np.maximum(sizes, 1e-9)) @ around / max(weights.sum(), 1e-9)
    gap = (weights @ around)[_SAMPLES // 2] / max(weights.sum(), 1e-9)
    if gap < _SHALLOWEST_GAP * np.percentile(profile, 75):
        return 0.0
    chance = 1 / (count - 1)
    return float(max(pattern @ pattern - chance, 0) / (1 - chance))
