"""The modules in a folder of photographs, the most damaged first."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ivwatch_sim.errors import InputError
from ivwatch_tools.lab.el.analysis import Luminescence, module_fields
from ivwatch_tools.lab.el.panels import ModulePanels
from ivwatch_tools.lab.el.photograph import Photograph, read_photograph
from ivwatch_tools.report.lab.result import LabResult
from ivwatch_tools.terminal import progress_bar

_SUFFIXES = (".png", ".tif", ".tiff", ".jpg", ".jpeg")
_MOST_PICTURES = 5000
_MOST_DRAWN = 4


def ranked_folder(folder: Path, examine: Callable[[Photograph], Luminescence]) -> LabResult:
    """A picture that cannot be judged is named, and does not stop the others."""
    paths = _pictures(folder)
    modules: list[dict[str, Any]] = []
    worst: list[ModulePanels] = []
    warnings: list[str] = []
    refused: list[InputError] = []
    with progress_bar(len(paths), "Pictures") as bar:
        for path in paths:
            bar.update(1)
            try:
                photograph = read_photograph(path)
                found = examine(photograph)
            except InputError as error:
                refused.append(error)
                continue
            warnings += found.warnings
            picture = path.relative_to(folder).as_posix()
            for number, (module, scores) in enumerate(found.modules, 1):
                about = {"picture": picture, "module": number, "threshold": found.threshold}
                modules.append(about | module_fields(module, scores))
                title = _title(modules[-1])
                worst.append(ModulePanels(title, photograph, module, scores, found.threshold, 100))
            worst = sorted(worst, key=lambda each: -each.scores.damage_pct)[:_MOST_DRAWN]
    if not modules:
        raise refused[0]
    modules.sort(key=lambda fields: -fields["damage_pct"])
    lines = [f"{len(paths) - len(refused)} of {len(paths)} pictures were judged."]
    return LabResult(
        f"The worst of {len(modules)} modules is in {_title(modules[0])}",
        [{"rank": rank} | fields for rank, fields in enumerate(modules, 1)],
        lines,
        {"Worst first": _rows(modules)},
        [panel for each in worst for panel in (each.overlay, each.heat_map)],
        list(dict.fromkeys(warnings)) + [f"left out: {error}" for error in refused],
        (5.2, 3.7),
    )


def _pictures(folder: Path) -> list[Path]:
    paths = []
    for path in folder.rglob("*"):
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if path.suffix.lower() in _SUFFIXES and path.is_file() and not hidden:
            paths.append(path)
        if len(paths) > _MOST_PICTURES:
            raise InputError(f"{folder}: more than the limit of {_MOST_PICTURES:,} pictures")
    if not paths:
        raise InputError(f"{folder}: holds no PNG, TIFF or JPEG picture")
    return sorted(paths)


def _title(fields: dict[str, Any]) -> str:
    return ("{picture}, module {module}" if fields["module"] > 1 else "{picture}").format(**fields)


def _rows(modules: list[dict[str, Any]]) -> list[list[str]]:
    rows = [["rank", "picture", "over the baseline (points)", "inactive (%)", "worst cell"]]
    for rank, fields in enumerate(modules, 1):
        cells = np.array(fields["cell_inactive_pct"])
        row, column = np.unravel_index(cells.argmax(), cells.shape)
        areas = (f"{fields[key]:.1f}" for key in ("damage_pct", "inactive_pct"))
        cell = f"row {row + 1}, column {column + 1}: {cells.max():.0f} % inactive"
        rows.append([str(rank), _title(fields), *areas, cell])
    return rows
