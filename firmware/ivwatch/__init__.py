"""The ivwatch firmware. It runs unchanged on MicroPython and CPython."""

__version__ = "0.1.0"
