"""The messages from which Home Assistant makes a device for each board, with its entities."""

from collections.abc import Iterator

from ivwatch import __version__
from ivwatch_tools.device.client import Values
from ivwatch_tools.device.readout import input_label, label
from ivwatch_tools.fleet.mqtt.topics import Topics, level

# The key in the readings, the name, and Home Assistant's device class, state class and unit.
_READINGS = (
    ("watts", "power", "power", "measurement", "W"),
    ("volts", "voltage", "voltage", "measurement", "V"),
    ("amps", "current", "current", "measurement", "A"),
    ("energy_wh", "energy", "energy", "total_increasing", "Wh"),
    # A board saves this one hourly, so a restart can take a little back.
    ("lost_wh", "energy lost", "energy", "total", "Wh"),
    ("power_loss_pct", "power lost", None, "measurement", "%"),
    ("state", "state", None, None, None),
)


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
    for source in status["inputs"]:
        for component, key, name, fields in _entities(topics, serial, source["input"]):
            entity = f"input{source['input']}_{key}"
            own = {"name": f"{input_label(source)} {name}", "unique_id": f"{node}_{entity}"}
            yield f"{topics.discovery}/{component}/{node}/{entity}/config", own | fields | shared


def _entities(topics: Topics, serial: str, number: int) -> Iterator[tuple[str, str, str, Values]]:
    """The templates are fixed text: Home Assistant runs them."""
    for key, name, device_class, state_class, unit in _READINGS:
        fields = _without_blanks(
            state_topic=topics.readings(serial, number),
            value_template=f"{{{{ value_json.{key} }}}}",
            device_class=device_class,
            state_class=state_class,
            unit_of_measurement=unit,
        )
        yield "sensor", key, name, fields
    alarms = topics.alarms(serial, number)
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
