"""Finished images: their files and their scores."""

import os
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import rgba, size_of
from ._render import Rendering
from ._scene import Path
from ._warning import warn

Image = Rendering | ArrayLike


@dataclass(frozen=True)
class Comparison:
    """What `compare` found, under the names of `midline compare --json`."""

    rmse: float
    """The root mean square error over red, green and blue, in linear light."""
    psnr: float
    """In decibels, for a peak of 1. Infinite if the colours are the same."""
    max_error: float
    """The largest error of any pixel's red, green or blue, in linear light."""
    ssim: float
    """The mean structural similarity of the sRGB images. The best is 1."""
    flip: float
    """The mean LDR-FLIP. The best is 0."""
    max_alpha_error: float
    """The largest error of any pixel's alpha, which no other figure looks at."""
    hints: dict[str, str]
    """Common mistakes that would explain much of the difference: a message for each kind."""


def compare(reference: Image, test: Image) -> Comparison:
    """Scores an image against a reference of the same size.

    Each is a `Rendering`, or an array of H×W, H×W×3 or H×W×4. Floats are read as in an EXR: linear,
    with premultiplied alpha. Integers are read as in a PNG: sRGB, with straight alpha.
    """
    return Comparison(**_native.compare(_plain("reference", reference), _plain("test", test)))


def save(path: Path, image: Image) -> None:
    """Writes a `.png`, `.jpg`, `.exr` or `.npy` of an image, read as `compare` reads it."""
    recipe = image.recipe if isinstance(image, Rendering) else ""
    _native.save(os.fspath(path), _plain("image", image), recipe)


def load(path: Path) -> NDArray[np.float32]:
    """Reads a PNG or an EXR as H×W×4: linear RGBA with premultiplied alpha."""
    (width, height), pixels, warnings = _native.load(os.fspath(path))
    warn(warnings)
    return np.frombuffer(pixels, np.float32).reshape(height, width, 4)


def _plain(name: str, image: Image) -> tuple[tuple[int, int], bytes]:
    pixels = rgba(name, image.color if isinstance(image, Rendering) else image)
    if pixels.dtype == np.float32:
        return size_of(pixels), pixels.tobytes()
    levels = np.arange(65536) / 65535
    curve = np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)
    indices = pixels.astype(np.uint16, copy=False)
    alpha = indices[..., 3:].astype(np.float32) / np.float32(65535)
    linear = np.dstack([curve.astype(np.float32)[indices[..., :3]] * alpha, alpha])
    return size_of(linear), linear.tobytes()
