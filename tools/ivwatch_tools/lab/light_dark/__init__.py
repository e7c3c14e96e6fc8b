"""Indicators from a light and a dark curve: the method, and `ivwatch lab light-dark`."""

from ivwatch_tools.lab.light_dark.method import LightDark, light_dark

__all__ = ["LightDark", "light_dark"]
