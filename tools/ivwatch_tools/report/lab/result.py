"""What a laboratory method found, in a form that suits the terminal, JSON and the page."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ivwatch_sim.errors import InputError
from ivwatch_tools.report.page import write_page

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Panel = Callable[["Axes"], None]
_PANEL_INCHES = (5.2, 3.7)


@dataclass
class LabResult:
    headline: str
    json: list[dict[str, Any]]  # a line each
    lines: list[str] = field(default_factory=list)
    tables: dict[str, list[list[str]]] = field(default_factory=dict)  # the first row heads each
    panels: list[Panel] = field(default_factory=list)  # drawn two in a row
    warnings: list[str] = field(default_factory=list)
    panel_inches: tuple[float, float] = _PANEL_INCHES


def shown(value: float | None, digits: int = 4) -> str:
    if value is None:
        return "undefined"
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"


def shown_range(interval: tuple[float, float] | None, digits: int = 3) -> str:
    return " to ".join(shown(end, digits) for end in interval or ())


def write_files(
    result: LabResult, plot: Path | None, page: Path | None, sources: list[str]
) -> None:
    """The page has a picture for each panel, so that they stack on a phone. A lone panel is drawn
    once for both.
    """
    if not (plot or page):
        return
    from ivwatch_tools.report.plots import DPI, png_of, png_uri

    alone = len(result.panels) == 1
    figure = _figure(result.panels if plot or alone else [], result.panel_inches)
    png = png_of(figure) if page and alone else None
    try:
        if plot and png and plot.suffix.lower() == ".png":
            plot.write_bytes(png)
        elif plot:
            figure.savefig(plot, dpi=DPI)
    except OSError as error:
        raise InputError(f"{plot}: {error.strerror}") from None
    if page:
        each = (png_of(_figure([panel], result.panel_inches)) for panel in result.panels)
        pictures = [png_uri(picture) for picture in ([png] if png else each)]
        write_page(page, "lab.html", result=result, sources=sources, pictures=pictures)


def _figure(panels: list[Panel], inches: tuple[float, float]) -> "Figure":
    import matplotlib

    from ivwatch_tools.report.plots import new_figure

    count = max(len(panels), 1)
    columns, rows = min(count, 2), (count + 1) // 2
    figure = new_figure(inches[0] * columns, inches[1] * rows)
    with matplotlib.rc_context({"text.parse_math": False, "axes.titlesize": 11}):
        for place, panel in enumerate(panels, 1):
            panel(figure.add_subplot(rows, columns, place))
    return figure
