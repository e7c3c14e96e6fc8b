"""What a step or an even loss of current does over the hours: a shadow, a fixed step, or dirt."""

from ivwatch.const import const
from ivwatch.diagnosis.alarms import FIXED_STEP, SHADOW, SOILING
from ivwatch.diagnosis.recurrence import RECURS, STAYS
from ivwatch.diagnosis.verdict import DEGRADATION, OPEN_STRING, SHADING, YES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.diagnosis.alarms import Alarms
    from ivwatch.diagnosis.recurrence import Recurrence
    from ivwatch.diagnosis.verdict import Verdict

_SUDDEN_DEFICIT = const(0.06)  # more than dirt adds between two sweeps
_SOILING_DEFICIT = const(0.04)
_SOILING_SIGMAS = const(3.0)


def is_known_dirt(alarms: "Alarms", verdict: "Verdict") -> bool:
    dirt, deficit = alarms.active.get(SOILING), verdict.indicators.get("light_deficit")
    if dirt is None or deficit is None or verdict.stepped:
        return False
    return deficit < dirt["power_loss_pct"] / 100 + _SUDDEN_DEFICIT


def name_step(alarms: "Alarms", steps: "Recurrence", verdict: "Verdict", second: int) -> None:
    size = verdict.findings[SHADING].size
    stepped = verdict.stepped and verdict.state(SHADING) == YES
    area = (size.get("shaded_pct", 0) + size["light_lost_pct"] / 4) / 100 if stepped else None
    steps.observe(second, area)
    pattern = steps.pattern()
    if pattern == RECURS and FIXED_STEP in alarms.active and not stepped:
        steps.forget()  # the debris is gone; its trail is no shadow
        pattern = None
    for name, wanted in ((SHADOW, RECURS), (FIXED_STEP, STAYS)):
        if pattern != wanted or stepped:
            alarms.vote(name, pattern == wanted, size)


def name_soiling(alarms: "Alarms", dirt: "Recurrence", verdict: "Verdict", second: int) -> None:
    deficit = verdict.indicators.get("light_deficit")
    if deficit is None or verdict.stepped:
        return
    if verdict.state(OPEN_STRING) == YES and not is_known_dirt(alarms, verdict):
        return
    least = _SOILING_DEFICIT / 2 if SOILING in alarms.active else _SOILING_DEFICIT
    dirty = deficit > least and verdict.indicators["light_sigmas"] > _SOILING_SIGMAS
    dirty = dirty and verdict.state(DEGRADATION) != YES
    dirt.observe(second, deficit if dirty else None)
    alarms.vote(SOILING, dirty and dirt.pattern() == STAYS, {"power_loss_pct": 100 * deficit})
