"""Masks that are really pictures: a copy of the photo, painted or erased where the hole is."""

from functools import reduce

import numpy as np

from inpaint.media.picture import rescale

_SAMPLES = 50_000  # pixels on which a picture is judged
_TONES = (0.15, 0.85)  # of a picture's own range: a mask has little between these
_SOME_TONES, _MANY_TONES = 0.02, 0.35  # shares of the pixels: enough to compare by, and a photo's
_MOST_BLANK = 0.1  # share of a photo at its lowest level; around a soft brush there is more
_FEWEST_LEVELS = 8  # of a photo
_SAME, _PAINTED = 3, 12  # levels of 255: two JPEG decoders differ by the first, and paint by the second
_MOST_UNCLEAR = 0.3  # share of the differences that may lie between those two


def brightest(colors: np.ndarray) -> np.ndarray:
    """The highest of the last axis, plane by plane, which is far quicker than reducing it."""
    return reduce(np.maximum, np.moveaxis(colors, -1, 0))


def sample(colors: np.ndarray) -> np.ndarray:
    """Some of the pixels of (..., C) ``colors``, as (N, C) floats."""
    pixels = colors.reshape(-1, colors.shape[-1])
    return np.nan_to_num(pixels[:: len(pixels) // _SAMPLES + 1].astype(float))


def has_tones(colors: np.ndarray) -> bool:
    return len(np.unique(brightest(sample(colors)))) > _FEWEST_LEVELS


def looks_like_photo(colors: np.ndarray) -> bool:
    levels = _relative(sample(colors))
    return (
        has_tones(colors)
        and _is_tone(levels).mean() > _MANY_TONES
        and (levels < 1 / 255).mean() < _MOST_BLANK
    )


def differences_from(original: np.ndarray, copy: np.ndarray) -> np.ndarray | None:
    """By how many levels of 255 each pixel differs, if the (H, W, C) ``copy`` shows the same picture."""
    if original.shape[:2] != copy.shape[:2]:
        return None
    before, after = (rescale(each, np.uint8) for each in (original, copy))
    pixels = sample(before)
    telling = _is_tone(_relative(pixels))  # black and white would agree with a mask too
    if telling.mean() < _SOME_TONES:
        return None
    distance = brightest(np.maximum(before, after) - np.minimum(before, after))
    agrees = sample(distance[..., None])[telling] < min(_PAINTED, _TONES[0] * np.ptp(brightest(pixels)))
    return distance if agrees.mean() > 0.5 and distance.max() > _SAME else None


def painted_part(distance: np.ndarray) -> np.ndarray | None:
    """None if the paint cannot be told from the noise of a lossy format."""
    changed = distance > _SAME
    is_clear = np.count_nonzero(changed & (distance <= _PAINTED)) <= _MOST_UNCLEAR * np.count_nonzero(changed)
    return changed if is_clear else None


def _relative(pixels: np.ndarray) -> np.ndarray:
    levels = brightest(pixels)
    return (levels - levels.min()) / (np.ptp(levels) or 1)


def _is_tone(levels: np.ndarray) -> np.ndarray:
    return (levels > _TONES[0]) & (levels < _TONES[1])
