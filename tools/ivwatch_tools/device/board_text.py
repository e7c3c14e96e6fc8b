"""What `status` says of a board as a whole: its clock, its power limit and its AC side."""

from ivwatch_tools.device.client import Values

_SOURCES = {
    "setting": "by the setting power_limit_w",
    "controller": "by the plant controller",
    "fallback": "by the setting fallback_limit_w, because the plant controller has fallen silent",
}
_CLOSE_ENOUGH_S = 120


def clock_lines(slow_s: int | None) -> list[str]:
    if slow_s is None or abs(slow_s) < _CLOSE_ENOUGH_S:
        return []
    wrong = f"{abs(slow_s) / 3600:,.1f} h" if abs(slow_s) >= 3600 else f"{abs(slow_s) // 60} min"
    way = "slow" if slow_s > 0 else "fast"
    return [f"Its clock is {wrong} {way}; 'ivwatch config clock=now' sets it."]


def limit_lines(limit: Values) -> list[str]:
    lines = []
    if limit["watts"] is not None:
        lines.append(f"Power is limited to {limit['watts']} W, {_SOURCES[limit['source']]}.")
    if limit["reverts_in_s"] is not None:
        then = "no limit" if limit["fallback_w"] is None else f"{limit['fallback_w']} W"
        lines.append(
            f"Unless the plant controller writes again, its limit reverts to {then} in "
            f"{limit['reverts_in_s']} s."
        )
    return lines


def ac_lines(ac: Values | None) -> list[str]:
    if ac is None:
        return []
    kwh = None if ac["energy_wh"] is None else ac["energy_wh"] / 1000
    figures = [
        _figure([ac["watts"]], ",.0f", "W"),
        _figure(ac["volts"], ".1f", "V"),
        _figure(ac["amps"], ".2f", "A"),
        _figure([ac["hertz"]], ".2f", "Hz"),
        _figure([kwh], ",.1f", "kWh so far"),
    ]
    return ["AC: " + (", ".join(filter(None, figures)) or "no readings")]


def _figure(values: list[float | None], form: str, unit: str) -> str:
    """One for each phase. Empty if none is known."""
    if all(value is None for value in values):
        return ""
    return (
        " / ".join("?" if value is None else format(value, form) for value in values) + " " + unit
    )
