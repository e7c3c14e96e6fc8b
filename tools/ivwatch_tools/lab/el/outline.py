"""Finds each module's four corners. They run clockwise from the top left, along pixels' edges."""

import cv2
import numpy as np
from scipy import ndimage, stats

from ivwatch_tools.lab.curves import Floats
from ivwatch_tools.lab.el.photograph import Grey

_WORKING_PIXELS = 1400
_GLOW = 0.6  # of Otsu's threshold: dim cells must still count as module
_GAP = 0.012  # of the picture's longer side: gaps between cells are narrower
_SMALLEST = 0.2  # of the largest module's area
_PROFILES = 60


def find_modules(grey: Grey, rows: int, columns: int) -> list[Floats]:
    """In reading order."""
    shrink = min(_WORKING_PIXELS / max(grey.shape), 1.0)
    small = cv2.resize(grey, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
    smooth = cv2.GaussianBlur(small, (0, 0), 1.0).astype(np.float32)
    floor, top = np.percentile(smooth, [0.5, 99.5])
    if top - floor < 1e-4:
        return []
    levels = (np.clip((smooth - floor) / (top - floor), 0, 1) * 255).astype(np.uint8)
    lit = (levels > _GLOW * cv2.threshold(levels, 0, 1, cv2.THRESH_OTSU)[0]).astype(np.uint8)
    gap = max(round(_GAP * max(lit.shape)), 1) | 1
    for operation, size in ((cv2.MORPH_OPEN, 3), (cv2.MORPH_CLOSE, gap), (cv2.MORPH_OPEN, gap)):
        padded = cv2.morphologyEx(np.pad(lit, gap), operation, np.ones((size, size), np.uint8))
        lit = padded[gap:-gap, gap:-gap].astype(np.uint8)
    blobs = cv2.findContours(lit, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    largest = max(map(cv2.contourArea, blobs), default=0)
    blobs = [b for b in blobs if cv2.contourArea(b) > max(_SMALLEST * largest, 0.005 * lit.size)]
    quads = [_around(blob) for blob in blobs]
    if len(blobs) > 1:  # a dead substring cuts a module in two
        whole = _around(np.concatenate(blobs))
        misfits = [min(misfit(q, rows, columns), misfit(q, columns, rows)) for q in (whole, *quads)]
        if misfits[0] < 0.15 < min(misfits[1:]):
            quads = [whole]
    scale = np.array(grey.shape[::-1]) / lit.shape[::-1]
    found = [_on_the_edges(smooth, quad) * scale for quad in quads]
    height = min((np.ptp(quad[:, 1]) for quad in found), default=1)
    highest = min((quad[:, 1].mean() for quad in found), default=0)
    return sorted(found, key=lambda q: (round((q[:, 1].mean() - highest) / height), q[0, 0]))


def clockwise(corners: Floats) -> Floats:
    offsets = corners - corners.mean(axis=0)
    ordered = corners[np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]))]
    sides = np.roll(ordered, -1, axis=0) - ordered
    return np.roll(ordered, -np.argmax(sides[:, 0] / np.maximum(np.hypot(*sides.T), 1e-9)), axis=0)


def size_of(quad: Floats) -> tuple[float, float]:
    top, right, bottom, left = np.hypot(*(np.roll(quad, -1, axis=0) - quad).T)
    return (top + bottom) / 2, (left + right) / 2


def misfit(quad: Floats, rows: int, columns: int) -> float:
    """How far the cells would be from square, or from half a square if they are that many."""
    width, height = size_of(quad)
    stretch = abs(np.log(width / columns / (height / rows)))
    halved = max(rows, columns) > 2.5 * min(rows, columns) or rows * columns > 100
    return float(min(stretch, abs(stretch - np.log(2))) if halved else stretch)


def _around(points: np.ndarray) -> Floats:
    hull = cv2.convexHull(points)
    quad = cv2.approxPolyN(hull, 4) if len(hull) >= 4 else cv2.boxPoints(cv2.minAreaRect(hull))
    return clockwise(np.asarray(quad, dtype=float).reshape(4, 2) + 0.5)


def _on_the_edges(smooth: Grey, quad: Floats) -> Floats:
    """The glow around a module widens its outline. Move each side to where the light rises."""
    reach = max(0.035 * min(size_of(quad)), 4)
    depths = np.arange(-reach / 2, reach, 0.25)
    lines = []
    for start, end in zip(quad, np.roll(quad, -1, axis=0), strict=True):
        along = end - start
        inwards = np.array([-along[1], along[0]]) / np.hypot(*along)
        shares = np.linspace(0.03, 0.97, _PROFILES)
        x, y = (start - 0.5 + shares[:, None, None] * along + depths[:, None] * inwards).T
        profiles = ndimage.map_coordinates(smooth, [y, x], order=1, cval=float(smooth.min()))
        rises = ndimage.gaussian_filter1d(profiles, 3, axis=0, order=1)
        # The first strong rise: a busbar further in may give a stronger one.
        steep = rises >= 0.75 * rises.max(axis=0)
        places = (steep & (rises >= np.roll(rises, -1, axis=0))).argmax(axis=0)
        clear = rises.max(axis=0) >= 0.4 * np.percentile(rises.max(axis=0), 75)
        slope, offset = stats.siegelslopes(depths[places][clear], shares[clear])
        ends = start + offset * inwards, end + (offset + slope) * inwards
        lines.append(np.cross([*ends[0], 1], [*ends[1], 1]))
    crossings = np.cross(np.roll(lines, 1, axis=0), lines)
    return np.asarray(crossings[:, :2] / crossings[:, 2:])
