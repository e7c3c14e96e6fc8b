"""Runs ngspice, and reads what it wrote."""

import subprocess

import numpy as np


def run_ngspice(netlist):
    """The columns that `wrdata` wrote beside the netlist, under its name with `.txt`."""
    done = subprocess.run(
        ["ngspice", "-b", netlist.name], cwd=netlist.parent, capture_output=True, text=True
    )
    said = done.stdout + done.stderr
    assert done.returncode == 0 and "aborted" not in said, said  # it exits with 0 if it gives up
    return np.loadtxt(netlist.with_suffix(".txt")).T


def integral(seconds, values):
    """From the start to each of `seconds`, which ngspice spaces unevenly."""
    return np.append(0, np.cumsum(np.diff(seconds) * (values[1:] + values[:-1]) / 2))


def mean_over(start_s, span_s, seconds, values):
    """`start_s` may be an array."""
    total = integral(seconds, values)
    return (
        np.interp(start_s + span_s, seconds, total) - np.interp(start_s, seconds, total)
    ) / span_s
