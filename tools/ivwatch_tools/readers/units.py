"""The units that every reader knows, in lower case and with only their letters and digits."""

from collections.abc import Mapping

Conversion = tuple[float, float]  # gain and offset to our unit
Units = Mapping[str, Conversion]


def _spelt(names: str, gain: float = 1.0, offset: float = 0.0) -> dict[str, Conversion]:
    return dict.fromkeys(names.split(), (gain, offset))


VOLTS = _spelt("v volt volts vdc") | _spelt("mv", 1e-3) | _spelt("kv", 1e3)
AMPS = _spelt("a amp amps ampere amperes adc") | _spelt("ma", 1e-3) | _spelt("ua μa", 1e-6)
# A superscript 2 is often lost with the file's code page.
AMPS_PER_CM2 = (
    _spelt("acm2 acm")
    | _spelt("macm2 macm masqcm", 1e-3)
    | _spelt("uacm2 μacm2", 1e-6)
    | _spelt("am2", 1e-4)
)
SQUARE_CM = _spelt("cm2 cm sqcm") | _spelt("mm2 mm", 0.01) | _spelt("m2 m", 1e4)
OHMS = _spelt("ohm ohms ω") | _spelt("kohm kω", 1e3)
# Not "mw": that is megawatts in a plant's log, but milliwatts in a laboratory's table.
WATTS = _spelt("w watts") | _spelt("kw", 1e3)
WATTS_PER_M2 = _spelt("wm2") | _spelt("kwm2 sun suns", 1e3) | _spelt("mwcm2", 10.0)
CELSIUS = (
    _spelt("c degc oc celsius") | _spelt("k", 1.0, -273.15) | _spelt("f degf", 5 / 9, -160 / 9)
)
METRES_PER_SECOND = _spelt("ms") | _spelt("kmh", 1 / 3.6) | _spelt("mph", 0.447)
HOURS = (
    _spelt("h hr hrs hour hours")
    | _spelt("min minutes", 1 / 60)
    | _spelt("s sec seconds", 1 / 3600)
    | _spelt("d day days", 24.0)
)
