"""Life against temperature: the method, and `ivwatch lab arrhenius`."""

from ivwatch_tools.lab.arrhenius.method import Arrhenius, Unit, acceleration_factor, arrhenius

__all__ = ["Arrhenius", "Unit", "acceleration_factor", "arrhenius"]
