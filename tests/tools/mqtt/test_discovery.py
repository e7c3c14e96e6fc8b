"""What Home Assistant makes of the messages.

The rules are those of its source (components/mqtt: discovery.py, schemas.py, const.py, sensor.py,
binary_sensor.py, and MQTT_ATTRIBUTES_BLOCKED; components/energy/validate.py), of its page on the
MQTT sensor, and of its developers' pages on the sensor and binary sensor entities.
"""

import json
import math
import re
from itertools import product

import pytest
from jinja2 import StrictUndefined
from jinja2.sandbox import ImmutableSandboxedEnvironment

from ivwatch.diagnosis.advice import ADVICE, describe
from ivwatch.diagnosis.messages import messages
from ivwatch_tools.device.readout import Readout
from ivwatch_tools.fleet.mqtt.energy import Meter
from ivwatch_tools.fleet.mqtt.topics import level
from support.modbus import Wired
from support.servers import wait_until

TOPIC = re.compile(r"homeassistant/(\w+)/(?:[a-zA-Z0-9_-]+/)?[a-zA-Z0-9_-]+/config")
COMMON = {"name", "unique_id", "device", "origin", "availability", "availability_mode"}
COMMON |= {"state_topic", "value_template", "json_attributes_topic", "device_class"}
KEYS = {"sensor": COMMON | {"state_class", "unit_of_measurement"}, "binary_sensor": COMMON}
DEVICE_KEYS = {"identifiers", "manufacturer", "model", "name", "serial_number", "sw_version"}
UNITS = {
    "power": {"mW", "W", "kW"},
    "voltage": {"V", "mV", "kV"},
    "current": {"A", "mA"},
    "energy": {"Wh", "kWh", "MWh"},
}
BLOCKED_ATTRIBUTES = {"available", "device_class", "icon", "name", "state", "unique_id"}
LONGEST_STATE = 255
HOSTILE = ["<script>", "a/#", "+", "'; --", "{{ 7*7 }}", "a_2f_23", "a/+", "A/#", "", "_", "ü\0$"]
TEMPLATES = ImmutableSandboxedEnvironment(undefined=StrictUndefined)


def entities(heard):
    """By unique id: each configuration that Home Assistant would take, with its state."""
    found = {}
    for topic in filter(lambda topic: topic.startswith("homeassistant/"), heard):
        component, config = TOPIC.fullmatch(topic)[1], json.loads(heard[topic])
        assert set(config) <= KEYS[component] and config["unique_id"] not in found
        assert set(config["device"]) <= DEVICE_KEYS and config["device"]["identifiers"]
        assert {"name"} <= set(config["origin"]) <= {"name", "sw_version", "support_url"}
        assert config["availability_mode"] == "all"
        assert [heard[each["topic"]] for each in config["availability"]] == ["online"] * 2
        assert not set("+#\0") & set(config["state_topic"])
        payload = json.loads(heard[config["state_topic"]])
        state = TEMPLATES.from_string(config["value_template"]).render(value_json=payload)
        assert 0 < len(state) <= LONGEST_STATE
        if component == "binary_sensor":
            assert state in ("ON", "OFF")
            config["attributes"] = json.loads(heard[config["json_attributes_topic"]])
            assert not BLOCKED_ATTRIBUTES & set(config["attributes"])
        elif "state_class" in config:
            assert state == "None" or math.isfinite(float(state))  # "None" is "unknown"
            allowed = UNITS.get(config.get("device_class"), {"%"})
            assert config["unit_of_measurement"] in allowed
            is_total = config["state_class"] in ("total", "total_increasing")
            assert is_total == (config.get("device_class") == "energy")
            assert is_total or config["state_class"] == "measurement"
        found[config["unique_id"]] = config | {"state": state}
    return found


@pytest.fixture
def discovered(broker, listen, publisher):
    def run(*statuses):
        listener = listen(broker.port)
        publisher(broker.url).publish({("P", at): each for at, each in enumerate(statuses)})
        wait_until(lambda: listener.collector() == "online")
        return entities(listener.last)

    return run


