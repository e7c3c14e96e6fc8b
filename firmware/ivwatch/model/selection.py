"""Which of the learning phase's samples are fit to learn from, and what they still lack."""

from ivwatch.model.formula import physical_share
from ivwatch.model.learning import WIDTH
from ivwatch.model.screen import is_at
from ivwatch.numeric import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.model.learning import Learning
    from ivwatch.model.stepwise import Row

TRANSIENT = True
_BRIGHTEST_SUNS, _SUNS_SPAN, _CELSIUS_SPAN = 0.55, 0.2, 5.0
_SOUND_SHARE = 0.8  # of the good samples' yield: less is snow, shade or an outage


def sound_rows(
    learning: "Learning", limit_watts: float
) -> "Generator[None, None, tuple[list[Row], float]]":
    """The samples that are not clipped and show no loss, and their power at one sun.

    Faults only ever lose power, so the better samples are the sound ones, even if fewer.
    """
    table = learning.table
    rows = [
        (table[start], table[start + 1], table[start + 2], int(table[start + 3]))
        for start in range(0, WIDTH * learning.kept, WIDTH)
        if not is_at(table[start + 2], limit_watts)
    ]
    if not rows:
        return rows, 0.0
    yield
    yields = [watts / (suns * physical_share(celsius)) for suns, celsius, watts, _ in rows]
    yield
    # Dim samples scatter too much to say what is good.
    bright = max(row[0] for row in rows) * 0.4
    ranked = kernels.vector([value for row, value in zip(rows, yields) if row[0] >= bright])
    yield
    good = kernels.ranked(ranked, len(ranked) * 4 // 5)
    yield

    days: dict[int, float] = {}
    for row, value in zip(rows, yields):
        days[row[3]] = days.get(row[3], 0.0) + row[0] * (value - _SOUND_SHARE * good)
    yield
    floor = (2 * _SOUND_SHARE - 0.9) * good
    return [row for row, y in zip(rows, yields) if y > floor and days[row[3]] > 0], good


def what_is_missing(rows: "list[Row]", fewest: int) -> "str | None":
    if len(rows) < fewest:
        return "more samples in steady light above 200 W/m2"
    suns, celsius = [row[0] for row in rows], [row[1] for row in rows]
    lacking = []
    if max(suns) < _BRIGHTEST_SUNS:
        lacking.append("light above 550 W/m2")
    elif max(suns) - min(suns) < _SUNS_SPAN:
        lacking.append("a wider range of irradiance")
    if max(celsius) - min(celsius) < _CELSIUS_SPAN:
        lacking.append("a wider range of temperature")
    return " and ".join(lacking) or None
