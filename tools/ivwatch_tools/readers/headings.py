"""What a column heading or a label means, in its many spellings."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ivwatch_tools.readers.units import AMPS, CELSIUS, VOLTS, WATTS_PER_M2, Conversion

VOLTAGE, CURRENT, IRRADIANCE, TEMPERATURE, NAME, TIME = "v", "i", "g", "t", "curve", "time"

_UNITS = {VOLTAGE: VOLTS, CURRENT: AMPS, IRRADIANCE: WATTS_PER_M2, TEMPERATURE: CELSIUS}

# Most cells that are tried. They are no heading, and would push those out of the cache.
_ONLY_NUMBERS = re.compile(r"(?:[-+.,;\s0-9]|(?<=[0-9])e)*")
_QUALIFIER = "(?:raw|opc|meas|measured|dc|pv|module|string|array|values|points|list|data)"
_ELECTRICAL = {
    VOLTAGE: "voltages?|volts?|spannung|tensione?|voltaje|v|u",
    CURRENT: "currents?|amps?|amperes?|strom|stromstarke|courant|corriente|corrente|curr|i",
}
_CORRECTED = "stc|corr|corrected|korr|nom|nominal"
_OTHERS = {
    IRRADIANCE: "g|e|ee|eeff|geff|poa|gpoa|poaglobal|irr|irrad|einstrahlung"
    "|(?:poa|effective|inplane)?irradiance(?:poa|opc)?",
    TEMPERATURE: "t|tc|tm|temperatur|(?:t|temp|temperature)(?:mod|module|cell|pv|opc)?"
    "|(?:mod|modul|module|cell|panel|pv)(?:temp|temperature?)",
    NAME: "(?:curve|sweep|trace|scan)(?:id|name|no|nr|number)?|name|id",
    TIME: "time|timestamp|datetime|dateandtime|zeit"
    "|(?:stress|elapsed|test)?(?:hours|time[hs]?|timemin)",
}


@dataclass(frozen=True)
class Heading:
    quantity: str
    tag: str = ""  # what tells several curves on one sheet apart: the "2" of "V2"
    corrected: bool = False  # translated to STC by the tracer, so not a measurement
    unit: str = ""

    @property
    def conversion(self) -> Conversion | None:
        """Gain and offset to our units; None if the unit is not known."""
        return _UNITS[self.quantity].get(self.unit) if self.unit else (1.0, 0.0)


@lru_cache(maxsize=4096)
def _parse(text: str) -> Heading | None:
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = text.lower().strip(" \t#:=\"'\ufeff")
    if match := re.fullmatch(r"(.+?)\s*(?:[\[({](.*)[\])}]|/(.+)|\sin\s(.+))", text):
        inside = match[2] or match[3] or match[4] or ""
        unit = re.sub(r"[\W_]", "", inside)
        if re.fullmatch(f"{_QUALIFIER}|{_CORRECTED}", unit):
            return _named(f"{match[1]} {unit}", "")
        return _named(match[1], unit)
    if match := re.fullmatch(r"(.+?)[\s_,.-]+(w[\W_]*m[\W_]*2|deg[\W_]*[cf]|[^\s_,.-]+)", text):
        heading = _named(match[1], re.sub(r"[\W_]", "", match[2]))
        if heading and heading.quantity in _UNITS and heading.conversion:
            return heading
    return _named(text, "")


def parse(text: str) -> Heading | None:
    return _parse(text) if len(text) < 80 and not _ONLY_NUMBERS.fullmatch(text) else None


def _named(text: str, unit: str) -> Heading | None:
    squeezed = re.sub(r"[\W_]", "", text)
    for quantity, names in _ELECTRICAL.items():
        pattern = rf"{_QUALIFIER}?({_CORRECTED})?(?:{names}){_QUALIFIER}?({_CORRECTED})?(\d*)"
        if match := re.fullmatch(pattern, squeezed):
            return Heading(quantity, match[3], bool(match[1] or match[2]), unit)
    for quantity, names in _OTHERS.items():
        if re.fullmatch(names, squeezed):
            heading = Heading(quantity, unit=unit if quantity in _UNITS else "")
            # "t [s]" is no temperature, and "E [kWh]" no irradiance.
            return heading if quantity not in _UNITS or heading.conversion else None
    # "V_string3", "Roof east current": any other word names the curve.
    words = re.split(r"[\s_-]+", text.strip())
    if len(words) > 1 and not re.search(
        r"\b(oc|sc|mp|mpp|max|min|open|short|range)\b", " ".join(words)
    ):
        for quantity, names in _ELECTRICAL.items():
            for word, rest in ((words[0], words[1:]), (words[-1], words[:-1])):
                if re.fullmatch(names, word):
                    return Heading(quantity, " ".join(rest), unit=unit)
    return None
