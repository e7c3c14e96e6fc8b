"""Which four figures can be a module's. Only a board that is given a data sheet loads this."""

from ivwatch.const import const

_LEAST_AMPS, _MOST_AMPS = 0.05, 60
_LEAST_VOLTS, _MOST_VOLTS = 0.5, 600
_LEAST_FILL, _MOST_FILL = 0.4, 0.87
_LEAST_SHARE = const(0.55)  # Imp of Isc, and Vmp of Voc


def check_figures(figures: object) -> None:
    """Raises ValueError with the cause."""
    if not (
        isinstance(figures, list)
        and len(figures) == 4
        and all(type(each) in (int, float) for each in figures)
    ):
        raise ValueError("datasheet takes four numbers, ISC,VOC,IMP,VMP, or none")
    isc, voc, imp, vmp = figures
    if not _LEAST_AMPS <= isc <= _MOST_AMPS:
        cause = f"one module's Isc is {_LEAST_AMPS} to {_MOST_AMPS} A"
    elif not _LEAST_VOLTS <= voc <= _MOST_VOLTS:
        cause = f"one module's Voc is {_LEAST_VOLTS} to {_MOST_VOLTS} V"
    elif not _LEAST_SHARE * isc < imp < isc:
        cause = "Imp must be below Isc, and above 55 % of it"
    elif not _LEAST_SHARE * voc < vmp < voc:
        cause = "Vmp must be below Voc, and above 55 % of it"
    elif not _LEAST_FILL < imp * vmp / (isc * voc) < _MOST_FILL:
        cause = f"no module has a fill factor of {imp * vmp / (isc * voc):.2f}"
    else:
        return
    raise ValueError("datasheet: " + cause)