def test_each_input_has_energy_for_the_energy_page_and_a_problem_sensor(discovered, status):
    alarms = [describe("series_resistance", {"added_ohms": 2.5}), describe("lagging", {})]
    first = {"alarms": alarms, "messages": messages(alarms, 0), "energy_wh": 121_700}
    board = status(first | {"name": "East", "watts": 2473.0}, name="Barn")
    found = {key.removeprefix("ivwatch_SIM-0001_"): each for key, each in discovered(board).items()}
    energy, power = found["input1_energy_wh"], found["input1_watts"]
    assert (energy["device_class"], energy["state_class"]) == ("energy", "total_increasing")
    assert (energy["state"], energy["unit_of_measurement"]) == ("121700", "Wh")
    assert (power["name"], power["state"]) == ("Input 1 (East) power", "2473.0")
    assert {each["device"]["name"] for each in found.values()} == {"Barn"}
    problems = [found[f"input{number}_problem"] for number in (1, 2)]
    assert [each["state"] for each in problems] == ["ON", "OFF"]
    assert {each["device_class"] for each in problems} == {"problem"}
    (alarm,) = problems[0]["attributes"]["alarms"]
    assert alarm["action"] == found["input1_action"]["state"] == ADVICE["series_resistance"][1]
    assert found["input1_summary"]["state"].startswith("Series resistance: 2.5 ohm")
    assert "still learning" in found["input2_summary"]["state"]


def test_ac_is_announced_only_as_far_as_a_board_measures_it(discovered, status):
    inverter = Wired(board={"ac_phases": 3})
    inverter.run(40)
    read = Readout(inverter.device).status()
    no_meter = read | {"serial": "B", "ac": read["ac"] | {"energy_wh": None}}
    found = discovered(read, no_meter, status(serial="C"))
    assert {key: float(each["state"]) for key, each in found.items() if "_ac_" in key} == {
        "ivwatch_SIM-0001_ac_watts": read["ac"]["watts"],
        "ivwatch_SIM-0001_ac_energy_wh": read["ac"]["energy_wh"],
        "ivwatch_B_ac_watts": read["ac"]["watts"],
    }


def test_a_stopped_input_is_a_problem_and_long_advice_fits_a_state(discovered, status):
    long = describe("faulty_start", {"sweeps_pct": 90}, "degradation")
    found = discovered(
        status({"state": "fault", "note": "over-temperature", "energy_wh": None}, serial="A"),
        status({"alarms": [long], "messages": messages([long], 0)}, serial="B"),
    )
    assert found["ivwatch_A_input1_problem"]["state"] == "ON"
    assert found["ivwatch_A_input1_energy_wh"]["state"] == "None"
    assert len(found["ivwatch_B_input1_problem"]["attributes"]["action"]) > LONGEST_STATE


def test_names_and_serials_stay_text_and_apart(discovered, status):
    found = discovered(*(status({"name": text}, serial=text, name=text) for text in HOSTILE))
    powers = [each for key, each in found.items() if key.endswith("input1_watts")]
    assert [each["device"].get("serial_number", "") for each in powers] == HOSTILE
    assert all(text in each["name"] for text, each in zip(HOSTILE, powers, strict=True))
    assert len({each["state_topic"] for each in powers}) == len(HOSTILE)
    assert len({tuple(each["device"]["identifiers"]) for each in found.values()}) == len(HOSTILE)
    assert len({each["value_template"] for each in powers}) == 1


def test_no_two_texts_share_a_level():
    texts = ["".join(each) for n in range(5) for each in product("_2f/5-aA ü", repeat=n)]
    assert len(set(map(level, texts))) == len(texts)


@pytest.mark.parametrize(
    ("read", "published"),
    [
        ([None, 0, 500, 0, None, 510], [None, None, 500, 500, 500, 510]),
        ([900, 3, 910, 3, 3, 920], [900, 900, 910, 910, 910, 920]),  # passing nonsense
        ([900, 450, 460, 470, 480, 901], [900, 900, 900, 900, 900, 901]),  # an older saved count
        ([900, 1, 2, 3, 4], [900, 900, 900, 3, 4]),  # its flash was erased
    ],
)
def test_energy_is_never_zero_and_falls_only_for_a_new_meter(read, published):
    assert list(map(Meter().published, read)) == published


def test_the_published_energy_is_the_guarded_one(broker, listen, publisher, status):
    listener, opened, seen = listen(broker.port), publisher(broker.url), []
    for number, energy_wh in enumerate((700, 0, 650, 710)):
        opened.publish({("P", 1): status({"energy_wh": energy_wh}, time=f"round {number}")})
        wait_until(lambda: f"round {number}" in (listener.ending("input1/readings") or ""))  # noqa: B023
        seen.append(json.loads(listener.ending("input1/readings"))["energy_wh"])
    assert seen == [700, 700, 700, 710]
