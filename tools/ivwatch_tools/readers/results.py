"""The Isc, Voc and Pmp that a file states, and whether its points bear them out."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ivwatch_tools.readers import headings
from ivwatch_tools.readers.sensors import split_unit
from ivwatch_tools.readers.shape import Values
from ivwatch_tools.readers.units import AMPS, VOLTS, WATTS, Units

TOLERANCE = 0.03
UNIT = {"Isc": "A", "Voc": "V", "Pmp": "W"}

_NAMES: dict[str, tuple[str, Units]] = {
    "Isc": ("isc|ishort|icc|ik|shortcircuitcurrent|kurzschlussstrom", AMPS),
    "Voc": ("[uv]oc|vopen|vco|opencircuitvoltage|leerlaufspannung", VOLTS),
    "Imp": ("impp?|ipmax|imaxp|ipm", AMPS),
    "Vmp": ("[uv](mpp?|pmax|maxp|pm)", VOLTS),
    "Pmp": ("pmax|pmpp?|pm|mpp|max(imum)?power", WATTS | {"mw": (1e-3, 0.0)}),
}
_RATED = re.compile(r"rated|rating|name ?plate|data ?sheet|datenblatt|nominal|module (data|spec)")
_NOT_MEASURED = re.compile(r"stc|model(?!\W*$)|predict|expect|correct|translat|reference")
_EXTRA_WORDS = re.compile(r"measured|meas|opc|raw|fit|module|(at)?stc")


@dataclass(frozen=True)
class Figure:
    name: str
    gain: float
    rated: bool  # from the module's data sheet
    measured: bool


@dataclass(frozen=True)
class Result:
    name: str
    value: float
    rounding: float = 0.0  # half of its last digit

    def fits(self, shown: float) -> bool:
        return abs(shown - self.value) <= TOLERANCE * self.value + self.rounding


@lru_cache(maxsize=4096)
def figure_of(label: str, context: str = "") -> Figure | None:
    text = headings.plain(label)
    for name, (spellings, units) in _NAMES.items():
        bare, conversion = split_unit(text, units)
        core = _EXTRA_WORDS.sub("", re.sub(r"[\W_]", "", _RATED.sub("", bare)))
        if re.fullmatch(spellings, core):
            about = f"{text} {context.lower()}"
            rated = _RATED.search(about) is not None and "meas" not in text
            measured = not (rated or _NOT_MEASURED.search(about))
            return Figure(name, conversion[0] if conversion else 1.0, rated, measured)
    return None


def result_of(figure: Figure, text: str, value: float | None) -> list[Result]:
    """Nothing unless it is a measured result that a curve can be checked against."""
    if not (figure.measured and figure.name in UNIT and value and np.isfinite(value)):
        return []
    decimals = re.match(r"[+-]?\d*[.,](\d+)", text)
    rounding = 0.5 * 10.0 ** -(len(decimals[1]) if decimals else 0)
    return [Result(figure.name, abs(value) * figure.gain, rounding * figure.gain)]


def shown_by(v: Values, i: Values) -> dict[str, float]:
    """Roughly, and only what the sweep reaches. The firmware's own figures come later."""
    whole = np.isfinite(v + i)
    order = np.argsort(v[whole])
    v, i = v[whole][order], i[whole][order]
    if len(v) < 3 or not (lit := np.flatnonzero((v > 0) & (i > 0))).size:
        return {}
    shown = {"Pmp": float((v * i)[lit].max())}
    last = lit[-1]
    if v[0] < 0.3 * v[last]:
        shown["Isc"] = float(np.median(i[np.argsort(np.abs(v))[:3]]))
    if last + 1 < len(v):
        shown["Voc"] = float(np.interp(0, i[[last + 1, last]], v[[last + 1, last]]))
    elif i[last] < 0.15 * i[lit].max():
        shown["Voc"] = float(v[last])
    return shown


def disagreements(stated: list[Result], shown: dict[str, float]) -> list[tuple[Result, float]]:
    """A file may state a result twice, raw and fitted; one that fits is enough."""
    found = []
    for name, value in shown.items():
        results = [result for result in stated if result.name == name]
        if results and not any(result.fits(value) for result in results):
            found.append((results[0], value))
    return found


def bears_out(stated: list[Result], v: Values, i: Values) -> bool:
    """Whether at least two stated results fit the points, and none does not."""
    shown = shown_by(v, i)
    compared = {result.name for result in stated} & shown.keys()
    return len(compared) > 1 and not disagreements(stated, shown)
