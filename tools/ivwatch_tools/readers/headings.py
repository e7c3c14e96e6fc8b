"""What a column heading or a label means, in its many spellings."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ivwatch_tools.readers.units import AMPS, AMPS_PER_CM2, CELSIUS, VOLTS, WATTS_PER_M2, Conversion

VOLTAGE, CURRENT, IRRADIANCE, TEMPERATURE, NAME, TIME = "v", "i", "g", "t", "curve", "time"

_UNITS = {
    VOLTAGE: VOLTS,
    CURRENT: AMPS | AMPS_PER_CM2,
    IRRADIANCE: WATTS_PER_M2,
    TEMPERATURE: CELSIUS,
}

# Most cells that are tried. They are no heading, and would push those out of the cache.
_ONLY_NUMBERS = re.compile(r"(?:[-+.,;\s0-9]|(?<=[0-9])e)*")
_QUALIFIER = "(?:raw|opc|meas|measured|dc|pv|module|string|array|values|points|list|data)"
_ELECTRICAL = {
    VOLTAGE: "voltages?|volts?|spannung|tensione?|voltaje|tensao|spanning|电压|v|u",
    CURRENT: "currents?|amps?|amperes?|strom|stromstarke|courant|corriente|corrente|stroom|电流"
    "|curr|i",
}
_CORRECTED = "stc|corr?|corrected|korr|nom|nominal"
_COMPUTED = re.compile(
    r"\b(model+(ed)?|fit(ted)?|sim(ulated)?|predicted|expected|ideal|pseudo|suns ?voc|dark iv)\b"
)
_DENSITY = re.compile(r"(?<![a-z])j(?![a-z])|current[\W_]*density|stromdichte")
_NO_CURVE = re.compile(r"\b(oc|sc|mpp?(?! tracker)|max|min|open|short|range)\b")
_BRACKETED = re.compile(r"(.+?)\s*(?:[\[({](.*)[\])}]|/(.+)|\sin\s(.+))")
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
    def measured(self) -> bool:
        """Neither translated, nor a model's curve or a flasher's side measurement."""
        return not (self.corrected or _COMPUTED.search(self.tag))

    @property
    def conversion(self) -> Conversion | None:
        """Gain and offset to our units; None if the unit is not known."""
        return _UNITS[self.quantity].get(self.unit) if self.unit else (1.0, 0.0)


def plain(text: str) -> str:
    """In lower case, without accents or the marks around a label."""
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return text.lower().strip(" \t#:=\"'\ufeff")


def is_label(text: str) -> bool:
    return len(text) < 80 and not _ONLY_NUMBERS.fullmatch(text)


def by_unit(text: str) -> Heading | None:
    """Voltage or current, where only the unit says so, as in "Channel 2 [mA]"."""
    match = _BRACKETED.fullmatch(plain(text)) if is_label(text) else None
    unit = re.sub(r"[\W_]", "", match[2] or match[3] or match[4] or "") if match else ""
    return next((Heading(each, unit=unit) for each in _ELECTRICAL if unit in _UNITS[each]), None)


@lru_cache(maxsize=4096)
def _parse(text: str) -> Heading | None:
    text = plain(text)
    if match := _BRACKETED.fullmatch(text):
        inside = match[2] or match[3] or match[4] or ""
        unit = re.sub(r"[\W_]", "", inside)
        if re.fullmatch(f"{_QUALIFIER}|{_CORRECTED}", unit):
            return _named(f"{match[1]} {unit}", "")
        return _named(match[1], unit)
    unit_last = r"(.+?)[\s_,.-]+((?:w|m?a[\W_]*c)[\W_]*m[\W_]*2|deg[\W_]*[cf]|[^\s_,.-]+)"
    if match := re.fullmatch(unit_last, text):
        heading = _named(match[1], re.sub(r"[\W_]", "", match[2]))
        if heading and heading.quantity in _UNITS and heading.conversion:
            return heading
    return _named(text, "")


def parse(text: str) -> Heading | None:
    return _parse(text) if is_label(text) else None


def _named(text: str, unit: str) -> Heading | None:
    if unit in AMPS_PER_CM2:
        text = _DENSITY.sub("current", text)
    unit = "" if unit == "i" else unit  # older Sinton flashers write "(I)" for amperes
    squeezed = re.sub(r"[\W_]", "", text)
    for quantity, names in _ELECTRICAL.items():
        pattern = rf"{_QUALIFIER}?({_CORRECTED})?(?:{names}){_QUALIFIER}?({_CORRECTED})?(\d*)"
        if re.fullmatch("[vu]load" if quantity == VOLTAGE else "iload", squeezed):
            return Heading(quantity, "load", unit=unit)
        if match := re.fullmatch(pattern, squeezed):
            return Heading(quantity, match[3], bool(match[1] or match[2]), unit)
    for quantity, names in _OTHERS.items():
        if re.fullmatch(names, squeezed):
            heading = Heading(quantity, unit=unit if quantity in _UNITS else "")
            # "t [s]" is no temperature, and "E [kWh]" no irradiance.
            return heading if quantity not in _UNITS or heading.conversion else None
    # "V_string3", "Roof east current": any other word names the curve.
    words = re.split(r"[\s_:-]+", text.strip(" _"))
    if len(words) > 1 and not _NO_CURVE.search(" ".join(words)):
        for quantity, names in _ELECTRICAL.items():
            for word, rest in ((words[0], words[1:]), (words[-1], words[:-1])):
                if re.fullmatch(names, word):
                    return Heading(quantity, " ".join(rest), unit=unit)
    return None
