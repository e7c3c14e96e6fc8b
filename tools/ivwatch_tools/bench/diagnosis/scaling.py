"""How the time and memory of `ivwatch diagnose` grow with the number of curves."""

import contextlib
import os
import tempfile
import time
import tracemalloc
from pathlib import Path

from ivwatch_tools.bench.data import data_path
from ivwatch_tools.cli import main

CURVES = 2000


def growth() -> dict[str, float]:
    """Ten times the curves over once: the ratios of time and of peak Python heap."""
    heading, *rows = data_path("sandia-outdoor/curves.csv").read_text().splitlines()
    seconds, peaks = [], []
    with tempfile.TemporaryDirectory() as folder:
        early, curves = Path(folder, "early.csv"), Path(folder, "curves.csv")
        early.write_text("\n".join([heading, *rows[:50]]))
        _diagnose(early, early)  # loads the modules
        for times in (1, 10):
            curves.write_text("\n".join([heading, *rows[:CURVES] * times]))
            started = time.process_time()
            _diagnose(curves, early)
            seconds.append(time.process_time() - started)
            tracemalloc.start()
            _diagnose(curves, early)
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
    return {"time": seconds[1] / seconds[0], "memory": peaks[1] / peaks[0]}


def _diagnose(curves: Path, early: Path) -> None:
    with open(os.devnull, "w") as nowhere, contextlib.redirect_stdout(nowhere):
        main(["diagnose", str(curves), "--commission", str(early), "--json"])
