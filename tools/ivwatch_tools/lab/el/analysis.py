"""Inactive area and the spread of intensity, of a module and of each cell (thesis 4.2 to 4.4)."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from ivwatch_sim.errors import InputError
from ivwatch_tools.lab.el.modules import Module, modules_in
from ivwatch_tools.lab.el.photograph import Grey, Photograph

Matrix = list[list[float]]
_MOST_DARK_CLASS = 0.6  # of the bright class's mean; beyond it, Otsu has split the active area


@dataclass(frozen=True)
class Scores:
    """Intensities are shares of the file's full scale."""

    inactive_pct: float
    damage_pct: float  # over the baseline
    baseline_pct: float
    std_total: float
    std_active: float | None
    std_inactive: float | None
    cell_inactive_pct: Matrix
    cell_std: Matrix
    cell_median: Matrix
    mismatch: dict[str, float]  # the standard deviation of each matrix


@dataclass(frozen=True)
class Luminescence:
    threshold: float
    threshold_from: str
    baseline_from: str
    modules: list[tuple[Module, Scores]]
    reference: list[tuple[Module, Scores]]
    warnings: list[str]


def el(
    photograph: Photograph,
    rows: int,
    columns: int,
    *,
    cropped: bool = False,
    corners: Sequence[Sequence[float]] = (),
    reference: Photograph | None = None,
    reference_corners: Sequence[Sequence[float]] = (),
    threshold: float | None = None,
    baseline_pct: float | None = None,
) -> Luminescence:
    """A `threshold` up to 1 is a share of full scale, and above that a grey level.

    The baseline is the one given, else the reference's inactive area, else the best cells'.
    """
    warnings: list[str] = []
    found = modules_in(photograph, rows, columns, warnings, cropped, corners)
    sound = []
    if reference:
        sound = modules_in(reference, rows, columns, warnings, cropped, reference_corners)
        now, then = (float(np.percentile(each[0].grey, 80)) for each in (found, sound))
        ratio = now / max(then, 1e-6)
        if not 0.75 < ratio < 1.33:
            warnings.append(
                f"the picture is {ratio:.2f} times as bright as the reference; a held threshold "
                "needs the same current and exposure"
            )
    source = "given" if threshold is not None else "the reference" if sound else "this picture"
    if threshold is None:
        threshold = _threshold(sound or found, warnings)
    elif threshold > 1:
        if threshold > photograph.full_scale:
            raise InputError(
                f"the threshold is above the picture's full scale, {photograph.full_scale}"
            )
        threshold /= photograph.full_scale
    origin = "given" if baseline_pct is not None else "the reference" if sound else "the best cells"
    if baseline_pct is None and sound:
        baseline_pct = float(np.mean([_inactive_pct(module.grey, threshold) for module in sound]))
    before = [(module, _scores(module, threshold, baseline_pct)) for module in sound]
    after = [(module, _scores(module, threshold, baseline_pct)) for module in found]
    return Luminescence(threshold, source, origin, after, before, warnings)


def module_fields(module: Module, scores: Scores) -> dict[str, Any]:
    return asdict(scores) | {
        "corners": module.corners.round(1).tolist(),
        "lens_bend": module.outline.lens.bend,
        "saturated_pct": 100 * module.clipped,
    }


def _threshold(modules: Sequence[Module], warnings: list[str]) -> float:
    """Otsu's. Where a band of grey levels is empty, its middle."""
    step = 1 + int(np.sqrt(sum(module.grey.size for module in modules) / 2e6))
    values = np.concatenate([module.with_border[::step, ::step].ravel() for module in modules])
    top = float(values.max())
    if top < 1e-6:
        raise InputError("the picture is black")
    levels = np.round(values * (255 / top)).astype(np.uint8)
    level = cv2.threshold(levels[None], 0, 1, cv2.THRESH_OTSU)[0]
    dark, bright = values[levels <= level], values[levels > level]
    if len(dark) and len(bright) and dark.mean() < _MOST_DARK_CLASS * bright.mean():
        return float(dark.max() + bright.min()) / 2
    warnings.append("too little is dark for Otsu's method, so the threshold is half the median")
    return float(np.median(values)) / 2


def _inactive(grey: Grey, threshold: float) -> NDArray[np.bool_]:
    return grey <= np.float32(threshold)


def _inactive_pct(grey: Grey, threshold: float) -> float:
    return float(100 * _inactive(grey, threshold).mean())


def _scores(module: Module, threshold: float, baseline_pct: float | None) -> Scores:
    grey = module.grey
    cells = [
        [grey[top:bottom, left:right] for left, right in pairwise(module.column_edges)]
        for top, bottom in pairwise(module.row_edges)
    ]
    matrices = {
        "inactive_pct": [[_inactive_pct(cell, threshold) for cell in row] for row in cells],
        "std": [[float(cell.std()) for cell in row] for row in cells],
        "median": [[float(np.median(cell)) for cell in row] for row in cells],
    }
    inactive = _inactive(grey, threshold)
    share = float(100 * inactive.mean())
    if baseline_pct is None:
        baseline_pct = float(np.percentile(matrices["inactive_pct"], 25))
    return Scores(
        inactive_pct=share,
        damage_pct=share - baseline_pct,
        baseline_pct=baseline_pct,
        std_total=float(grey.std()),
        std_active=_std(grey[~inactive]),
        std_inactive=_std(grey[inactive]),
        cell_inactive_pct=matrices["inactive_pct"],
        cell_std=matrices["std"],
        cell_median=matrices["median"],
        mismatch={name: float(np.std(matrix)) for name, matrix in matrices.items()},
    )


def _std(values: Grey) -> float | None:
    return float(values.std()) if len(values) else None
