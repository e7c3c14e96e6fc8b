"""The columns of a power log, in their usual spellings."""

import re
from dataclasses import dataclass, replace

from ivwatch_tools.readers.spelling import conversion_of, squeezed
from ivwatch_tools.readers.units import CELSIUS, METRES_PER_SECOND, WATTS, WATTS_PER_M2

TIME, DATE, POWER, IRRADIANCE, MODULE, AIR, WIND = (
    "time",
    "date",
    "power",
    "irradiance",
    "temperature",
    "air",
    "wind",
)

UNITS = {
    POWER: WATTS | {"mw": (1e6, 0.0)},
    IRRADIANCE: WATTS_PER_M2,
    MODULE: CELSIUS,
    AIR: CELSIUS,
    WIND: METRES_PER_SECOND,
}
_HEAT = "(?:t|temp|temperature?)"
_PANEL = "(?:mod|module?|cell|panel|pv|bom|backofmodule|m|c)"
_OUTSIDE = "(?:air|amb|ambient|outside|outdoor|a)"
_WATTS = "(?:p|power|leistung)"
# For each quantity, the best spellings come first.
_NAMES = {
    TIME: (r"timestamp|datetime|dateandtime|measuredon|zeitstempel", r"time|zeit|uhrzeit"),
    DATE: (r"date|day|datum",),
    POWER: (
        rf"{_WATTS}|(?:dc|pv|array){_WATTS}|{_WATTS}(?:dc|pv|mp|mpp|max)",
        rf"(?:inverter)?(?:(?:ac|active|output){_WATTS}|{_WATTS}ac)",
    ),
    IRRADIANCE: (
        r"g|g?poa(?:global|irradiance)?|gti|(?:planeofarray|inplane)irradiance|irradiancepoa",
        r"irr|irrad|(?:solar)?irradiance|einstrahlung",
    ),
    MODULE: (
        rf"t|{_HEAT}{_PANEL}|{_PANEL}{_HEAT}",
        rf"{_HEAT}|(?:{_HEAT}{_PANEL}|{_PANEL}{_HEAT})\d+",
    ),
    AIR: (rf"{_HEAT}{_OUTSIDE}|{_OUTSIDE}{_HEAT}",),
    WIND: (r"wind|windspeed|ws",),
}
# An inverter's or a channel's number, before the name or after it.
_NUMBERING = re.compile(
    r"^inv(?:erter)?[\s_]*\d+[\s_]+|[\s_]*(?:inv(?:erter)?[\s_]*)?(?<![m\d])\d+(?=\s*[\[(]|$)",
    re.IGNORECASE,
)
NUMBERED = 10  # added to the rank of such a heading


@dataclass(frozen=True)
class Match:
    rank: int
    gain: float = 1.0
    offset: float = 0.0


def match(title: str, quantity: str) -> Match | None:
    """Whether a heading names this quantity, with or without a unit at its end."""
    units = UNITS.get(quantity, {"utc": (1.0, 0.0), "local": (1.0, 0.0)})
    for rank, names in enumerate(_NAMES[quantity]):
        if conversion := conversion_of(title, names, units):
            return Match(rank, *conversion)
    if (bare := _NUMBERING.sub("", title)) != title and (found := match(bare, quantity)):
        return replace(found, rank=found.rank + NUMBERED)
    return None


def stated_unit(title: str, quantity: str) -> Match:
    """The unit at the end of a heading that the user has named."""
    known = match(title, quantity)
    last = re.search(r"[\[(]([^\])]+)[\])]\s*$|[\s_]([^\s_]+)$", _NUMBERING.sub("", title))
    unit = squeezed(last[1] or last[2]) if last else ""
    return known or Match(0, *UNITS.get(quantity, {}).get(unit, (1.0, 0.0)))
