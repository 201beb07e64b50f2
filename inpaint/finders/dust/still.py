"""Dust in one picture, sought at each size at which it may have the scale that the network knows."""

from dataclasses import replace
from functools import partial

import numpy as np

from inpaint.core.threads import Tick, report_between
from inpaint.finders.dust.cracks import cracks_in
from inpaint.finders.dust.marks import Verdict, hot_pixels, marks
from inpaint.finders.dust.odds import log_odds
from inpaint.finders.dust.settings import CRACK, SPECKS, DustSettings
from inpaint.vision.resample import enlarged, halved, halved_mask


def still_dust(picture: np.ndarray, dpi: float, settings: DustSettings, tick: Tick) -> Verdict:
    """The dust of 8-bit RGB ``picture``. ``dpi`` is 0 if it is not known."""
    sizes, small = {1: picture}, picture
    while min(small.shape[:2]) >= 2 * SPECKS.least_side:
        small = sizes[2 * max(sizes)] = halved(small)
    if picture.shape[0] * picture.shape[1] > settings.most_pixels and len(sizes) > 1:
        del sizes[1]
    shares = np.cumsum([0, *(each.size for each in sizes.values())])
    parts = (partial(report_between, tick, *shares[at : at + 2] / shares[-1]) for at in range(len(sizes)))
    odds = {factor: log_odds(small, part) for (factor, small), part in zip(sizes.items(), parts, strict=True)}
    taken, doubted = hot_pixels(picture), np.zeros(picture.shape[:2], bool)
    # A wider outline lowers a mark's mean odds, so a higher sensitivity could lose what a lower one finds.
    for each in (settings, DustSettings()) if settings.outline < DustSettings.outline else (settings,):
        seen = None
        for factor, small in sizes.items():
            found = _at_one_size(small, odds[factor], factor, dpi, each, seen)
            for total, part in zip((taken, doubted), found, strict=True):
                if part.any():
                    total |= enlarged(part, factor, picture.shape)
            judged = found.taken | found.doubted
            seen = halved_mask(judged if seen is None else judged | seen)
    return Verdict(taken, doubted & ~taken)


def _at_one_size(
    small: np.ndarray,
    odds: np.ndarray,
    factor: int,
    dpi: float,
    settings: DustSettings,
    seen: np.ndarray | None,
) -> Verdict:
    side = max(small.shape)
    if factor > 1 and side < SPECKS.trusted_side and dpi / factor < SPECKS.trusted_dpi:
        settings = replace(settings, clean_bar=np.inf)
    if not settings.finds_cracks or odds[0].size > CRACK.most_pixels:
        return marks(small, odds, settings, seen)
    cracks = cracks_in(small, odds[0], seen, is_wary=factor > 1 and side < CRACK.least_side)
    judged = cracks.taken | cracks.doubted
    specks = marks(small, odds, settings, judged if seen is None else judged | seen)
    return Verdict(cracks.taken | specks.taken, cracks.doubted | specks.doubted)
