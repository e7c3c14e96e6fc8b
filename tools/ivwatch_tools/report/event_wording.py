"""A board's stored events in an installer's words. JSON gives them as they are stored."""

import re

_SPANS = (("day", 86_400), ("hour", 3600), ("minute", 60), ("second", 1))
_NEVER_SET_S = 366 * 86_400
_PORTS = {"modbus": "over Modbus", "console": "at the console"}

# kind, stored text, sentence; the first that fits is used
_WORDINGS = (
    ("boot", r"number (?P<n>\d+)", "started (start number {n})"),
    ("unlocked", r"(?P<port>\w+)", "unlocked {port}"),
    ("changed", r"(?P<port>\w+): clock moved by (?P<moved>-?\d+) s", "clock {moved} {port}"),
    ("changed", r"(?P<port>\w+): relearn = (?P<n>\d+)", "learning restarted for input {n} {port}"),
    ("changed", r"(?P<port>\w+): (?P<setting>.+)", "changed {port}: {setting}"),
    ("commissioned", r"(?P<n>\d+) sweeps", "commissioned: the array is learned from {n} sweeps"),
    ("model", r"learned, to (?P<n>.+)", "power model learned, with a typical error of {n}"),
)


def reworded(kind: str, text: str) -> str | None:
    """None for an event that reads well as it is stored."""
    for its_kind, pattern, sentence in _WORDINGS:
        if kind == its_kind and (match := re.fullmatch(pattern, text)):
            parts = match.groupdict()
            if "port" in parts:
                parts["port"] = _PORTS.get(parts["port"], f"on {parts['port']}")
            if "moved" in parts:
                parts["moved"] = _clock_change(int(parts["moved"]))
            return sentence.format(**parts)
    return None


def _clock_change(seconds: int) -> str:
    if abs(seconds) > _NEVER_SET_S:
        return "set"
    unit, length = next((span for span in _SPANS if abs(seconds) >= 2 * span[1]), _SPANS[-1])
    return f"put {'forward' if seconds > 0 else 'back'} by {abs(seconds) / length:.0f} {unit}s"
