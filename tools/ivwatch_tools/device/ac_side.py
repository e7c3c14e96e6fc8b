"""A board's AC readings, from SunSpec's inverter model."""

from ivwatch.comms.inverter import AC_POINTS, INVERTER_MODEL
from ivwatch.comms.layout import decode, size_of
from ivwatch_tools.device.client import Device, Values

_PHASES = {101: "A", 103: "ABC"}


def ac_readings(device: Device) -> Values | None:
    """None from a board that has none. What it does not measure is None too."""
    for model_id, phases in _PHASES.items():
        if model_id in device.model_starts:
            raw = _read(device, device.model_starts[model_id])
            return {key: raw[point] for point, key in AC_POINTS.items()} | {
                "volts": [raw["PhVph" + phase] for phase in phases],
                "amps": [raw["Aph" + phase] for phase in phases],
                "power_factor": None if raw["PF"] is None else raw["PF"] / 100,
            }
    return None


def _read(device: Device, address: int) -> Values:
    """Its scale factors are its own, and follow the points that they scale."""
    points = INVERTER_MODEL[2]
    data = device.bus.read(device.unit, address, sum(size_of(kind) for _, kind, _ in points))
    pieces = {}
    for point in points:
        size = 2 * size_of(point[1])
        pieces[point], data = data[:size], data[size:]
    scales = {
        point[0]: decode(point, pieces[point], {}) for point in points if point[1] == "sunssf"
    }
    return {point[0]: decode(point, piece, scales) for point, piece in pieces.items()}
