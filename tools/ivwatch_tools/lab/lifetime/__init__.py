"""The time to a chosen loss: the method, and `ivwatch lab lifetime`."""

from ivwatch_tools.lab.lifetime.method import Lifetime, lifetime

__all__ = ["Lifetime", "lifetime"]
