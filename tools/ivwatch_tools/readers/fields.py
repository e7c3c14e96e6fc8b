"""The columns of the laboratory's tables, in their usual spellings."""

from ivwatch_tools.readers.spelling import Units
from ivwatch_tools.readers.table import Field

_HOURS: Units = {
    unit: (gain, 0.0)
    for units, gain in (
        ("h hr hrs hour hours", 1),
        ("min minutes", 1 / 60),
        ("s sec seconds", 1 / 3600),
        ("d day days", 24),
    )
    for unit in units.split()
}
_CELSIUS: Units = {"c": (1.0, 0.0), "degc": (1.0, 0.0), "k": (1.0, -273.15), "f": (5 / 9, -160 / 9)}
_WATTS: Units = {"w": (1.0, 0.0), "kw": (1e3, 0.0), "pct": (1.0, 0.0)}

ELAPSED = Field("hours", "(?:stress|elapsed|test)?(?:time|hours?|hrs)|ttf|life|zeit", _HOURS)
TEMPERATURE = Field(
    "temp_c", "t|temp|temperature?|tcell|celltemp(?:erature)?|tmod(?:ule)?", _CELSIUS
)
POWER = Field("power", "(?:normali[sz]ed|relative)?(?:p|power|pmax|pmpp?)|remaining", _WATTS)
MODULE = Field("module", "module|sample|serial|name|id", required=False)
EVENT = Field("event", "event|status|state|failed|outcome")
COUNT = Field("count", "count|n|units|quantity|number|weight|freq|frequency", required=False)

_OHMS: Units = dict.fromkeys(("ohm", "ohms", "ω"), (1.0, 0.0)) | {
    "kohm": (1e3, 0.0),
    "kω": (1e3, 0.0),
}
_VOLTS: Units = {"v": (1.0, 0.0), "mv": (1e-3, 0.0)}
_AMPS: Units = {"a": (1.0, 0.0), "ma": (1e-3, 0.0)}
CELL = Field("cell", "cell(?:no|nr|number|id)?")
READING = Field("reading", "reading|signal|output|mv", {"mv": (1.0, 0.0), "v": (1e3, 0.0)})
OHMS = Field("ohm", "ohms?|r|rsh|resistance|resistor|shunt|knownresistance", _OHMS)
IRRADIANCE = Field("g", "g|e|poa|irradiance", {"wm2": (1.0, 0.0), "kwm2": (1e3, 0.0)})
ISC, VOC = Field("isc", "isc", _AMPS), Field("voc", "[uv]oc", _VOLTS)
