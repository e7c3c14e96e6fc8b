"""Turns a drawing into SVG, and remembers it for the next reader."""

import hashlib
import io
import threading
from collections.abc import Callable
from typing import Any

ONE_AT_A_TIME = threading.Lock()  # Matplotlib is not made for threads
_MOST_KEPT = 64
_kept: dict[bytes, bytes] = {}


def svg_of(inches: tuple[float, float], draw: Callable[..., None], *data: Any) -> bytes:
    from ivwatch_tools.report.plots import new_figure

    key = hashlib.sha256(repr((inches, draw.__name__, data)).encode()).digest()
    with ONE_AT_A_TIME:
        if key not in _kept:
            figure, buffer = new_figure(*inches), io.BytesIO()
            draw(figure, *data)
            figure.savefig(buffer, format="svg")
            if len(_kept) >= _MOST_KEPT:
                del _kept[next(iter(_kept))]
            _kept[key] = buffer.getvalue()
        return _kept[key]
