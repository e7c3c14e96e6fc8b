"""The glowing areas of a photograph that might each be a module."""

from collections.abc import Iterator
from itertools import combinations, product

import cv2
import numpy as np

from ivwatch_tools.lab.curves import Floats
from ivwatch_tools.lab.el.outline import clockwise, size_of
from ivwatch_tools.lab.el.photograph import Grey

# No one setting suits all: a dim cell needs a low threshold, the frame between two modules a high
# one, and the gaps between cells must be closed while that frame stays open.
_GLOWS = (0.6, 1.0, 1.3)  # of Otsu's threshold
_GAPS = (0.0, 0.006, 0.012)  # of the picture's longer side
_SPECK = 0.012
_SMALLEST = 0.1  # of the largest area
_MOST_JOINED = 4
_SAME = 0.02  # of the shorter side


def lit_areas(smooth: Grey) -> list[Floats]:
    """The corners of each, alone and joined to others: a dead substring cuts a module in two."""
    found: list[Floats] = []
    for blobs in _blobs(smooth):
        groups = [[blob] for blob in blobs]
        groups += map(list, combinations(blobs[:_MOST_JOINED], 2))
        groups += [blobs] * (len(blobs) > 2)
        for quad in map(_around, groups):
            near = _SAME * min(size_of(quad))
            if near > 0.1 and all(np.abs(quad - known).max() > near for known in found):
                found.append(quad)
    return found


def _blobs(smooth: Grey) -> Iterator[list[np.ndarray]]:
    floor, top = np.percentile(smooth, [0.5, 99.5])
    if top - floor < 1e-4:
        return
    levels = (np.clip((smooth - floor) / (top - floor), 0, 1) * 255).astype(np.uint8)
    otsu = cv2.threshold(levels, 0, 1, cv2.THRESH_OTSU)[0]
    for glow, gap in product(_GLOWS, _GAPS):
        closing, speck = (round(share * max(levels.shape)) | 1 for share in (gap, _SPECK))
        lit = np.pad((levels > glow * otsu).astype(np.uint8), speck)
        for operation, size in (
            (cv2.MORPH_OPEN, 3),
            (cv2.MORPH_CLOSE, closing),
            (cv2.MORPH_OPEN, speck),
        ):
            lit = cv2.morphologyEx(lit, operation, np.ones((size, size), np.uint8)).astype(np.uint8)
        shift = (-speck, -speck)
        blobs = cv2.findContours(lit, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE, offset=shift)[0]
        ranked = sorted(blobs, key=cv2.contourArea, reverse=True)
        if ranked:
            least = max(_SMALLEST * cv2.contourArea(ranked[0]), 0.02 * levels.size)
            yield [blob for blob in ranked if cv2.contourArea(blob) > least]


def _around(blobs: list[np.ndarray]) -> Floats:
    hull = cv2.convexHull(np.concatenate(blobs))
    quad = cv2.approxPolyN(hull, 4) if len(hull) >= 4 else cv2.boxPoints(cv2.minAreaRect(hull))
    return clockwise(np.asarray(quad, dtype=float).reshape(4, 2) + 0.5)
