"""The background of a mask whose labels do not lie on black."""

import numpy as np

from inpaint.masks.copies import sample
from inpaint.media.picture import full_scale

_BLACK = 0.1  # of the full scale, in every channel
_NOISE = 0.06  # of the full scale: a codec's, on a flat colour
_SOME, _MOST = 0.1, 0.75  # shares of the picture's edge
_LEAST_FLAT = 0.5  # share of the pixels that are like the next; a photo or a gradient has fewer


def background_of(colors: np.ndarray, *, is_lossy: bool) -> tuple[np.ndarray | None, str | None]:
    """The colour that holds most of the edge of (H, W, C) ``colors``, and words for any doubt about it.

    None where the darkest is the background, as is usual: in black and white, or if black reaches the edge.
    """
    if colors.dtype.kind != "u" or min(colors.shape[:2]) < 3:
        return None, None
    top = full_scale(colors.dtype)
    noise = _NOISE * top * is_lossy
    edge = np.concatenate([colors[0], colors[-1], colors[:, 0], colors[:, -1]])
    found, counts = np.unique(edge, axis=0, return_counts=True)
    background, pixels = found[counts.argmax()], sample(colors)
    is_like = np.abs(pixels - background).max(axis=1) <= noise
    others, is_black = pixels[~is_like], pixels.max(axis=1) < _BLACK * top
    if np.ptp(pixels, axis=1).max() <= noise:  # grey, in which only a level between others stands out as one
        if not len(others) or not others.min() < background[0] < others.max() or not is_like.mean() > 0.5:
            return None, None
    elif (edge.max(axis=1) < _BLACK * top).mean() > _SOME:
        return None, None
    elif is_black.any() and (is_lossy or _are_shades(pixels, background, _NOISE * top)):
        return (
            None,
            "has black inside a colour. The colour was taken as the hole, and black as the background",
        )
    if (
        np.abs(np.diff(colors[len(colors) // 2 :: -4].astype(float), axis=1)).max(axis=2) <= noise
    ).mean() < _LEAST_FLAT:
        return None, None
    holds_edge = (np.abs(edge.astype(float) - background).max(axis=1) <= noise).mean() > _MOST
    if holds_edge and is_like.mean() > 0.5 and not is_black.any():
        return background, None
    named = ",".join(map(str, background))
    return background, f"has no plain background. All but its colour {named} was taken as the hole"


def _are_shades(pixels: np.ndarray, color: np.ndarray, tolerance: float) -> bool:
    hue = color / np.linalg.norm(color)
    return bool(np.abs(pixels - np.outer(pixels @ hue, hue)).max() <= tolerance)
