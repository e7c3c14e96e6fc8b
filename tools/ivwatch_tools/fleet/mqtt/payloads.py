"""What is published about one input."""

from ivwatch_tools.device.client import Values
from ivwatch_tools.report.conclusions import conclusions

_READINGS = ("state", "watts", "volts", "amps", "energy_wh", "lost_wh", "power_loss_pct")


def readings_of(status: Values, source: Values) -> Values:
    about = {"serial": status["serial"], "name": status["name"], "time": status["time"]}
    about |= {"input": source["input"], "input_name": source["name"]}
    return about | {key: source[key] for key in _READINGS}


def alarms_of(source: Values) -> Values:
    """In the words of `ivwatch status`. There is a problem where that prints ALARM."""
    told = conclusions(source)
    alarms = [
        {key: each.get(key) for key in ("fault", "summary", "action", "evidence")}
        for each in told
        if each["level"] == "alarm"
    ]
    return {
        "problem": bool(alarms),
        "summary": told[0]["summary"],
        "action": told[0]["action"],
        "alarms": alarms,
    }
