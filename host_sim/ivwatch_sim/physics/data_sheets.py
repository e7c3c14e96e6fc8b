"""Typical modules of the technologies that the CEC library is too old for, or fits badly."""

from dataclasses import dataclass
from functools import cache

from pvlib.ivtools.sdm import fit_desoto


@dataclass(frozen=True)
class DataSheet:
    """Ratings at STC, and temperature coefficients in %/K."""

    cells_in_series: int
    isc: float
    voc: float
    imp: float
    vmp: float
    isc_coefficient: float
    voc_coefficient: float
    thin_film: bool = False  # else half-cut silicon
    activation_ev: float = 1.121  # of the saturation current: De Soto's band gap


DATA_SHEETS = {
    "topcon": DataSheet(54, 13.9, 39.4, 13.2, 33.0, 0.045, -0.25),
    "heterojunction": DataSheet(60, 10.8, 44.6, 10.3, 37.9, 0.04, -0.24),
    # De Soto's law leaves the ideality out of its exponent, so CdTe's own band gap would force
    # an ideality under 1. This energy gives 1.4, and Voc falls in dim light as measured.
    "thin-film": DataSheet(
        264, 2.49, 214.8, 2.24, 173.9, 0.04, -0.28, thin_film=True, activation_ev=0.95
    ),
}


@cache
def fit(sheet: DataSheet) -> tuple[float, ...]:
    """De Soto's (2006) fit, as the arguments of `calcparams_cec` from `alpha_sc` on."""
    found, _ = fit_desoto(
        sheet.vmp,
        sheet.imp,
        sheet.voc,
        sheet.isc,
        sheet.isc * sheet.isc_coefficient / 100,
        sheet.voc * sheet.voc_coefficient / 100,
        sheet.cells_in_series,
        EgRef=sheet.activation_ev,
        root_kwargs={"method": "lm"},  # the default fails at high fill factors
    )
    fields = ("alpha_sc", "a_ref", "I_L_ref", "I_o_ref", "R_sh_ref", "R_s")
    adjust = 0.0
    return (*(float(found[field]) for field in fields), adjust, sheet.activation_ev)
