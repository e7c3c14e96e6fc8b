"""What an input has measured about its own power stage, in words."""

from collections.abc import Iterator

from ivwatch_tools.device.client import Values

_FIGURES = (
    ("command error {:+.2f} %", "command_error_pct"),
    ("settles in {} ms", "settle_ms"),
    ("at most {} uF", "capacitance_uf"),
    ("ammeter on the {}'s side", "ammeter"),
    ("ammeter's zero {:+.3f} A", "zero_amps"),
    ("noise {:.3f} V and {:.3f} A", "noise_volts", "noise_amps"),
    ("ripple {:.3f} V and {:.3f} A", "ripple_volts", "ripple_amps"),
)


def stage_lines(stage: Values | None) -> Iterator[str]:
    """What has not been measured is left out. Earlier firmware measures nothing."""
    if stage is None:
        return
    measured = [
        text.format(*(stage[key] for key in keys))
        for text, *keys in _FIGURES
        if all(stage[key] is not None for key in keys)
    ]
    yield f"Stage: {'; '.join(measured) or 'not measured yet'}."
    if stage["bypassed"]:
        yield "The array's best voltage is above the bus, so it feeds the bus with no switching."
