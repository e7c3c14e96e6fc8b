"""What a file says about the array and the visit: the module, the string, the site."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache

from ivwatch_tools.readers import headings
from ivwatch_tools.readers.record import Record
from ivwatch_tools.readers.statements import Statement

MOST_COUNT = 1000  # of modules or strings
COUNTS = ("modules", "strings")

_COUNT = "(?:number|no|nr|num|n|anzahl)?(?:of)?"
_LABELS = {
    "maker": "(?:pv)?(?:module?|panel)(?:mfr|mfg|manufacturer|maker?|hersteller)",
    "any maker": "manufacturer|hersteller",
    "model": "(?:pv)?(?:module?|panel)(?:model|type?)",
    "any model": "model",
    "module": "(?:pv)?module?|panel",
    "modules": f"{_COUNT}(?:modules|panels)(?:(?:in|per|x|a)(?:string|series))?"
    "|(?:module|moduli)(?:inreihe|inserie|prostring)|seriesmodules|stringlength",
    "strings": f"{_COUNT}(?:parallel)?strings(?:(?:in)?parallel)?",
    "site": "site(?:name)?|project(?:file|name)?|plant(?:name)?|anlage|standort",
    "tester": "tester|operator|technician|inspector|testedby|measuredby|prufer|user(?:name)?",
    "instrument": "instrument(?:model|type|name)?|(?:curve|iv)?tracer|messgerat|analy[sz]er",
    "date": "(?:measurement|test)?date(?:(?:and)?time)?|dateofmeasurement|(?:mess)?datum|fecha",
    "clock": "(?:measurement|test)?time|uhrzeit|hora",
}
_DETAILS = ("site", "tester", "instrument", "date")
_NOTHING = re.compile(r"\W*(none|n/?a|nan|null|unknown|not set)?\W*", re.IGNORECASE)


@lru_cache(maxsize=4096)
def fact_of(label: str) -> str | None:
    text = re.sub(r"[\W_]", "", headings.plain(label))
    return next((name for name, names in _LABELS.items() if re.fullmatch(names, text)), None)


def count_of(text: str) -> int | None:
    match = re.fullmatch(r"([0-9]{1,4})(?:[.,]0*)?", text)
    return int(match[1]) if match and 1 <= int(match[1]) <= MOST_COUNT else None


def says_nothing(text: str) -> bool:
    return _NOTHING.fullmatch(text[:40]) is not None


@dataclass(frozen=True)
class Facts:
    texts: dict[str, str] = field(default_factory=dict)
    data_sheet: tuple[float, float, float, float] | None = None

    @classmethod
    def stated(cls, statements: list[Statement], rated: dict[str, float]) -> "Facts":
        texts: dict[str, str] = {}
        for statement in statements:
            name = fact_of(statement.label)
            if name and not says_nothing(statement.text):
                texts.setdefault(name, _whole_text(name, statement))
        return cls(texts, _data_sheet(rated))

    def followed_by(self, later: "Facts") -> "Facts":
        """What a sheet says once holds for its later curves, until another module is named."""
        same = later.module in (None, self.module)
        data_sheet = later.data_sheet or (self.data_sheet if same else None)
        return replace(later, texts=self.texts | later.texts, data_sheet=data_sheet)

    @property
    def module(self) -> str | None:
        texts = self.texts
        model = texts.get("model") or (texts.get("any model") if "maker" in texts else None)
        # After a bare "module", test stands give a place in the rack, such as "row3_left".
        if not model and re.search(r"[A-Z].*\d{3}|\d{3}.*[A-Z]", texts.get("module", "")):
            model = texts["module"]
        maker = texts.get("maker") or texts.get("any maker", "")
        if not model or model.lower().startswith(maker.lower()):
            return model
        return f"{maker} {model}"

    def write_to(self, record: Record) -> None:
        texts = self.texts
        if record.module in (None, self.module):
            record.module, record.data_sheet = self.module, self.data_sheet
        record.modules = record.modules or count_of(texts.get("modules", ""))
        record.strings = record.strings or count_of(texts.get("strings", ""))
        record.details = {name: texts[name] for name in _DETAILS if name in texts}
        if "date" in texts and ":" in texts.get("clock", "") and ":" not in texts["date"]:
            record.details["date"] += f" {texts['clock']}"


def _whole_text(name: str, statement: Statement) -> str:
    """Tracers leave the comma of "Example Co., Ltd." unquoted."""
    rest = [cell for cell in statement.row[1:] if cell]
    if name == "maker" and not statement.column and rest and not any(map(fact_of, rest)):
        return ", ".join(rest)
    return statement.text


def _data_sheet(rated: dict[str, float]) -> tuple[float, float, float, float] | None:
    isc, voc, imp, vmp = (rated.get(name, 0.0) for name in ("Isc", "Voc", "Imp", "Vmp"))
    of_one_module = 0.5 * isc < imp < isc < 30 and 0.5 * voc < vmp < voc < 300
    return (isc, voc, imp, vmp) if of_one_module else None
