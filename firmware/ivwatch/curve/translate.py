"""Translation to standard test conditions: IEC 60891 procedure 1 (Carullo et al. 2017, eq. 1)."""

from ivwatch.numeric import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.numeric import Vector

ISC_PER_KELVIN = 0.0004  # silicon's, as a share of Isc


def to_stc(
    v: "Vector",
    i: "Vector",
    isc: float,
    irradiance: float,
    celsius: float,
    alpha: float,
    beta: float,
    series_ohm: float,
) -> "tuple[Vector, Vector]":
    more_volts, more_amps = stc_shift(isc, irradiance, celsius, alpha, beta, series_ohm)
    return kernels.affine(v, 1.0, more_volts), kernels.affine(i, 1.0, more_amps)


def stc_shift(
    isc: "Vector",
    irradiance: "Vector",
    celsius: "Vector",
    alpha: "Vector",
    beta: "Vector",
    series_ohm: float,
) -> "tuple[Vector, Vector]":
    """What every point's volts and amperes gain. It takes numbers, or arrays of trials.

    `alpha` is in A/K and `beta` in V/K. The curve correction factor is taken as zero.
    """
    cooling = 25 - celsius
    more_amps = isc * (1000 / irradiance - 1) + alpha * cooling
    return beta * cooling - series_ohm * more_amps, more_amps
