"""A curve drawn in characters, for a terminal."""

from collections.abc import Sequence

import numpy as np

_COLUMNS, _ROWS = 64, 14


def text_plot(*curves: tuple[Sequence[float], Sequence[float], str]) -> str:
    """Each curve is volts, amperes and its character; later ones are drawn on top."""
    drawn = [(np.array(v), np.array(i), mark) for v, i, mark in curves if len(v)]
    volts = max(float(v.max()) for v, _, _ in drawn) or 1.0
    amps = max(float(i.max()) for _, i, _ in drawn) or 1.0
    grid = [[" "] * _COLUMNS for _ in range(_ROWS)]
    for v, i, mark in drawn:
        places = np.linspace(0, len(v) - 1, 600)
        columns = np.interp(places, range(len(v)), v) / volts * (_COLUMNS - 1)
        rows = (1 - np.interp(places, range(len(v)), i) / amps) * (_ROWS - 1)
        for row, column in zip(rows.round().astype(int), columns.round().astype(int), strict=True):
            grid[row][column] = mark
    labels = [f"{amps:.2f} A", *[""] * (_ROWS - 2), "0"]
    lines = [
        f"{label:>8} |{''.join(row)}".rstrip() for label, row in zip(labels, grid, strict=True)
    ]
    return "\n".join([*lines, " " * 9 + "+" + "-" * _COLUMNS, f"{'0':>11}{f'{volts:.1f} V':>63}"])
