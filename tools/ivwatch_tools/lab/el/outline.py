"""A module's place in a photograph: four corners in perspective, seen through a lens."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import ArrayLike

from ivwatch_tools.lab.curves import Floats
from ivwatch_tools.lab.el.photograph import Grey

_UNIT_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], dtype=float)
_MAP_STEP = 8  # pixels; between them a lens's distortion is as good as linear


@dataclass(frozen=True)
class Lens:
    """The division model of radial distortion, about the picture's middle."""

    width: int
    height: int
    bend: float = 0.0  # negative for barrel distortion; a share of the way to a corner

    def straightened(self, points: Floats) -> Floats:
        offsets, squares = self._polar(points)
        return np.asarray(points + offsets * (1 / (1 + self.bend * squares) - 1))

    def bent(self, points: Floats) -> Floats:
        offsets, squares = self._polar(points)
        root = np.sqrt(np.maximum(1 - 4 * self.bend * squares, 0))
        return np.asarray(points + offsets * (2 / (1 + root) - 1))

    def _polar(self, points: Floats) -> tuple[Floats, Floats]:
        middle = np.array([self.width, self.height]) / 2
        offsets = points - middle
        return offsets, (offsets**2).sum(axis=-1, keepdims=True) / (middle @ middle)


@dataclass(frozen=True)
class Outline:
    corners: Floats  # clockwise from the top left, along pixels' edges
    lens: Lens

    def points(self, across: ArrayLike, down: ArrayLike) -> Floats:
        """In the photograph, for shares of the module's width and height."""
        straight = self.lens.straightened(self.corners).astype(np.float32)
        homography = cv2.getPerspectiveTransform(_UNIT_SQUARE.astype(np.float32), straight)
        projected = np.stack(np.broadcast_arrays(across, down, 1.0), axis=-1) @ homography.T
        return self.lens.bent(projected[..., :2] / projected[..., 2:])

    def part(self, left: float, top: float, right: float, bottom: float) -> "Outline":
        """Shares outside 0 to 1 carry the module's plane on."""
        corners = self.points([left, right, right, left], [top, top, bottom, bottom])
        return replace(self, corners=corners)

    def turned(self) -> "Outline":
        return replace(self, corners=np.roll(self.corners, 1, axis=0))

    def clearance(self) -> float:
        """The least distance to the picture's border; negative if a corner lies outside."""
        size = self.lens.width, self.lens.height
        return float(min(self.corners.min(), (size - self.corners).min()))

    def squared_up(self, picture: Grey, width: int, height: int, border: int = 0) -> Grey:
        """The module at this size, with `border` pixels of its surroundings."""
        size = np.array([width, height]) + 2 * border
        blocks = -(-size // _MAP_STEP) + 2
        across, down = (
            ((np.arange(count) - 0.5) * _MAP_STEP - border) / length
            for count, length in zip(blocks, (width, height), strict=True)
        )
        coarse = (self.points(across[None], down[:, None]) - 0.5).astype(np.float32)
        fine = cv2.resize(coarse, None, fx=_MAP_STEP, fy=_MAP_STEP)[_MAP_STEP:, _MAP_STEP:]
        places = np.ascontiguousarray(fine[: size[1], : size[0]])
        return np.asarray(cv2.remap(picture, places, None, cv2.INTER_LINEAR), dtype=np.float32)


def clockwise(corners: Floats) -> Floats:
    offsets = corners - corners.mean(axis=0)
    ordered = corners[np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]))]
    sides = np.roll(ordered, -1, axis=0) - ordered
    return np.roll(ordered, -np.argmax(sides[:, 0] / np.maximum(np.hypot(*sides.T), 1e-9)), axis=0)


def size_of(quad: Floats) -> tuple[float, float]:
    top, right, bottom, left = np.hypot(*(np.roll(quad, -1, axis=0) - quad).T)
    return (top + bottom) / 2, (left + right) / 2


def misfit(width: float, height: float, rows: int, columns: int) -> float:
    """How far the cells would be from square, or from half a square if they are that many."""
    stretch = abs(np.log(width / columns / (height / rows)))
    halved = max(rows, columns) > 2.5 * min(rows, columns) or rows * columns > 100
    return float(min(stretch, abs(stretch - np.log(2))) if halved else stretch)


def shared_area(one: Floats, other: Floats) -> float:
    """As a share of the smaller quadrilateral."""
    quads = one.astype(np.float32), other.astype(np.float32)
    return float(cv2.intersectConvexConvex(*quads)[0] / max(min(map(cv2.contourArea, quads)), 1))
