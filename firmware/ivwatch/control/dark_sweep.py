"""The dark sweep: the bus drives current forwards through a module that gets no light."""

from ivwatch.const import const
from ivwatch.curve.buffer import DARK_POINTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.control.moves import Reading
    from ivwatch.hardware import ReverseLimits, ReversibleStage

    Points = list[tuple[float, float]]

STRAY_LIGHT = "stray light falls on the module"
_NO_CURRENT = "no current: the circuit is open, or the ammeter is stuck"
_CONDUCTS = const(1.05)  # of the day's Voc: above this, even a cold module does
# Volts for each cell.
_DARK = const(0.012)
_FIRST = const(0.08)
_LONGEST_STEP = const(0.016)
_SHORTEST_STEP = const(0.001)
_STEP_OF_AMPS = const(0.3)  # equal ratios of current, then equal amounts
_STEP_OF_TOP = const(0.07)
_QUIET_BELOW = const(0.12)  # of the top current. Above it, slow readings would warm the cells.
_START_MS = const(100)
READINGS = 4  # for each point


class GaveUp(Exception):
    """The message says why."""


def dark_sweep(
    stage: "ReversibleStage", limits: "ReverseLimits", cells: int, top_amps: float, voc: float
) -> "Generator[int, Reading, Points]":
    """Yields the ms to wait, and is sent the reading. Returns volts and forward amperes, rising.

    The caller stops the stage afterwards.
    """
    settle_ms, top_volts = stage.limits.settle_ms, stage.limits.top_volts
    quiet_ms, noise = limits.quiet_ms, 4 * limits.amps_error
    stage.quiet(True)
    volts, offset = yield from _mean(settle_ms, quiet_ms)
    if volts > _DARK * cells:
        raise GaveUp(STRAY_LIGHT)
    command = _FIRST * cells
    stage.command(command)
    yield _START_MS  # a stopped stage's reference stands at its highest, and falls through a filter
    stage.reverse()
    stage.enable(True)
    yield _START_MS

    points: Points = []
    quiet = True
    while len(points) < DARK_POINTS and command <= top_volts:
        stage.command(command)
        volts, amps = yield from _mean(settle_ms, quiet_ms if quiet else 0)
        amps = offset - amps
        if abs(volts - command) > 0.05 * command + 0.5:
            raise GaveUp("the voltage does not follow; the bus must be live at night")
        if amps < (0.98 * points[-1][1] if points else 0.0) - noise:
            raise GaveUp(STRAY_LIGHT)
        if points and volts > _CONDUCTS * voc and amps < points[-1][1] + noise:
            raise GaveUp(_NO_CURRENT)  # going on blind could pass any current
        points.append((volts, amps))
        top = min(top_amps, limits.max_amps, limits.max_watts / (1.03 * volts))
        if amps > (1 - 1.3 * _STEP_OF_TOP) * top:
            break
        if quiet and amps > _QUIET_BELOW * top:
            quiet = False
            stage.quiet(False)
        command += _next_step(points, top, noise, cells)
    if points[-1][1] < 10 * noise:
        raise GaveUp(_NO_CURRENT)

    # Light that came meanwhile shows where the module's own current is least.
    stage.command(_FIRST * cells)
    stage.quiet(True)
    yield _START_MS
    again = offset - (yield from _mean(settle_ms, quiet_ms))[1]
    if abs(again - points[0][1]) > 0.1 * points[0][1] + noise:
        raise GaveUp(STRAY_LIGHT)
    return points


def _mean(settle_ms: int, quiet_ms: int) -> "Generator[int, Reading, Reading]":
    """A quiet reading that began before the voltage had settled is let pass."""
    yield settle_ms + quiet_ms
    volts = amps = 0.0
    for _ in range(READINGS):
        reading = yield max(quiet_ms, 1)
        volts, amps = volts + reading[0] / READINGS, amps + reading[1] / READINGS
    return volts, amps


def _next_step(points: "Points", top: float, noise: float, cells: int) -> float:
    step = _LONGEST_STEP * cells
    if len(points) > 1 and points[-1][1] - points[-2][1] > noise:
        (volts_before, amps_before), (volts, amps) = points[-2:]
        ohms = (volts - volts_before) / (amps - amps_before)
        step = min(step, ohms * min(_STEP_OF_AMPS * amps, _STEP_OF_TOP * top))
    return max(step, _SHORTEST_STEP * cells)
