"""A plot of a few named series, as data. Most of the methods need no other kind."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = ("#0072b2", "#d55e00", "#2e8b57", "#9b4f96", "#b8860b", "#56b4e9", "#b22222", "#333333")
GREY = "#8a94a0"
_MOST_IN_LEGEND = 9


@dataclass(frozen=True)
class Series:
    name: str  # empty for none in the legend
    x: Any
    y: Any
    style: str = "-"
    colour: str | None = None


@dataclass(frozen=True)
class Plot:
    x_label: str
    y_label: str
    series: Sequence[Series]
    title: str = ""
    settings: dict[str, Any] = field(default_factory=dict)  # for `Axes.set`, such as yscale
    marks: Sequence[float] = ()  # dotted upright lines

    def __call__(self, axes: "Axes") -> None:
        from matplotlib.ticker import FuncFormatter, NullFormatter

        from ivwatch_tools.report.plots import tidy

        for place, series in enumerate(self.series):
            colour = series.colour or COLOURS[place % len(COLOURS)]
            size = 4 if len(series.x) < 80 else 2
            axes.plot(series.x, series.y, series.style, color=colour, label=series.name, ms=size)
        for x in self.marks:
            axes.axvline(x, color=GREY, linestyle=":")
        axes.set(title=self.title, **self.settings)
        if axes.get_yscale() == "log":
            axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axes.yaxis.set_minor_formatter(NullFormatter())
        tidy(axes, self.x_label, self.y_label)
        if 1 < sum(bool(series.name) for series in self.series) <= _MOST_IN_LEGEND:
            axes.legend(frameon=False, fontsize=9)
