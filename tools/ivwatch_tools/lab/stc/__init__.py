"""Power at standard test conditions: the method, and `ivwatch lab stc`."""

from ivwatch_tools.lab.stc.method import Coefficients, Comparison, Stc, cell_celsius, compare, stc

__all__ = ["Coefficients", "Comparison", "Stc", "cell_celsius", "compare", "stc"]
