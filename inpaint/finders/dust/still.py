"""Dust in one picture, sought at each size at which it may have the scale that the network knows."""

from dataclasses import replace
from functools import partial

import numpy as np

from inpaint.core.threads import Tick, report_between
from inpaint.finders.dust.cracks import cracks_in
from inpaint.finders.dust.marks import marks
from inpaint.finders.dust.odds import log_odds
from inpaint.finders.dust.settings import DustSettings
from inpaint.vision.resample import enlarged, halved_mask, reduced

_LEAST_SIDE = 120  # pixels; a smaller copy shows too little of the scene
_TRUSTED_SIDE = 700  # pixels, on the long side; reduced further, a scene's own details look like dust
_TRUSTED_DPI = 900  # the same, for a piece cut from a fine scan
_PRINT_PIXELS = 6e6  # in a larger copy, cracks are too wide to be known
_PRINT_SIDE = 400  # pixels, on the long side; reduced further, a face's own lines look like cracks


def still_dust(picture: np.ndarray, dpi: float, settings: DustSettings, tick: Tick) -> np.ndarray:
    """The (H, W) dust of 8-bit RGB ``picture``. ``dpi`` is 0 if it is not known."""
    sizes, small = {1: picture}, picture
    while min(small.shape[:2]) >= 2 * _LEAST_SIDE:
        small = sizes[2 * max(sizes)] = reduced(small, 2)
    if picture.shape[0] * picture.shape[1] > settings.most_pixels and len(sizes) > 1:
        del sizes[1]
    shares = np.cumsum([0, *(each.size for each in sizes.values())])
    shares = shares / shares[-1]
    missing, seen = np.zeros(picture.shape[:2], bool), None
    for (factor, small), start, end in zip(sizes.items(), shares, shares[1:], strict=False):
        is_trusted = factor == 1 or max(small.shape) >= _TRUSTED_SIDE or dpi / factor >= _TRUSTED_DPI
        odds = log_odds(small, partial(report_between, tick, start, end))
        if settings.finds_cracks and small.shape[0] * small.shape[1] <= _PRINT_PIXELS:
            cracks = cracks_in(small, odds[0], seen, is_wary=factor > 1 and max(small.shape) < _PRINT_SIDE)
            missing |= enlarged(cracks, factor, picture.shape)
            seen = cracks if seen is None else seen | cracks
        found = marks(small, odds, settings if is_trusted else replace(settings, clean_bar=np.inf), seen)
        if found.any():
            missing |= enlarged(found, factor, picture.shape)
        seen = halved_mask(found if seen is None else found | seen)
    return missing
