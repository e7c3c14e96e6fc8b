"""The table of commands, in the order of `--help`.

A command is a module with `add_options(parser)` and `run(arguments)`. It is imported only when the
command line names it. Its own `--help` imports it too, so it imports whatever needs pvlib, pandas
or the like inside the function that uses it.
"""

import importlib
from types import ModuleType

COMMANDS = {
    "demo": "run the firmware through commissioning and three faults",
    "examples": "write the simulated files that the docs use",
    "diagnose": "judge the I-V curves in files or folders",
    "simulate": "run the firmware on a simulated array",
    "model": "learn the power model from a logger's file, and report losses",
    "bench": "measure the published figures; takes some minutes",
    "scan": "list the boards on a bus",
    "status": "show a board's power, verdicts and alarms",
    "sweep": "sweep now, show the curves and save them as a table",
    "events": "list a board's event log",
    "config": "show or change a board's settings",
    "commission": "show how far a board has learned its array",
    "report": "write the customer's page for a board, or rank a fleet",
    "collect": "poll many boards into SQLite or PostgreSQL, and publish them",
    "thin": "reduce a database's old readings to daily values",
    "dashboard": "serve live pages over what 'collect' has stored",
    "plant": "start a simulated plant, with its collector and dashboard",
    "flash": "compile the firmware and put it on a board",
    "selftest": "check and measure the firmware on a built-in module",
}

LAB_METHODS = {
    "light-dark": "indicators from a light and a dark curve, and the mode of damage",
    "power-loss": "a degradation curve from a series of dark curves",
    "two-diode": "fit the two-diode model to dark curves",
    "lifetime": "the time to a loss, from columns hours, power, module and temp_c",
    "arrhenius": "life against temperature, from columns hours, event, count, temp_c",
    "stc": "power at standard test conditions, with its uncertainty",
    "assess": "every test of one module that a folder has data for",
    "el": "inactive area, from an electroluminescence photograph",
}


def command_module(name: str) -> ModuleType:
    """Its `run` prints the results and returns the exit code."""
    return importlib.import_module(f"{__name__}.{name.replace('-', '_')}")


def lab_method_module(name: str) -> ModuleType:
    """Its `run` returns a `LabResult`, which `commands.lab` shows."""
    return importlib.import_module(f"ivwatch_tools.lab.{name.replace('-', '_')}.command")
