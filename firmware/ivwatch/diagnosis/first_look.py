"""Whether the array was faulty from the start. The baseline would learn such a fault as sound.

A board loads this when a sweep of its commissioning first looks faulty, or has no shape to learn.
"""

from ivwatch.const import const
from ivwatch.diagnosis.alarms import FAULTY_START
from ivwatch.diagnosis.commissioning import DIMMEST
from ivwatch.diagnosis.verdict import FAULTS, SHADING, SUSPECT, YES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.diagnosis.alarms import Alarms
    from ivwatch.diagnosis.commissioning import Commissioning
    from ivwatch.diagnosis.verdict import Verdict

_WEAK_CELLS = const("weak_cells")
_HOURS_OF_SHADE = const(3)  # a shadow of one hour touches two hours of the clock at most


def note(learning: "Commissioning", verdict: "Verdict", taken: bool, second_of_day: int) -> None:
    """Count a sweep under its first sign, if any. One that was `taken` is known to be bright."""
    if not taken:
        if verdict.shape or not _is_bright(learning, verdict):
            return
        learning.bright += 1
    signs = [fault for fault in FAULTS if verdict.state(fault) == YES]
    if not (signs or (verdict.suspect and verdict.suspect.present)):
        return
    sign = signs[0] if signs else SUSPECT
    if sign == SHADING and verdict.stepped and verdict.shape:  # which only a faint step has
        sign = _WEAK_CELLS
    sweeps, loss, hours = learning.faulty.get(sign, (0, 0.0, 0))
    hours |= 1 << second_of_day // 3600
    learning.faulty[sign] = [sweeps + 1, loss + verdict.fault_loss, hours]


def conclude(learning: "Commissioning", alarms: "Alarms", finished: bool) -> None:
    """Only a commissioning that has `finished` can take the warning back."""
    signs = dict(learning.faulty)
    shaded_hours = 0
    for sign in (SHADING, _WEAK_CELLS):
        shaded_hours |= signs[sign][2] if sign in signs else 0
    if bin(shaded_hours).count("1") < _HOURS_OF_SHADE:
        signs.pop(SHADING, None)
        signs.pop(_WEAK_CELLS, None)
    faulty = sum([row[0] for row in signs.values()])
    if 2 * faulty > learning.bright:
        sweeps, sign = max([(row[0], sign) for sign, row in signs.items()])
        size = {"sweeps_pct": 100 * faulty / learning.bright}
        if signs[sign][1] > 0:
            size["power_loss_pct"] = 100 * signs[sign][1] / sweeps
        alarms.vote(FAULTY_START, True, size, sign)
    elif finished:
        alarms.clear(FAULTY_START)


def _is_bright(learning: "Commissioning", verdict: "Verdict") -> bool:
    """Of a sweep that has no shape to learn, as with a deep step."""
    isc = verdict.parameters and verdict.parameters.isc
    return bool(isc and (not learning.kept or isc >= DIMMEST * learning.bright_amps()))
