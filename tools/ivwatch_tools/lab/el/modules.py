"""Cuts each module out of a photograph, squares it up, and lays the grid of cells on it."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from ivwatch_sim.errors import InputError
from ivwatch_tools.lab.curves import Floats
from ivwatch_tools.lab.el.finding import Finder
from ivwatch_tools.lab.el.grid import Edges, snapped_edges
from ivwatch_tools.lab.el.outline import Lens, Outline, clockwise, misfit, size_of
from ivwatch_tools.lab.el.photograph import Grey, Photograph

_BORDER = 0.08  # of the module's shorter side
_MOST_MISFIT = 0.25
_FEWEST_CELL_PIXELS = 4
_MOST_CLIPPED = 0.005


@dataclass(frozen=True)
class Module:
    grey: Grey
    with_border: Grey  # as the thesis's pictures are, for the threshold
    row_edges: Edges
    column_edges: Edges
    outline: Outline  # in the photograph
    clipped: float  # share of its area

    @property
    def corners(self) -> Floats:
        return self.outline.corners


def modules_in(
    photograph: Photograph,
    rows: int,
    columns: int,
    warnings: list[str],
    cropped: bool = False,
    corners: Sequence[Sequence[float]] = (),
) -> list[Module]:
    """Each of `corners` is a module's four, as x, y, x, y and so on."""
    height, width = photograph.grey.shape
    remarks: list[str] = []
    if cropped:
        frame = np.array([(0, 0), (width, 0), (width, height), (0, height)], dtype=float)
        outlines = [Outline(frame, Lens(width, height))]
        if misfit(width, height, rows, columns) > _MOST_MISFIT:
            remarks.append(f"{rows} rows of {columns} cells would not be square; check them")
    else:
        finder = Finder(photograph.grey, rows, columns)
        found = [finder.within(_given(each, width, height)) for each in corners] or finder.modules()
        if not found and finder.sees_light:
            raise InputError(
                f"{photograph.name}: no whole module is found on whose cell gaps {rows} rows of "
                f"{columns} cells sit; check --rows and --cols, or give --corners"
            )
        if not found:
            raise InputError(f"{photograph.name}: no module is found; give --corners, or --cropped")
        outlines = [each.outline for each in found]
        remarks += [remark for each in found for remark in each.remarks]
    modules = [_rectified(photograph, outline, rows, columns, cropped) for outline in outlines]
    remarks += [
        f"{100 * module.clipped:.1f} % of a module is saturated"
        for module in modules
        if module.clipped > _MOST_CLIPPED
    ]
    warnings[:] = dict.fromkeys(warnings + [f"{photograph.name}: {said}" for said in remarks])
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
    photograph: Photograph, outline: Outline, rows: int, columns: int, cropped: bool
) -> Module:
    width, height = (round(side) for side in size_of(outline.corners))
    if min(width / columns, height / rows) < _FEWEST_CELL_PIXELS:
        raise InputError(
            f"{photograph.name}: a cell would be under {_FEWEST_CELL_PIXELS} pixels wide"
        )
    border = 0 if cropped else round(_BORDER * min(width, height))

    def warped(picture: NDArray[np.generic]) -> Grey:
        plain = picture.astype(np.float32, copy=False)
        return plain if cropped else outline.squared_up(plain, width, height, border)

    inside = slice(border, border + height), slice(border, border + width)
    with_border = warped(photograph.grey)
    grey = with_border[inside]
    return Module(
        grey,
        with_border,
        snapped_edges(grey.mean(axis=1), rows, snap=not cropped),
        snapped_edges(grey.mean(axis=0), columns, snap=not cropped),
        outline,
        0.0 if photograph.clipped is None else float(warped(photograph.clipped)[inside].mean()),
    )
