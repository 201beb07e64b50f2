"""One boolean mask from a mask saved in any way."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from inpaint.core.errors import InputError
from inpaint.masks.copies import brightest, has_tones, looks_like_photo, sample
from inpaint.masks.levels import LARGEST_LABEL, mask_from_levels
from inpaint.media.contents import Kind, kind_of
from inpaint.media.kinds import Format
from inpaint.media.palette import Palette
from inpaint.media.picture import full_scale
from inpaint.media.still import MAX_PIXELS, read_still

_WHITE = 0.9  # of the full scale, in every channel
_COLOURED = 0.15  # of the full scale, between a pixel's channels: more than a JPEG's noise


@dataclass(frozen=True)
class Drawing:
    missing: np.ndarray
    is_settled: bool = False  # it can be meant in only one way, so --invert-mask leaves it alone
    tones: np.ndarray | None = None  # its (H, W, C) colours, if it might be a picture and not a mask


def read_drawing(path: Path, max_pixels: int = MAX_PIXELS) -> Drawing:
    """Read a picture as an upright (H, W) mask, or an array as a mask of its own shape."""
    kind = kind_of(path)
    if kind is Kind.CLIP:
        raise InputError(f"{path} is a clip, which can only mask another clip. Give a picture.")
    if kind is Kind.ARRAY:
        from inpaint.media.array import read_array

        return Drawing(mask_from_levels(read_array(path, max_pixels).values))
    still = read_still(path, max_pixels)
    background = _background_label(still.palette) if still.channels == 3 else None
    if background is not None and not _is_colour_on_white(still.pixels):
        return Drawing((still.pixels != background).any(axis=2))
    return drawing_of(still.as_light().pixels, is_lossy=still.subsampled or still.format is Format.JPEG)


def _background_label(palette: Palette | None) -> np.ndarray | None:
    """The darkest colour of a palette whose colours name objects: two, or a few of different hues."""
    if palette is None:
        return None
    used = np.zeros(256, bool)
    used[palette.indices] = True
    colors = palette.colors[used[: len(palette.colors)]].astype(int)
    if not 2 <= len(colors) <= LARGEST_LABEL:
        return None
    darkest = colors.sum(axis=1).argmin()
    steps = np.delete(colors, darkest, axis=0) - colors[darkest]
    hues = np.unique(2 * steps > steps.max(axis=1, keepdims=True), axis=0)
    return colors[darkest].astype(np.uint8) if len(colors) == 2 or len(hues) > 1 else None


def drawing_of(pixels: np.ndarray, *, is_lossy: bool = False) -> Drawing:
    """Read a picture that is (H, W), or (H, W, C) with alpha last if C is 2 or 4."""
    pixels = np.atleast_3d(pixels)
    has_alpha = pixels.shape[2] in (2, 4)
    colors, alpha = (pixels[..., :-1], pixels[..., -1]) if has_alpha else (pixels, None)
    if alpha is not None and alpha.min() < alpha.max():
        return _layer(colors, mask_from_levels(alpha, is_lossy=is_lossy))
    if alpha is not None and alpha.max() == 0 and np.ptp(brightest(colors).astype(float)) == 0:
        return Drawing(np.zeros(alpha.shape, bool))
    tones = colors if has_tones(colors) else None
    if _is_colour_on_white(colors):
        return Drawing(mask_from_levels(brightest(colors.max() - colors), is_lossy=is_lossy), True, tones)
    return Drawing(mask_from_levels(brightest(colors), is_lossy=is_lossy), False, tones)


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
