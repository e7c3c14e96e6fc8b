"""A photograph as grey levels from 0 to 1."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

from ivwatch_sim.errors import InputError

Grey = NDArray[np.float32]
MOST_PIXELS, _MOST_BYTES = 64_000_000, 1 << 29
_FEWEST_PIXELS = 16


@dataclass(frozen=True)
class Photograph:
    grey: Grey  # as shares of `full_scale`
    full_scale: int = 255
    clipped: NDArray[np.bool_] | None = None  # where some colour is at the sensor's ceiling
    name: str = ""


def read_photograph(path: Path) -> Photograph:
    _check_header(path)
    cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)  # type: ignore[attr-defined,unused-ignore]
    pixels = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_ANYDEPTH | cv2.IMREAD_ANYCOLOR)
    if pixels is None:
        raise InputError(f"{path}: the picture is damaged")
    if pixels.dtype not in (np.uint8, np.uint16):
        raise InputError(f"{path}: its pixels are {pixels.dtype}; save it with 8 or 16 bits")
    full_scale = 255 if pixels.dtype == np.uint8 else 65_535
    brightest = pixels.max(axis=2) if pixels.ndim == 3 else pixels
    # A 10- to 14-bit sensor's ceiling lies below that of its 16-bit file.
    top = int(brightest.max())
    ceiling = top >= 0.995 * (2 ** max(top.bit_length(), 8) - 1)
    # An infrared camera's colours mean nothing, so they count alike.
    grey = pixels[..., :3].mean(axis=2, dtype=np.float32) if pixels.ndim == 3 else pixels
    clipped = brightest == top if ceiling else None
    return Photograph(
        (grey / np.float32(full_scale)).astype(np.float32), full_scale, clipped, str(path)
    )


def _check_header(path: Path) -> None:
    too_large = InputError(f"{path}: larger than the limit of {MOST_PIXELS // 10**6} megapixels")
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'not a regular' if path.exists() else 'no such'} file")
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(path, formats=("PNG", "TIFF", "JPEG")) as header,
        ):
            width, height = header.size
            if width * height > MOST_PIXELS or path.stat().st_size > _MOST_BYTES:
                raise too_large
            if header.format != "TIFF":
                header.load()  # OpenCV would fill the rest of a file that is cut short with grey
    except Image.DecompressionBombError:
        raise too_large from None
    except UnidentifiedImageError:
        raise InputError(f"{path}: not a PNG, TIFF or JPEG picture") from None
    except (OSError, SyntaxError) as error:
        raise InputError(f"{path}: the picture is damaged or unreadable: {error}") from None
    if min(width, height) < _FEWEST_PIXELS:
        raise InputError(f"{path}: {width} by {height} pixels is too small")
