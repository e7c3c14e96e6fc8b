"""The plots. Each comes in two widths, because a wide one's labels cannot be read on a phone."""

from collections.abc import Callable
from datetime import date
from typing import Any

from flask import Blueprint, Response, abort, request

from ivwatch_tools.dashboard import asked
from ivwatch_tools.dashboard.drawing import svg_of
from ivwatch_tools.dashboard.power_plot import draw_power
from ivwatch_tools.fleet.reader import BoardReport
from ivwatch_tools.report.board_plots import draw_dark_curves, draw_energy, draw_sweep
from ivwatch_tools.report.loss_plot import draw_loss

# name: its inches on a wide screen, and on a phone
SIZES = {
    "power": ((12.0, 2.9), (4.0, 2.7)),
    "curve": ((6.0, 4.8), (4.0, 4.2)),
    "loss": ((6.0, 3.4), (4.0, 3.4)),
    "energy": ((6.0, 3.4), (4.0, 3.0)),
    "dark": ((6.0, 3.4), (4.0, 3.0)),
}

pictures = Blueprint("pictures", __name__)


@pictures.get("/power.svg")
def power() -> Response:
    board = asked.board()
    sources = [asked.source(board)] if "n" in request.args else board["inputs"]
    span = asked.span(board)
    inputs = {
        number: [
            (reading["time"], reading["watts"])
            for reading in asked.fleet().readings(board["id"], number, span.start, span.end)
        ]
        for number in (source["input"] for source in sources)
    }
    return _picture("power", draw_power, inputs, span.start, span.end)


@pictures.get("/curve.svg")
def curve() -> Response:
    board = asked.board()
    found = asked.sweep(board, asked.source(board)["input"])
    if not (found and found["v"]):
        abort(404, "No sweep of this input is stored.")
    return _picture("curve", draw_sweep, found, next(iter(found["faults"]), None))


@pictures.get("/loss.svg")
def loss() -> Response:
    board = asked.board()
    source, today = asked.source(board), asked.clock().now.date()
    history = [
        row | {"days_ago": max((today - date.fromisoformat(row["date"])).days, 0)}
        for row in asked.fleet().loss_parts(board["id"], source["input"])
    ] or abort(404, "No loss of this input is stored.")
    return _picture("loss", draw_loss, history, source["loss_trend_pct"])


@pictures.get("/energy.svg")
def energy() -> Response:
    remembered, index = _remembered()
    days = remembered.histories[index] or abort(404, "No day of this input is stored.")
    return _picture("energy", draw_energy, days)


@pictures.get("/dark.svg")
def dark() -> Response:
    remembered, index = _remembered()
    curves = remembered.darks[index] or abort(404, "No dark sweep of this input is stored.")
    return _picture("dark", draw_dark_curves, curves)


def _remembered() -> tuple[BoardReport, int]:
    read = asked.fleet().report(request.args.get("id", "")) or abort(404, asked.no_such_board())
    return read, asked.source(read.status)["input"] - 1


def _picture(name: str, draw: Callable[..., None], *data: Any) -> Response:
    svg = svg_of(SIZES[name]["narrow" in request.args], draw, *data)
    # Matplotlib styles its shapes inline.
    policy = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}
    return Response(svg, headers=policy, mimetype="image/svg+xml")
