"""Which headings and labels hold the irradiance or the module's temperature, and how surely."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from ivwatch_tools.readers import headings
from ivwatch_tools.readers.headings import IRRADIANCE, TEMPERATURE
from ivwatch_tools.readers.units import CELSIUS, WATTS_PER_M2, Conversion, Units

UNITS: dict[str, Units] = {
    IRRADIANCE: {**WATTS_PER_M2, "wm": (1.0, 0.0), "wsqm": (1.0, 0.0), "wperm2": (1.0, 0.0)},
    TEMPERATURE: {**CELSIUS, "degreesc": (1.0, 0.0), "gradc": (1.0, 0.0)},
}
PLAUSIBLE = {IRRADIANCE: (-50.0, 2000.0), TEMPERATURE: (-60.0, 130.0)}

_NAMES = {
    IRRADIANCE: re.compile(
        r"\b(\w*irradia\w*|irr(ad|ag\w+)?|g?poa|[gp]ti|pyr(anometer)?|insolation|\w*strahlung\w*"
        r"|(solar )?radia[ct]\w+|eclairement|ensoleillement|[gd][hn]i|[eg] (eff|mod|tilt\w*))\b"
        r"|^g( \d+)?$|辐照"
    ),
    TEMPERATURE: re.compile(
        r"\b(\w*temperatur\w*|(mod|cell|amb|air)?temp|thermocouple|t ?(mod|cell|amb|air|back|bom"
        r"|panel|pv|sens|ref|dut)\w*)\b|^tc?( \d+)$|温度"
    ),
}
_SETTING = re.compile(
    r"\b(co?ef\w*|koeff\w*|alpha|beta|gamma|noct|stc|rated|nominal|target|set ?point|limit|range"
    r"|min\w*|max\w*|tol\w*|uncert\w*|error|std|dev\w*|fluct\w*|change|delta|corr\w*|cal\w*"
    r"|serial|type|channel|scale|factor|power|status|time|id)\b|%"
)
_ELSEWHERE = {
    IRRADIANCE: re.compile(
        r"\b([gd][hn]i|horiz\w*|diffuse|direct|rear|back\w*|albedo|reflect\w*)\b"
    ),
    TEMPERATURE: re.compile(r"amb|air|umgeb|luft|aussen|环境"),
}
# A temperature is the module's only if every word of its label allows that.
_OF_THE_MODULE = re.compile(
    r"\w*temperatur\w*|t?(mod(ul[eo]?)?|cell[ae]?|celula|zell(en?)?|panel|pv|back(sheet|side)?|bom"
    r"|dut)(temp)?|temp|t|tc|thermocouple|rtd|surface|probe|sample|meas(ured)?|mean|avg|average|opc"
    r"|of|the|de[l]?|du|in|used|model|\d+|(组件)?温度"
)


class Rank(IntEnum):
    KNOWN = 0  # one of the usual headings
    LIKELY = 1  # by its words or its unit; used if its value is plausible
    MODELLED = 2  # the tracer's own estimate, for want of a reading
    DOUBTFUL = 3  # such as the air's temperature; used only when named


@dataclass(frozen=True)
class Sensor:
    quantity: str
    rank: Rank
    conversion: Conversion = (1.0, 0.0)


@lru_cache(maxsize=4096)
def _sensor_of(label: str) -> Sensor | None:
    known = headings.parse(label)
    if known and known.quantity in UNITS and known.conversion:
        return Sensor(known.quantity, Rank.KNOWN, known.conversion)
    text = headings.plain(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[a-z]{2})(?=[A-Z])", " ", label))
    for quantity, names in _NAMES.items():
        name, conversion = split_unit(text, UNITS[quantity])
        bracket = re.search(r"[\[(].*[\])]$", name)
        words = re.findall(r"[^\W\d_]+|\d+|%", name)
        name = " ".join(words)
        has_unit = conversion and (quantity == IRRADIANCE or re.search(r"°|deg|[\[(]c[\])]", text))
        if not (names.search(name) or has_unit) or _SETTING.search(name):
            continue
        if quantity == TEMPERATURE:
            doubtful = not all(map(_OF_THE_MODULE.fullmatch, words))
        else:  # a unit that we do not know, such as a pyranometer's millivolts
            doubtful = bool(bracket and not conversion and not names.search(bracket[0]))
        if doubtful or _ELSEWHERE[quantity].search(name):
            rank = Rank.DOUBTFUL
        else:
            rank = Rank.MODELLED if "model" in words else Rank.LIKELY
        return Sensor(quantity, rank, conversion or (1.0, 0.0))
    return None


def sensor_of(label: str) -> Sensor | None:
    return _sensor_of(label) if headings.is_label(label) else None


def split_unit(text: str, units: Units) -> tuple[str, Conversion | None]:
    """A plain label without the unit that ends it, and that unit's conversion."""
    for boundary in re.finditer(r"[\s_\[({/,]+", text):
        unit = re.sub(r"[\W_]", "", text[boundary.end() :])
        if boundary.start() and unit in units:
            return text[: boundary.start()].removesuffix(" in"), units[unit]
    return text, None


def conversion_for(label: str, quantity: str) -> Conversion:
    """For a column or label that the user named."""
    return split_unit(headings.plain(label), UNITS[quantity])[1] or (1.0, 0.0)
