"""The customer's page for one board."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ivwatch.comms.table import FAULT_POINTS
from ivwatch_tools.device.client import Values
from ivwatch_tools.device.readout import event_text, input_label, label
from ivwatch_tools.report import wording
from ivwatch_tools.report.conclusions import conclusions
from ivwatch_tools.report.event_wording import reworded
from ivwatch_tools.report.page import render_page, save_page


def short_time(moment: str | None, unsure: bool = False) -> str:
    if not moment:
        return "clock not set"
    return moment[:16].replace("T", " ") + " UTC" + " (unsure)" * bool(unsure)


def event_in_words(event: Values) -> str:
    return reworded(event["kind"], event["text"]) or event_text(event)


def write_device(path: Path, *read: Any) -> None:
    """`read` is what `device_page` takes."""
    save_page(path, device_page(*read))


def device_page(
    status: Values,
    curves: list[Values | None],
    histories: list[list[Values]],
    losses: list[list[Values]],
    darks: list[dict[str, Any]],
    events: list[Values],
) -> str:
    inputs = [
        {
            "label": input_label(source),
            "source": source,
            "conclusions": conclusions(source),
            "curve": curve,
            **_pictures(source, curve, history, loss, dark),
        }
        for source, curve, history, loss, dark in zip(
            status["inputs"], curves, histories, losses, darks, strict=True
        )
    ]
    needy = [each["label"] for each in inputs if each["conclusions"][0]["level"] == "alarm"]
    sound = all(each["conclusions"][0]["level"] == "sound" for each in inputs)
    headline = "No fault found" if sound else "No alarm stands"
    if needy:
        headline = f"{' and '.join(needy)} need{'s' * (len(needy) == 1)} attention"
    return render_page(
        "device.html",
        name=label(status),
        headline=headline,
        status=status,
        inputs=inputs,
        events=[(event, event_in_words(event)) for event in reversed(events)],
        wording=wording,
        short_time=short_time,
    )


def _pictures(
    source: Values, curve: Values | None, days: list[Values], loss: list[Values], dark: Values
) -> dict[str, str | None]:
    # Matplotlib is slow to load, and only a page needs it.
    from ivwatch_tools.report import plots
    from ivwatch_tools.report.board_plots import draw_dark_curves, draw_energy, draw_sweep
    from ivwatch_tools.report.loss_plot import draw_loss

    def picture(draw: Callable[..., None], *data: Any) -> str:
        figure = plots.new_figure(*plots.SMALL_INCHES)
        draw(figure, *data)
        return plots.data_uri(figure)

    fault = next((fault for fault in FAULT_POINTS if source[fault] == "yes"), None)
    return {
        "picture": picture(draw_sweep, curve, fault) if curve else None,
        "history": picture(draw_energy, days) if any(day["energy_wh"] for day in days) else None,
        "losses": picture(draw_loss, loss, source["loss_trend_pct"]) if loss else None,
        "dark": picture(draw_dark_curves, dark) if dark else None,
    }
