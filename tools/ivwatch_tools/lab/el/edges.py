"""Moves a rough outline onto the module's edges, whose curve gives the lens's distortion."""

from dataclasses import replace

import cv2
import numpy as np
from scipy import ndimage

from ivwatch_tools.lab.curves import Floats
from ivwatch_tools.lab.el.outline import Lens, Outline, size_of
from ivwatch_tools.lab.el.photograph import Grey

_PROFILES = 60
_REACH = 0.035  # of the shorter side
_BENDS = np.arange(-0.3, 0.151, 0.015)
_CLEARLY_BENT = 0.8  # of the straight lines' misfit
_MOST_MISS = 1.5  # pixels; a point further from its line is a dark cell's, or a neighbour's


def on_the_edges(smooth: Grey, outline: Outline) -> Outline:
    """The glow around a module widens its outline. Move each side to where the light rises."""
    sides = _edge_points(smooth, outline)
    lenses = [replace(outline.lens, bend=round(float(bend), 3)) for bend in _BENDS]
    misses = [_miss(sides, lens) for lens in lenses]
    lens = replace(outline.lens, bend=0.0)
    if min(misses) < _CLEARLY_BENT * _miss(sides, lens):
        lens = lenses[int(np.argmin(misses))]
    lines = np.array([_line(lens.straightened(side)) for side in sides])
    crossings = np.cross(np.roll(lines, 1, axis=0), lines)
    if np.abs(crossings[:, 2]).min() < 0.1:  # two sides are all but parallel
        return outline
    return Outline(lens.bent(crossings[:, :2] / crossings[:, 2:]), lens)


def _edge_points(smooth: Grey, outline: Outline) -> list[Floats]:
    reach = max(_REACH * min(size_of(outline.corners)), 4)
    depths = np.linspace(-reach / 2, reach, 80)
    along = np.linspace(0.03, 0.97, _PROFILES)
    sides = []
    for shares in ((along, 0), (1, along), (1 - along, 1), (0, 1 - along)):
        side = outline.points(*shares)
        dx, dy = side[-1] - side[0]
        inwards = np.array([-dy, dx]) / max(np.hypot(dx, dy), 1e-9)
        x, y = (side[:, None] - 0.5 + depths[:, None] * inwards).T
        profiles = ndimage.map_coordinates(smooth, [y, x], order=1, cval=0.0)
        rises = ndimage.gaussian_filter1d(profiles, 40 / reach, axis=0, order=1)
        # The first strong rise: a busbar further in may give a stronger one.
        steep = rises >= 0.75 * rises.max(axis=0)
        places = (steep & (rises >= np.roll(rises, -1, axis=0))).argmax(axis=0)
        clear = rises.max(axis=0) >= 0.4 * np.percentile(rises.max(axis=0), 75)
        sides.append((side + depths[places, None] * inwards)[clear] if clear.sum() > 2 else side)
    return sides


def _line(points: Floats) -> Floats:
    """As a, b and c, where a x + b y + c is the distance from it."""
    dx, dy, x, y = cv2.fitLine(points.astype(np.float32), cv2.DIST_HUBER, 0.3, 0.01, 0.001).ravel()
    return np.array([-dy, dx, dy * x - dx * y], dtype=float)


def _miss(sides: list[Floats], lens: Lens) -> float:
    """In the photograph's own pixels, so that no lens gains by shrinking the picture."""
    misses = []
    for side in sides:
        straight = lens.straightened(side)
        line = _line(straight)
        nearest = straight - np.outer(straight @ line[:2] + line[2], line[:2])
        misses.append(np.minimum(np.hypot(*(lens.bent(nearest) - side).T), _MOST_MISS))
    return float(np.concatenate(misses).mean())
