"""Dust in one picture, sought at each size at which it may have the scale that the network knows."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from inpaint.core.threads import Tick, report_between
from inpaint.masks.find.dust.marks import marks
from inpaint.masks.find.dust.odds import log_odds
from inpaint.masks.find.dust.settings import DustSettings
from inpaint.masks.find.dust.sizes import enlarged, halved_mask, reduced

_MOST_PIXELS = 10_000_000  # a larger scan is looked at from half its size on, unless its dust is very fine
_PROBE = 320  # pixels; the side of each of the nine pieces that tell whether it is
_FINE_SHARE = 0.4  # of the dust in those pieces, that must be lost at half the size
_LEAST_SIDE = 120  # pixels; a smaller copy shows too little of the scene
_TRUSTED_SIDE = 700  # pixels, on the long side; reduced further, a scene's own details look like dust
_TRUSTED_DPI = 900  # the same, for a piece cut from a fine scan


def still_dust(picture: np.ndarray, dpi: float, settings: DustSettings, tick: Tick) -> np.ndarray:
    """The (H, W) dust of 8-bit RGB ``picture``. ``dpi`` is 0 if it is not known."""
    sizes, small = {1: picture}, picture
    while min(small.shape[:2]) >= 2 * _LEAST_SIDE:
        small = sizes[2 * max(sizes)] = reduced(small, 2)
    is_large = picture.shape[0] * picture.shape[1] > _MOST_PIXELS and len(sizes) > 1
    if is_large and not _has_fine_dust(picture, settings):
        del sizes[1]
    shares = np.cumsum([0, *(each.size for each in sizes.values())])
    shares = shares / shares[-1]
    missing, seen = np.zeros(picture.shape[:2], bool), None
    for (factor, small), start, end in zip(sizes.items(), shares, shares[1:], strict=False):
        is_trusted = factor == 1 or max(small.shape) >= _TRUSTED_SIDE or dpi / factor >= _TRUSTED_DPI
        odds = log_odds(small, partial(report_between, tick, start, end))
        found = marks(small, odds, settings if is_trusted else replace(settings, clean_bar=math.inf), seen)
        if found.any():
            missing |= enlarged(found, factor, picture.shape)
        seen = halved_mask(found if seen is None else found | seen)
    return missing


def _has_fine_dust(picture: np.ndarray, settings: DustSettings) -> bool:
    """Whether a sample of a large scan has much dust that halving it would hide."""
    tops, lefts = ((np.array([1, 3, 5]) * max(side - _PROBE, 0)) // 6 for side in picture.shape[:2])
    sample = np.vstack(
        [np.hstack([picture[top:, left:][:_PROBE, :_PROBE] for left in lefts]) for top in tops]
    )
    half = reduced(sample, 2)
    fine = marks(sample, log_odds(sample), settings)
    unseen = fine & ~enlarged(marks(half, log_odds(half), settings), 2, sample.shape)
    return bool(unseen.sum() > _FINE_SHARE * fine.sum())
