"""One boolean mask from a mask saved in any way."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from inpaint.core.errors import InputError
from inpaint.masks.background import background_of
from inpaint.masks.copies import brightest, has_tones, looks_like_photo, sample
from inpaint.masks.levels import LARGEST_LABEL, mask_from_levels, read_levels
from inpaint.media.contents import Kind, kind_of
from inpaint.media.images import is_pillow_image, light_pixels
from inpaint.media.kinds import Format
from inpaint.media.picture import full_scale
from inpaint.media.still import MAX_PIXELS, read_still

_WHITE = 0.9  # of the full scale, in every channel
_COLOURED = 0.15  # of the full scale, between a pixel's channels: more than a JPEG's noise


@dataclass(frozen=True)
class Drawing:
    missing: np.ndarray
    is_settled: bool = False  # it can be meant in only one way, so --invert-mask leaves it alone
    tones: np.ndarray | None = None  # its (H, W, C) colours, if it might be a picture and not a mask
    reading: str | None = None  # how it was read, if it could be meant otherwise. The words follow its name


def read_drawing(path: Path, max_pixels: int = MAX_PIXELS) -> Drawing:
    """Read a picture as an upright (H, W) mask, or an array as a mask of its own shape."""
    kind = kind_of(path)
    if kind is Kind.CLIP:
        raise InputError(f"{path} is a clip, which can only mask another clip. Give a picture.")
    if kind is Kind.ARRAY:
        from inpaint.media.array import read_array

        return _of_levels(read_array(path, max_pixels).values)
    still = read_still(path, max_pixels)
    is_lossy = still.subsampled or still.format is Format.JPEG
    return drawing_of(still.as_light().pixels, is_lossy=is_lossy, is_indexed=still.palette is not None)


def drawing_given(given: Any) -> Drawing:
    """Read a Pillow image or an array as its file would be read."""
    if is_pillow_image(given):
        return drawing_of(light_pixels(given), is_lossy=given.format == "JPEG", is_indexed=given.mode == "P")
    values = np.asarray(given)
    if values.dtype.kind not in "buif" or not values.size:
        raise InputError(
            f"The mask has type {values.dtype} and shape {values.shape}. Give booleans, true in the hole."
        )
    return _of_levels(values)


def _of_levels(levels: np.ndarray, *, is_lossy: bool = False) -> Drawing:
    missing, reading = read_levels(levels, is_lossy=is_lossy)
    return Drawing(missing, reading=reading)


def drawing_of(pixels: np.ndarray, *, is_lossy: bool = False, is_indexed: bool = False) -> Drawing:
    """Read a picture that is (H, W), or (H, W, C) with alpha last if C is 2 or 4."""
    pixels = np.atleast_3d(pixels * np.uint8(255) if pixels.dtype == bool else pixels)
    has_alpha = pixels.shape[2] in (2, 4)
    colors, alpha = (pixels[..., :-1], pixels[..., -1]) if has_alpha else (pixels, None)
    if alpha is not None and alpha.min() < alpha.max():
        return _layer(colors, mask_from_levels(alpha, is_lossy=is_lossy))
    if alpha is not None and alpha.max() == 0 and np.ptp(brightest(colors).astype(float)) == 0:
        return Drawing(np.zeros(alpha.shape, bool))
    tones = colors if has_tones(colors) else None
    if _is_colour_on_white(colors):
        drawing = _of_levels(brightest(colors.max() - colors), is_lossy=is_lossy)
        return replace(drawing, is_settled=True, tones=tones)
    background, reading = background_of(colors, is_lossy=is_lossy)
    if background is None:
        background = _darkest_label(colors) if is_indexed else None
        if background is None:
            drawing = _of_levels(brightest(colors), is_lossy=is_lossy)
            return replace(drawing, tones=tones, reading=reading or drawing.reading)
    distance = brightest(np.maximum(colors, background) - np.minimum(colors, background))
    is_labelled = not is_lossy and (is_indexed or tones is None)
    drawing = Drawing(distance > 0) if is_labelled else _of_levels(distance, is_lossy=is_lossy)
    return replace(drawing, tones=tones, reading=reading or drawing.reading)


def _darkest_label(colors: np.ndarray) -> np.ndarray | None:
    """Of a palette whose colours name objects: two, or a few of different hues."""
    if colors.shape[2] != 3:
        return None
    codes = np.unique(colors @ np.array([1 << 16, 1 << 8, 1], np.int32))
    used = codes[:, None] >> np.array([16, 8, 0]) & 255
    if not 2 <= len(used) <= LARGEST_LABEL:
        return None
    darkest = used.sum(axis=1).argmin()
    steps = np.delete(used, darkest, axis=0) - used[darkest]
    hues = np.unique(2 * steps > steps.max(axis=1, keepdims=True), axis=0)
    return used[darkest].astype(np.uint8) if len(used) == 2 or len(hues) > 1 else None


def _layer(colors: np.ndarray, opaque: np.ndarray) -> Drawing:
    """The hole is what was painted on a clear layer, in any colour, or what was erased from a photo."""
    paint = colors[opaque]
    if looks_like_photo(paint):
        return Drawing(~opaque, is_settled=True) if opaque.mean() > 0.5 else Drawing(opaque)
    levels = brightest(paint)
    if levels.min() < levels.max() / 8:  # both black and bright
        return Drawing(opaque & (brightest(colors) > levels.max() / 2))
    return Drawing(opaque)


def _is_colour_on_white(colors: np.ndarray) -> bool:
    if colors.shape[2] != 3:
        return False
    top = full_scale(colors.dtype)
    if (sample(colors).min(axis=1) > _WHITE * top).mean() <= 0.5:
        return False
    marks = colors[brightest(colors <= _WHITE * top)]
    return bool(len(marks) and (np.ptp(sample(marks), axis=1) > _COLOURED * top).mean() > 0.5)
