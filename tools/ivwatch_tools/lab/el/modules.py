"""Cuts each module out of a photograph, squares it up, and lays the grid of cells on it."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from ivwatch_sim.errors import InputError
from ivwatch_tools.lab.curves import Floats
from ivwatch_tools.lab.el.outline import clockwise, find_modules, misfit, size_of
from ivwatch_tools.lab.el.photograph import Grey, Photograph

Edges = NDArray[np.intp]
_BORDER = 0.08  # of the module's shorter side
_MOST_MISFIT = 0.25
_FEWEST_CELL_PIXELS = 4
_SNAP = 0.06  # of a cell
_MOST_CLIPPED = 0.005


@dataclass(frozen=True)
class Module:
    grey: Grey
    with_border: Grey  # as the thesis's pictures are, for the threshold
    row_edges: Edges
    column_edges: Edges
    corners: Floats  # in the photograph
    to_photograph: Floats  # the homography, for points along pixels' edges
    clipped: float  # share of its area


def modules_in(
    photograph: Photograph,
    rows: int,
    columns: int,
    warnings: list[str],
    cropped: bool = False,
    corners: Sequence[Sequence[float]] = (),
) -> list[Module]:
    """Each of `corners` is a module's four, as x, y, x, y and so on."""
    grey, name = photograph.grey, photograph.name
    height, width = grey.shape
    if cropped:
        quads = [np.array([(0, 0), (width, 0), (width, height), (0, height)], dtype=float)]
    else:
        quads = [_given(each, width, height) for each in corners] or find_modules(
            grey, rows, columns
        )
    if not quads:
        raise InputError(f"{name}: no module is found; give --corners, or --cropped")
    modules = []
    for quad in quads:
        upright, turned = misfit(quad, rows, columns), misfit(quad, columns, rows)
        if not cropped and turned < _MOST_MISFIT < upright:
            quad = np.roll(quad, 1, axis=0)
            warnings.append(f"{name}: a module is turned clockwise, to have {rows} rows")
        elif upright > _MOST_MISFIT:
            warnings.append(
                f"{name}: {rows} rows of {columns} cells would not be square; check them, and the "
                "outline in the plot"
            )
        module = _rectified(photograph, quad, rows, columns, cropped)
        if module.clipped > _MOST_CLIPPED:
            warnings.append(f"{name}: {100 * module.clipped:.1f} % of a module is saturated")
        modules.append(module)
    warnings[:] = dict.fromkeys(warnings)
    return modules


def _given(numbers: Sequence[float], width: int, height: int) -> Floats:
    if len(numbers) != 8:
        raise InputError(f"corners are 8 numbers, X,Y four times, not {len(numbers)}")
    quad = clockwise(np.reshape(numbers, (4, 2)).astype(float))
    if quad.min() < 0 or (quad > (width, height)).any():
        raise InputError(f"a corner lies outside the picture, which is {width} by {height} pixels")
    outline = quad.astype(np.float32)
    if not cv2.isContourConvex(outline) or cv2.contourArea(outline) < 1:
        raise InputError("the corners do not enclose a module")
    return quad


def _rectified(
    photograph: Photograph, quad: Floats, rows: int, columns: int, cropped: bool
) -> Module:
    width, height = (round(side) for side in size_of(quad))
    if min(width / columns, height / rows) < _FEWEST_CELL_PIXELS:
        raise InputError(
            f"{photograph.name}: a cell would be under {_FEWEST_CELL_PIXELS} pixels wide"
        )
    square = np.array([(0, 0), (width, 0), (width, height), (0, height)], dtype=np.float32)
    homography = cv2.getPerspectiveTransform(square, quad.astype(np.float32)).astype(float)
    border = 0 if cropped else round(_BORDER * min(width, height))

    def warped(picture: NDArray[np.generic]) -> Grey:
        if cropped:
            return picture.astype(np.float32, copy=False)
        centres = _shift(-0.5) @ homography @ _shift(0.5 - border)
        size, flags = (
            (width + 2 * border, height + 2 * border),
            cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        )
        plain = cv2.warpPerspective(
            picture.astype(np.float32, copy=False), centres, size, flags=flags
        )
        return plain.astype(np.float32, copy=False)

    inside = slice(border, border + height), slice(border, border + width)
    with_border = warped(photograph.grey)
    grey = with_border[inside]
    return Module(
        grey,
        with_border,
        _edges(grey.mean(axis=1), rows, snap=not cropped),
        _edges(grey.mean(axis=0), columns, snap=not cropped),
        quad,
        homography,
        0.0 if photograph.clipped is None else float(warped(photograph.clipped)[inside].mean()),
    )


def _shift(pixels: float) -> Floats:
    return np.array([[1, 0, pixels], [0, 1, pixels], [0, 0, 1]], dtype=float)


def _edges(profile: Grey, count: int, snap: bool) -> Edges:
    """Even shares, each moved to a dark gap close by: a lens stretches the middle of a picture."""
    edges = np.linspace(0, len(profile), count + 1).round().astype(np.intp)
    reach = int(_SNAP * len(profile) / count)
    for place in range(1, count) if snap and reach > 1 else ():
        near = profile[edges[place] - reach : edges[place] + reach + 1]
        gap = np.flatnonzero(near <= near.min() + 0.2 * np.ptp(near))
        if near.min() < 0.85 * min(near[0], near[-1]):
            edges[place] += round(float(gap.mean()) + 0.5) - reach
    return edges
