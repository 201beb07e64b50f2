"""One module for each format of still picture, or a row of `general`, with the two functions of `Codec`."""

from importlib import import_module
from pathlib import Path
from typing import Protocol, cast

import numpy as np

from inpaint.media.kinds import Format
from inpaint.media.picture import Still

_MODULES = {
    Format.PNG: "png",
    Format.JPEG: "jpeg.codec",
    Format.TIFF: "tiff.codec",
    Format.WEBP: "webp",
    Format.AVIF: "avif",
    Format.HEIF: "heif",
    Format.BMP: "bmp",
    Format.GIF: "gif",
    Format.PNM: "pnm",
    Format.FITS: "fits",
}


class Codec(Protocol):
    def read(self, path: Path, max_pixels: int) -> Still:
        """Return the pixels as stored, not yet turned upright."""

    def write(self, path: Path, still: Still, changed: np.ndarray, lossless: bool) -> list[str]:
        """Write pixels that are as stored, and already reduced to what the format holds. Return warnings.

        ``changed`` is an (H, W) mask of the pixels that differ from the file they were read from.
        """


def codec_of(format: Format) -> Codec:
    """Each is imported only when it is needed: a JPEG should not wait for the TIFF library."""
    if format in _MODULES:
        return cast(Codec, import_module(f"{__name__}.{_MODULES[format]}"))
    from inpaint.media.formats.general import ROUTES

    return ROUTES[format]
