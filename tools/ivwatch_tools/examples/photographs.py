"""Drawn electroluminescence pictures of one module, when new and with cracked cells."""

import io
from collections.abc import Iterator

import numpy as np
from PIL import Image

_ROWS, _COLUMNS, _PITCH, _BORDER = 6, 10, 60, 50
_GLOW, _DARK, _NOISE = 160, 15, 4


def photograph_files() -> Iterator[tuple[str, bytes]]:
    rows, y = np.divmod(np.arange(_ROWS * _PITCH)[:, None], _PITCH)
    columns, x = np.divmod(np.arange(_COLUMNS * _PITCH), _PITCH)
    gaps = (x == 0) | (y == 0) | (x == _PITCH - 1) | (y == _PITCH - 1)
    cracked = (rows == 2) & (columns == 6) & (x < y)
    cracked |= (rows == 3) & (columns == 3) & (x < _PITCH / 3)
    cracked |= (rows == 1) & (columns == 2) & (x + y < 0.7 * _PITCH)
    random = np.random.default_rng(3)
    for name, dark in (("new.jpg", gaps), ("after.jpg", gaps | cracked)):
        grey = np.pad(np.where(dark, _DARK, _GLOW), _BORDER, constant_values=_DARK)
        pixels = (grey + random.normal(0, _NOISE, grey.shape)).clip(0, 255).astype(np.uint8)
        picture = io.BytesIO()
        Image.fromarray(pixels).save(picture, "JPEG", quality=90)
        yield name, picture.getvalue()
