"""A degradation curve from dark curves: the method, and `ivwatch lab power-loss`."""

from ivwatch_tools.lab.power_loss.method import PowerLoss, power_loss

__all__ = ["PowerLoss", "power_loss"]
