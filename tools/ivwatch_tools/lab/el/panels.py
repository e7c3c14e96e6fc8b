"""The pictures of one module in an electroluminescence photograph."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ivwatch_tools.lab.el.analysis import Scores
from ivwatch_tools.lab.el.modules import Module
from ivwatch_tools.lab.el.photograph import Photograph
from ivwatch_tools.report.lab.panels import COLOURS, Plot, Series
from ivwatch_tools.report.lab.result import Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PIXELS = 1200  # along a side


@dataclass(frozen=True)
class ModulePanels:
    title: str
    photograph: Photograph
    module: Module
    scores: Scores
    threshold: float
    worst_pct: float  # of all that are shown, so that they share one scale

    def panels(self) -> list[Panel]:
        counts, edges = np.histogram(self.module.grey, 64, (0, max(self.module.grey.max(), 1e-3)))
        shares = Series("", (edges[1:] + edges[:-1]) / 2, 100 * counts / counts.sum())
        title = f"{self.title}: histogram and threshold"
        histogram = Plot(
            "Intensity (of full scale)", "Area (%)", [shares], title, marks=[self.threshold]
        )
        return [self.overlay, self.area_map, self.heat_map, histogram]

    def overlay(self, axes: "Axes") -> None:
        grey, module = self.photograph.grey, self.module
        step = 1 + max(module.grey.shape) // _MOST_PIXELS
        axes.imshow(grey[::step, ::step], cmap="gray", extent=(0, grey.shape[1], grey.shape[0], 0))
        height, width = module.grey.shape
        along = np.linspace(0, 1, 20)
        lines = [module.outline.points(x / width, along) for x in module.column_edges]
        lines += [module.outline.points(along, y / height) for y in module.row_edges]
        for line in lines:
            axes.plot(*line.T, color="#ff9f1c", linewidth=0.5)
        margin = 0.04 * max(width, height)
        low, high = module.corners.min(axis=0) - margin, module.corners.max(axis=0) + margin
        axes.set(xlim=(low[0], high[0]), ylim=(high[1], low[1]), title=f"{self.title}: the grid")
        axes.set_axis_off()

    def area_map(self, axes: "Axes") -> None:
        from matplotlib.colors import ListedColormap

        step = 1 + max(self.module.grey.shape) // _MOST_PIXELS
        inactive = self.module.grey[::step, ::step] <= self.threshold
        axes.imshow(inactive, cmap=ListedColormap(["#dbe9f4", COLOURS[1]]), vmin=0, vmax=1)
        title = f"{self.title}: {self.scores.inactive_pct:.1f} % inactive"
        axes.set(title=title, xticks=[], yticks=[])

    def heat_map(self, axes: "Axes") -> None:
        cells = np.array(self.scores.cell_inactive_pct)
        (rows, columns), (height, width) = cells.shape, self.module.grey.shape
        top, aspect = max(self.worst_pct, 20), height / rows / (width / columns)
        extent = (0.5, columns + 0.5, rows + 0.5, 0.5)
        axes.imshow(cells, cmap="Oranges", vmin=0, vmax=top, extent=extent, aspect=aspect)
        for (row, column), value in np.ndenumerate(cells) if cells.size <= 160 else ():
            colour = "white" if value > 0.6 * top else "black"
            axes.text(
                column + 1, row + 1, f"{value:.0f}", ha="center", va="center", color=colour, size=7
            )
        axes.set_xticks(range(1, columns + 1, 1 + columns // 13))
        axes.set_yticks(range(1, rows + 1, 1 + rows // 13))
        axes.set(title=f"{self.title}: each cell's inactive %", xlabel="Column", ylabel="Row")
