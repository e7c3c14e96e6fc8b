"""A sweep's figures at STC by silicon's typical coefficients, for a table of many strings.

`ivwatch lab stc` gives them with their uncertainty.
"""

import math

from ivwatch.curve.translate import ISC_PER_KELVIN
from ivwatch.diagnosis.rated import RATED_DIODE

_VOC_PER_KELVIN, _PMP_PER_KELVIN = -0.0031, -0.0039


def roughly_at_stc(
    figures: tuple[float, float, float], irradiance: float | None, celsius: float | None
) -> tuple[float, float, float]:
    """Isc, Voc and Pmp. What a missing sensor would correct is left as it is."""
    isc, voc, pmp = figures
    suns = (irradiance or 1000.0) / 1000
    kelvin = 0.0 if celsius is None else celsius - 25
    return (
        isc / suns / (1 + ISC_PER_KELVIN * kelvin),
        voc / (1 + _VOC_PER_KELVIN * kelvin + RATED_DIODE * math.log(suns)),
        pmp / suns / (1 + _PMP_PER_KELVIN * kelvin),
    )
