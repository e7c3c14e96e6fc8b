"""The collector's readings on an MQTT broker, with Home Assistant's discovery."""

from ivwatch_tools.fleet.mqtt.options import add_mqtt_options, open_publisher

__all__ = ["add_mqtt_options", "open_publisher"]
