"""Rendering a page and putting it on disk."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ivwatch_sim.errors import InputError
from ivwatch_tools.report.terms import terms_in


def check_destination(path: Path | None, inputs: Iterable[Path]) -> None:
    """Refuse before the work is done, and never write over the user's data."""
    if path is None:
        return
    if path.is_dir():
        raise InputError(f"{path}: is a folder; give a file name")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: the folder is not writable")
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise InputError(f"{path}: is also an input; give the report another name")
    if path.is_file() and path.suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx", ".toml"):
        raise InputError(f"{path}: holds data, and the report would replace it")


def check_plot(path: Path | None, inputs: Iterable[Path]) -> None:
    if path and path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a plot is a .png, .svg or .pdf file")
    check_destination(path, inputs)


def write_page(path: Path, template: str, **values: Any) -> None:
    save_page(path, render_page(template, **values))


def render_page(template: str, **values: Any) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(terms_in=terms_in, **values)


def save_page(path: Path, html: str) -> None:
    try:
        path.write_text(html, encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
