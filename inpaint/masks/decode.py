"""One boolean mask from a mask saved in any way."""

from pathlib import Path

import numpy as np

from inpaint.core.errors import InputError
from inpaint.media.kinds import Kind, kind_of
from inpaint.media.palette import Palette
from inpaint.media.still import MAX_PIXELS, read_still

# No one paints a mask this dark: whole numbers up to here are labels of objects, and all of them are holes.
_LARGEST_LABEL = 32


def read_mask(path: Path, max_pixels: int = MAX_PIXELS) -> np.ndarray:
    """Read a picture as an upright (H, W) mask, or an array as a mask of its own shape."""
    kind = kind_of(path)
    if kind is Kind.CLIP:
        raise InputError(f"{path} is a clip, which can only mask another clip. Give a picture.")
    if kind is Kind.ARRAY:
        from inpaint.media.array import read_array

        return mask_from_levels(read_array(path, max_pixels).values)
    still = read_still(path, max_pixels)
    if still.channels == 3 and (background := _background_label(still.palette)) is not None:
        return (still.pixels != background).any(axis=2)
    return mask_from_pixels(still.as_light().pixels)


def _background_label(palette: Palette | None) -> np.ndarray | None:
    """The darkest colour of a palette whose colours name objects: two, or a few of different hues."""
    if palette is None:
        return None
    used = np.zeros(256, bool)
    used[palette.indices] = True
    colors = palette.colors[used[: len(palette.colors)]].astype(int)
    if not 2 <= len(colors) <= _LARGEST_LABEL:
        return None
    darkest = colors.sum(axis=1).argmin()
    steps = np.delete(colors, darkest, axis=0) - colors[darkest]
    hues = np.unique(2 * steps > steps.max(axis=1, keepdims=True), axis=0)
    return colors[darkest].astype(np.uint8) if len(colors) == 2 or len(hues) > 1 else None


def mask_from_pixels(pixels: np.ndarray) -> np.ndarray:
    """Return the (H, W) hole of a picture that is (H, W), or (H, W, C) with alpha last if C is 2 or 4.

    A pixel counts by its brightest channel. On a partly transparent layer the hole is what was painted,
    in any colour; only where the paint is both black and bright is it the bright part.
    """
    if pixels.ndim == 2:
        return mask_from_levels(pixels)
    has_alpha = pixels.shape[2] in (2, 4)
    levels = pixels[..., 0]
    for channel in range(1, pixels.shape[2] - has_alpha):
        levels = np.maximum(levels, pixels[..., channel])
    if not has_alpha:
        return mask_from_levels(levels)
    alpha = pixels[..., -1]
    if alpha.min() == alpha.max():
        return mask_from_levels(levels) & bool(alpha.max() > 0 or levels.min() < levels.max())
    painted = mask_from_levels(alpha)
    paint = levels[painted]
    if paint.size and paint.min() < paint.max() / 8:
        return painted & (levels > paint.max() / 2)
    return painted


def mask_from_levels(levels: np.ndarray) -> np.ndarray:
    """True where a value is nearer to the array's highest than to its lowest, whatever the scale."""
    if levels.dtype == bool:
        return levels
    if levels.dtype.kind in "fc":
        levels = np.nan_to_num(levels.real, nan=1, posinf=1, neginf=0)
    low, high = levels.min().item(), levels.max().item()
    if levels.dtype.kind == "f":
        return levels >= ((low + high) / 2 if low < high else 0.5)
    if low == high:
        return np.full(levels.shape, high == 1 or high > _LARGEST_LABEL)
    if low == 0 and high <= _LARGEST_LABEL:
        return levels > 0
    return levels >= (low + high + 1) // 2
