"""One module for each format of still picture, or a row of `general`, with the two functions of `Codec`."""

from pathlib import Path
from typing import Protocol

import numpy as np

from inpaint.media.kinds import Format
from inpaint.media.picture import Still


class Codec(Protocol):
    def read(self, path: Path, max_pixels: int) -> Still:
        """Return the pixels as stored, not yet turned upright."""

    def write(self, path: Path, still: Still, changed: np.ndarray, lossless: bool) -> list[str]:
        """Write pixels that are as stored, and already reduced to what the format holds. Return warnings.

        ``changed`` is an (H, W) mask of the pixels that differ from the file they were read from.
        """


def codec_of(format: Format) -> Codec:
    """Each is imported only when it is needed: a JPEG should not wait for the TIFF library."""
    match format:
        case Format.PNG:
            from inpaint.media.formats import png

            return png
        case Format.JPEG:
            from inpaint.media.formats.jpeg import codec as jpeg

            return jpeg
        case Format.TIFF:
            from inpaint.media.formats.tiff import codec as tiff

            return tiff
        case Format.WEBP:
            from inpaint.media.formats import webp

            return webp
        case Format.AVIF:
            from inpaint.media.formats import avif

            return avif
        case Format.HEIF:
            from inpaint.media.formats import heif

            return heif
        case Format.BMP:
            from inpaint.media.formats import bmp

            return bmp
        case Format.GIF:
            from inpaint.media.formats import gif

            return gif
        case Format.PNM:
            from inpaint.media.formats import pnm

            return pnm
        case Format.FITS:
            from inpaint.media.formats import fits

            return fits
        case _:
            from inpaint.media.formats.general import ROUTES

            return ROUTES[format]
