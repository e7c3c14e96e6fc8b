"""Talking to boards over Modbus, one or many."""
