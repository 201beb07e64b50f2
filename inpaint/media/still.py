"""Still pictures to and from disk."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from inpaint.core.choices import MAX_PIXELS
from inpaint.core.errors import InputError
from inpaint.media.adapt import CAPACITIES, adapt, dropped_warnings, holds_exactly
from inpaint.media.exif import to_display, to_stored
from inpaint.media.formats import codec_of
from inpaint.media.kinds import Format, decoding, format_of, format_of_suffix
from inpaint.media.picture import Still

__all__ = ["MAX_PIXELS", "Still", "check_still_output", "read_still", "write_still"]


def read_still(path: Path, max_pixels: int = MAX_PIXELS) -> Still:
    """Read a picture of any known format, turned upright. Its size is checked before it is decoded."""
    format = format_of(path)
    if format not in CAPACITIES:
        raise InputError(f"{path} is a {format} file where a picture is needed.")
    with decoding(path, format):
        return upright(codec_of(format).read(path, max_pixels))


def check_still_output(path: Path, still: Still, format: Format | None, lossless: bool) -> Format:
    """Return the format to write, by default the suffix's, or refuse one that could not take the picture."""
    format = format or format_of_suffix(path)
    if format is None or format not in CAPACITIES:
        raise InputError(f"{path} does not name a picture format. Use a suffix such as .png, .jpg or .tif.")
    capacity = CAPACITIES[format]
    if lossless and not holds_exactly(format, still):
        raise InputError(f"{path}: {format} cannot hold this picture --lossless. Write .png or .tif.")
    if max(still.pixels.shape[:2]) > capacity.largest_side:
        raise InputError(f"{path}: {format} ends at {capacity.largest_side:,} pixels a side. Write .png.")
    if format is Format.HEIF:
        from inpaint.media.formats.heif import library

        library(path)
    if format is Format.FITS:
        from inpaint.media.formats import fits

        fits.library(path)
    return format


def write_still(
    path: Path,
    still: Still,
    *,
    changed: np.ndarray | None = None,
    format: Format | None = None,
    lossless: bool = False,
) -> list[str]:
    """Write an upright picture straight to ``path``, and return warnings about what could not be kept.

    ``changed`` (H, W) marks the pixels that differ from the file that ``still`` was read from. With it, a
    JPEG keeps its other blocks and a palette its other indices exactly.
    """
    format = check_still_output(path, still, format, lossless)
    warnings = dropped_warnings(still.dropped)
    if format is not still.format:
        still, losses = adapt(still, format)
        warnings += losses
    return warnings + codec_of(format).write(path, *as_stored(still, changed), lossless)


def upright(stored: Still) -> Still:
    """The picture turned as a viewer shows it, in an array that is contiguous and can be changed."""
    shown = to_display(stored.pixels, stored.metadata.orientation)
    return replace(stored, pixels=np.require(shown, requirements=("C", "W")))


def as_stored(still: Still, changed: np.ndarray | None) -> tuple[Still, np.ndarray]:
    """The picture and its mask turned back to the file's own orientation, with any palette up to date."""
    changed = np.ones(still.pixels.shape[:2], bool) if changed is None else changed
    pixels, changed = (to_stored(array, still.metadata.orientation) for array in (still.pixels, changed))
    palette = still.palette and still.palette.updated(pixels, changed)
    return replace(still, pixels=pixels, palette=palette), changed
