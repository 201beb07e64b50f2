"""From the network's odds for each pixel to a decision about each mark.

Dust falls everywhere, and in one scan it is mostly of one tone. So where many light marks are beyond
doubt, a doubtful light one is probably dust too, and where there are none, it is probably the scene's.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from inpaint.finders.dust.settings import DustSettings
from inpaint.vision.components import labelled

_BORDER = 3  # pixels; a line along the picture's edge is a margin or a flaw of cropping
_INNER = (slice(_BORDER, -_BORDER),) * 2
_BACKGROUND = 5  # pixels; the window whose median is the scene without its grain and thin details
_AROUND = (13, 13)  # pixels over which the scene's roughness around a mark is taken
_TOUCHING = np.ones((3, 3), np.uint8)
_SAME = 0.7  # the share of a mark that, if it was seen before, makes it the same mark
_STOUT = 4  # times as long as wide, up to which a mark is a blob
_SLENDEREST = 1.5  # doublings beyond that
_NIGHT = 40  # levels; a picture that is nearly all darker may be of stars
_PLAIN = 0.7  # doublings of the grain, below which a wider fill loses no detail
_HALOED = 24  # pixels; the halo of a smaller mark is lost in the grain
_BLOT = 64  # pixels; a larger blob may well be a bow or a button
_SMALL = 8  # pixels; the area of an everyday speck


@dataclass(frozen=True)
class _Candidates:
    """The marks of one tone. All but the first two arrays have an entry for each."""

    pixels: np.ndarray  # their places in the flattened picture
    owners: np.ndarray  # the mark that each of those belongs to
    area: np.ndarray
    slenderness: np.ndarray  # in doublings of its length over its width, from 0 to `_SLENDEREST`
    odds: np.ndarray  # a mean that favours the mark's core
    roughness: np.ndarray  # of the scene around it, in doublings of the picture's grain


def marks(
    picture: np.ndarray, odds: np.ndarray, settings: DustSettings, seen: np.ndarray | None = None
) -> np.ndarray:
    """The (H, W) dust of 8-bit RGB ``picture``, from the (2, H, W) ``odds`` of light and of dark marks.

    What was ``seen`` at a larger size has a better outline from there, and is no evidence of more dust.
    """
    luma = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)
    detail = cv2.absdiff(luma, cv2.medianBlur(luma, _BACKGROUND))
    missing = np.zeros(luma.shape, bool)
    is_night = np.percentile(luma[::4, ::4], 85) < _NIGHT
    for tone, is_light in zip(odds, (True, False), strict=True):
        found = _candidates(tone, detail, settings.outline, seen)
        # Scratches are mostly light, and so are stars. A thin dark line may be an eyebrow.
        favour = is_light * (settings.slender_gain * found.slenderness - settings.night_cost * is_night)
        is_dust = _are_dust(found, luma.size, favour, settings)
        missing.ravel()[found.pixels[is_dust[found.owners]]] = True
        missing |= _halos(found, is_dust, luma.shape)
    if min(luma.shape) > 2 * _BORDER:  # a mark that reaches the border goes on into it
        missing = np.pad(missing[_INNER], _BORDER, "edge")
    return missing


def _halos(found: _Candidates, is_dust: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The rims that sharpening left around marks on plain ground. The fill would spread them into ghosts."""
    rims = np.zeros(shape, np.uint8)
    chosen = (is_dust & (found.roughness < _PLAIN) & (found.area > _HALOED))[found.owners]
    rims.ravel()[found.pixels[chosen]] = 1
    return cv2.dilate(rims, _TOUCHING).view(bool)


def _candidates(odds: np.ndarray, detail: np.ndarray, outline: float, seen: np.ndarray | None) -> _Candidates:
    region = np.zeros(odds.shape, np.uint8)
    region[_INNER] = odds[_INNER] > outline
    pixels = np.flatnonzero(region.view(bool))
    owners = labelled(region)[0].ravel()[pixels] - 1
    area = np.bincount(owners)
    places = np.divmod(pixels, odds.shape[1])
    spread = sum(
        np.bincount(owners, each**2) / area - (np.bincount(owners, each) / area) ** 2 for each in places
    )
    slenderness = np.log2(
        np.clip(12 * spread / area / _STOUT, 1, 2**_SLENDEREST)
    )  # a line's spread is length²/12

    def around(plane: np.ndarray) -> np.ndarray:
        return np.bincount(owners, cv2.boxFilter(plane, cv2.CV_16U, _AROUND, normalize=False).ravel()[pixels])

    clear = 1 - cv2.dilate(region, _TOUCHING)
    grain = np.percentile(cv2.blur(detail[::4, ::4].astype(np.float32), (5, 5)), 25)
    roughness = np.log2((around(detail * clear) / (around(clear) + 1) + 1) / (grain + 1))
    lead = odds.ravel()[pixels] - outline
    mean = np.bincount(owners, lead**2) / np.bincount(owners, lead) + outline
    depth = np.min(
        [np.minimum(each, side - 1 - each) for each, side in zip(places, odds.shape, strict=True)], 0
    )
    mean[(np.bincount(owners, depth) < 2 * _BORDER * area) & (slenderness > 1)] = -np.inf  # a margin's edge
    if seen is not None:
        mean[np.bincount(owners, lead * seen.ravel()[pixels]) > _SAME * np.bincount(owners, lead)] = -np.inf
    return _Candidates(pixels, owners, area, slenderness, mean, roughness)


def _are_dust(found: _Candidates, size: int, favour: np.ndarray, settings: DustSettings) -> np.ndarray:
    """A large mark among details is asked for more: it is likelier to be one, and dearer to lose."""
    bulk = np.log2(np.maximum(found.area / _SMALL, 1))
    scores = found.odds - np.maximum(found.roughness, 0) * (settings.rough_cost + settings.bulk_cost * bulk)
    scores += favour
    sure = np.count_nonzero(scores > settings.sure) / max(size / 1e6, 1) ** 0.5
    if sure <= settings.dusty_counts[0]:
        is_blot = (found.area > _BLOT) & (found.slenderness == 0)
        return scores > np.maximum(settings.clean_bar, np.where(is_blot, settings.blot_bar, -np.inf))
    return scores > np.interp(sure, settings.dusty_counts, (settings.sure, settings.dusty_bar))
