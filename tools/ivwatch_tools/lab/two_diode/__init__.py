"""The two-diode fit: the method, and `ivwatch lab two-diode`."""

from ivwatch_tools.lab.two_diode.method import TwoDiode, two_diode

__all__ = ["TwoDiode", "two_diode"]
