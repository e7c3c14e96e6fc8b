"""Which of the learning phase's samples are fit to learn from, and what they still lack."""

from array import array

from ivwatch.const import const
from ivwatch.model.formula import physical_share
from ivwatch.model.rows import CELSIUS, DAY, SUNS, WATTS, Rows
from ivwatch.model.screen import is_at
from ivwatch.numeric import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.model.learning import Learning

_BRIGHTEST_SUNS = const(0.55)
_SUNS_SPAN = const(0.2)
_CELSIUS_SPAN = const(5.0)
_SOUND_SHARE = const(0.8)  # of the good samples' yield: less is snow, shade or an outage


def sound_rows(
    learning: "Learning", limit_watts: float
) -> "Generator[None, None, tuple[Rows, float]]":
    """The samples that are not clipped and show no loss, and their power at one sun.

    Faults only ever lose power, so the better samples are the sound ones, even if fewer.
    """
    rows = Rows(learning.table, bytes(range(learning.kept)))
    rows = rows.where(not is_at(watts, limit_watts) for watts in rows.column(WATTS))
    if not len(rows):
        return rows, 0.0
    yield
    readings = rows.readings(0, len(rows))
    yields = array("f", (watts / (suns * physical_share(t)) for suns, t, watts in readings))
    yield
    # Dim samples scatter too much to say what is good.
    bright = max(rows.column(SUNS)) * 0.4
    ranked = array("f", (y for suns, y in zip(rows.column(SUNS), yields) if suns >= bright))
    yield
    good = kernels.ranked(kernels.vector(ranked), len(ranked) * 4 // 5)
    yield

    days: dict[float, float] = {}
    for day, suns, value in zip(rows.column(DAY), rows.column(SUNS), yields):
        days[day] = days.get(day, 0.0) + suns * (value - _SOUND_SHARE * good)
    yield
    floor = (2 * _SOUND_SHARE - 0.9) * good
    return rows.where(y > floor and days[day] > 0 for day, y in zip(rows.column(DAY), yields)), good


def what_is_missing(rows: Rows, fewest: int) -> "str | None":
    if len(rows) < fewest:
        return "more samples in steady light above 200 W/m2"
    suns, celsius = array("f", rows.column(SUNS)), array("f", rows.column(CELSIUS))
    lacking = []
    if max(suns) < _BRIGHTEST_SUNS:
        lacking.append("light above 550 W/m2")
    elif max(suns) - min(suns) < _SUNS_SPAN:
        lacking.append("a wider range of irradiance")
    if max(celsius) - min(celsius) < _CELSIUS_SPAN:
        lacking.append("a wider range of temperature")
    return " and ".join(lacking) or None
