"""The messages from which Home Assistant makes a device for each board, with its entities."""

from collections.abc import Iterable, Iterator

from ivwatch import __version__
from ivwatch_tools.device.client import Values
from ivwatch_tools.device.readout import input_label, label
from ivwatch_tools.fleet.mqtt.topics import Topics, level

# By its key in the readings: the name, and Home Assistant's device class, state class and unit.
_READINGS = {
    "watts": ("power", "power", "measurement", "W"),
    "volts": ("voltage", "voltage", "measurement", "V"),
    "amps": ("current", "current", "measurement", "A"),
    "energy_wh": ("energy", "energy", "total_increasing", "Wh"),
    # A board saves this one hourly, so a restart can take a little back.
    "lost_wh": ("energy lost", "energy", "total", "Wh"),
    "power_loss_pct": ("power lost", None, "measurement", "%"),
    "state": ("state", None, None, None),
}

Entity = tuple[str, str, str, Values]  # its component, key, name and own fields


def announcements(topics: Topics, status: Values) -> Iterator[tuple[str, Values]]:
    serial = status["serial"]
    node = f"ivwatch_{level(serial)}"
    shared = {
        "device": _without_blanks(
            identifiers=[node],
            name=label(status),
            manufacturer=status["maker"],
            model=status["model"],
            sw_version=status["version"],
            serial_number=serial,
        ),
        "origin": {"name": "ivwatch", "sw_version": __version__},
        "availability": [{"topic": topics.collector}, {"topic": topics.availability(serial)}],
        "availability_mode": "all",
    }
    for prefix, title, entities in _parts(topics, status):
        for component, key, name, fields in entities:
            entity = f"{prefix}_{key}"
            own = {"name": f"{title} {name}", "unique_id": f"{node}_{entity}"}
            yield f"{topics.discovery}/{component}/{node}/{entity}/config", own | fields | shared


def _parts(topics: Topics, status: Values) -> Iterator[tuple[str, str, list[Entity]]]:
    serial = status["serial"]
    for source in status["inputs"]:
        number = source["input"]
        readings = _sensors(topics.readings(serial, number), _READINGS)
        findings = _findings(topics.alarms(serial, number))
        yield f"input{number}", input_label(source), [*readings, *findings]
    if ac := status.get("ac"):
        measured = [key for key in ("watts", "energy_wh") if ac[key] is not None]
        yield "ac", "AC", list(_sensors(topics.ac(serial), measured))


def _sensors(topic: str, keys: Iterable[str]) -> Iterator[Entity]:
    """The templates are fixed text: Home Assistant runs them."""
    for key in keys:
        name, device_class, state_class, unit = _READINGS[key]
        fields = _without_blanks(
            state_topic=topic,
            value_template=f"{{{{ value_json.{key} }}}}",
            device_class=device_class,
            state_class=state_class,
            unit_of_measurement=unit,
        )
        yield "sensor", key, name, fields


def _findings(alarms: str) -> Iterator[Entity]:
    problem = {
        "state_topic": alarms,
        "value_template": "{{ 'ON' if value_json.problem else 'OFF' }}",
        "device_class": "problem",
        "json_attributes_topic": alarms,
    }
    yield "binary_sensor", "problem", "problem", problem
    for key, name in (("summary", "diagnosis"), ("action", "next action")):
        # A state holds 255 characters. The problem sensor's attributes have the whole text.
        template = f"{{{{ value_json.{key} | truncate(250, leeway=0) }}}}"
        yield "sensor", key, name, {"state_topic": alarms, "value_template": template}


def _without_blanks(**fields: object) -> Values:
    return {key: value for key, value in fields.items() if value}
