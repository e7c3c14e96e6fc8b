"""The columns of the laboratory's tables, in their usual spellings."""

from ivwatch_tools.readers.table import Field
from ivwatch_tools.readers.units import AMPS, CELSIUS, HOURS, OHMS, VOLTS, WATTS, WATTS_PER_M2

_WATTS_OR_PCT = WATTS | {"pct": (1.0, 0.0)}

ELAPSED = Field("hours", "(?:stress|elapsed|test)?(?:time|hours?|hrs)|ttf|life|zeit", HOURS)
TEMPERATURE = Field(
    "temp_c", "t|temp|temperature?|tcell|celltemp(?:erature)?|tmod(?:ule)?", CELSIUS
)
POWER = Field("power", "(?:normali[sz]ed|relative)?(?:p|power|pmax|pmpp?)|remaining", _WATTS_OR_PCT)
MODULE = Field("module", "module|sample|serial|name|id", required=False)
EVENT = Field("event", "event|status|state|failed|outcome")
COUNT = Field("count", "count|n|units|quantity|number|weight|freq|frequency", required=False)

CELL = Field("cell", "cell(?:no|nr|number|id)?")
READING = Field("reading", "reading|signal|output|mv", {"mv": (1.0, 0.0), "v": (1e3, 0.0)})
RESISTANCE = Field("ohm", "ohms?|r|rsh|resistance|resistor|shunt|knownresistance", OHMS)
IRRADIANCE = Field("g", "g|e|poa|irradiance", WATTS_PER_M2)
ISC, VOC = Field("isc", "isc", AMPS), Field("voc", "[uv]oc", VOLTS)
