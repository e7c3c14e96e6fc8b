"""Puts the pages together, behind the guard and with the headers that keep them to themselves."""

import jinja2
from flask import Flask, Response, render_template, request
from werkzeug.exceptions import HTTPException, NotFound

from ivwatch.diagnosis.advice import ADVICE
from ivwatch_sim.errors import InputError
from ivwatch_tools.dashboard import asked, wording
from ivwatch_tools.dashboard.access import PasswordCheck, only_this_machine
from ivwatch_tools.dashboard.pages import pages
from ivwatch_tools.dashboard.pictures import SIZES, pictures
from ivwatch_tools.device import board_text
from ivwatch_tools.device.readout import input_label, label
from ivwatch_tools.fleet.reader import Fleet, NotWritten
from ivwatch_tools.report import wording as report_wording
from ivwatch_tools.report.conclusions import conclusions
from ivwatch_tools.report.device import event_in_words
from ivwatch_tools.report.stage import stage_lines
from ivwatch_tools.report.terms import terms_in

REFRESH_S = 5.0
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


def create_app(
    fleet: Fleet, password: str | None = None, simulated: bool = False, refresh_s: float = REFRESH_S
) -> Flask:
    app = Flask(__name__)
    app.config["FLEET"] = fleet
    guard = PasswordCheck(password) if password else only_this_machine
    app.before_request(lambda: guard(request))
    app.after_request(_with_headers)
    app.register_blueprint(pages)
    app.register_blueprint(pictures)
    app.register_error_handler(HTTPException, _bad_address)
    app.register_error_handler(InputError, _no_database)

    templates = app.jinja_env
    templates.undefined = jinja2.StrictUndefined
    templates.trim_blocks = templates.lstrip_blocks = True
    templates.filters.update(
        power=wording.power, energy=wording.energy, figure=wording.figure, counted=wording.counted
    )
    templates.globals.update(
        simulated=simulated,
        refresh_s=refresh_s,
        zone_cookie=asked.ZONE_COOKIE,
        clock=asked.clock,
        link=asked.link,
        here=asked.here,
        label=label,
        input_label=input_label,
        conclusions=conclusions,
        event_in_words=event_in_words,
        stage_lines=stage_lines,
        terms_in=terms_in,
        wording=report_wording,
        advice=ADVICE,
        states=wording.STATES,
        board_text=board_text,
        sizes=SIZES,
    )
    return app


def _with_headers(response: Response) -> Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    return response


def _bad_address(error: HTTPException) -> tuple[str, int]:
    cause = error.description
    if cause == NotFound.description:
        cause = "The dashboard has no such page."
    elif error.code == 405:
        cause = "The dashboard only reads."
    return render_template(
        "problem.html", heading=error.name.capitalize(), cause=cause
    ), error.code or 500


def _no_database(error: InputError) -> tuple[str, int]:
    heading = "No board yet" if isinstance(error, NotWritten) else "The database cannot be read"
    cause = f"{error}. This page tries again by itself."
    return render_template("problem.html", heading=heading, cause=cause), 503
