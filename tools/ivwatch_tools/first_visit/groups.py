"""Sorts a site's strings into groups of one length and one parallel count."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A lost substring takes 10 to 18 V, and a module at least 30.
_VOLTS_BELOW, _VOLTS_ABOVE = 22.0, 16.0
_VOLTS_WINDOW = 8.0
MOST_MODULE_VOLTS = 100.0
_MODULE_SPREAD = 0.62  # modules within this ratio of Voc are of one kind, however degraded
# In logarithms. Two strings of three give 0.67 of the current; dirt and age rarely take so much.
_AMPS_BELOW, _AMPS_ABOVE = -np.log(0.72), np.log(1.22)
_AMPS_WINDOW = 0.06


def by_length(voc: Floats) -> list[int]:
    """A label for each Voc at STC."""
    if np.median(voc) < MOST_MODULE_VOLTS:
        reach = -np.log(_MODULE_SPREAD)
        return _clusters(np.log(voc), _AMPS_WINDOW, reach, reach)
    return _clusters(voc, _VOLTS_WINDOW, _VOLTS_BELOW, _VOLTS_ABOVE)


def by_parallel_count(isc: Floats) -> list[int]:
    """A label for each Isc at STC."""
    return _clusters(np.log(isc), _AMPS_WINDOW, _AMPS_BELOW, _AMPS_ABOVE)


def _clusters(values: Floats, window: float, below: float, above: float) -> list[int]:
    """The most crowded value claims its neighbours, and so on with the rest. It reaches further
    down than up, because faults lower a figure.
    """
    labels = np.full(len(values), -1)
    label = 0
    while (free := labels < 0).any():
        rest = np.sort(values[free])
        starts, ends = (np.searchsorted(rest, rest + side * window, "right") for side in (-1, 1))
        crowds = ends - starts
        best = len(rest) - 1 - int(np.argmax(crowds[::-1]))  # the highest of equal crowds
        centre = rest[(starts[best] + ends[best]) // 2]
        labels[free & (values >= centre - below) & (values <= centre + above)] = label
        label += 1
    return [int(each) for each in labels]
