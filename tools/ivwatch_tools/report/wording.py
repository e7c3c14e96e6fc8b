"""A loss, its parts, basis and trend in words, alike for boards and for files."""

from collections.abc import Mapping, Sequence
from typing import Any

from ivwatch.diagnosis.references import CLEAR_SIGMAS

_LEAST_TREND_PCT = 0.05  # a month; less would print as nothing
_SENSORS = {"current": "the irradiance sensor", "voltage": "the temperature sensor"}
_BASES = {"siblings": "the other inputs", "shape": "the curve's shape alone"}


def title_of(finding: Mapping[str, Any]) -> str:
    """As the firmware worded it, which can depend on the size."""
    return str(finding["summary"].partition(": ")[0])


def also_seen(message: Mapping[str, Any]) -> str:
    return f"Also seen as: {', '.join(message['evidence'])}."


def part_name(part: str) -> str:
    return part.replace("_", " ")


def loss_text(verdict: Mapping[str, Any]) -> str:
    loss, sigma = verdict["power_loss_pct"], verdict["loss_uncertainty_pct"]
    return f"{loss:z.1f} % of the power lost, give or take {sigma:.1f}"


def loss_sentences(verdict: Mapping[str, Any]) -> list[str]:
    """The parts of a loss, and what it was judged by."""
    parts = ", ".join(f"{part_name(k)} {x:z.1f}" for k, x in verdict["loss_parts_pct"].items())
    current, voltage = (
        _BASES.get(verdict["loss_basis"][end], sensor) for end, sensor in _SENSORS.items()
    )
    basis = f"Current was judged by {current}, and voltage by {voltage}."
    if current == voltage:
        basis = f"Current and voltage were judged by {current}."
    return [f"Its parts, in points: {parts}.", basis]


def is_clear(trend: Sequence[float] | None) -> bool:
    """`trend` is the points of loss gained in a month, and their standard uncertainty."""
    return trend is not None and abs(trend[0]) > max(CLEAR_SIGMAS * trend[1], _LEAST_TREND_PCT)


def trend_text(trend: Sequence[float]) -> str:
    rate, sigma = trend
    doubt = f"points a month, give or take {sigma:.2f}"
    if not is_clear(trend):
        return f"The loss has no clear trend: {rate:+z.2f} {doubt}."
    return f"The loss {'grows' if rate > 0 else 'shrinks'} by {abs(rate):.2f} {doubt}."


def loss_cell(verdict: Mapping[str, Any]) -> str:
    loss, sigma = verdict["power_loss_pct"], verdict["loss_uncertainty_pct"]
    return "-" if loss is None else f"{loss:z.1f} +/- {sigma:.1f}"


def parameter_text(value: float | None, name: str) -> str:
    if value is None:
        return "-"
    if name == "ff":
        return f"{value:.3f}"
    return f"{value:.0f}" if value >= 999.95 else f"{value:#.4g}"


def performance_cell(verdict: Mapping[str, Any]) -> str:
    return "-" if verdict["performance_pct"] is None else f"{verdict['performance_pct']:.1f}"
