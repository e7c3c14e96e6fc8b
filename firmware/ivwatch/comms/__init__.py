"""Modbus RTU with the SunSpec map, the line console, and who may change what."""
