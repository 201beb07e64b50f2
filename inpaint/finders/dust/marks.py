"""From the network's odds for each pixel to a decision about each mark.

Dust falls everywhere, and in one scan it is mostly of one tone. So where many light marks are beyond
doubt, a doubtful light one is probably dust too, and where there are none, it is probably the scene's.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.morphology import dilate
from inpaint.finders.dust.settings import SPECKS, DustSettings
from inpaint.vision.components import labelled

_TOUCHING = np.ones((3, 3), np.uint8)


class Verdict(NamedTuple):
    """Two (H, W) masks."""

    taken: np.ndarray
    doubted: np.ndarray  # too large to take on so little evidence


@dataclass(frozen=True)
class _Candidates:
    """The marks of one tone. All but the first two arrays have an entry for each."""

    pixels: np.ndarray  # their places in the flattened picture
    owners: np.ndarray  # the mark that each of those belongs to
    area: np.ndarray
    odds: np.ndarray  # a mean that favours the mark's core
    has_core: np.ndarray  # of which the network is sure
    roughness: np.ndarray  # of the scene around it, in doublings of the picture's grain
    sharpness: np.ndarray  # in doublings of the scene's sharpest details

    def mask(self, chosen: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        mask = np.zeros(shape, bool)
        mask.ravel()[self.pixels[chosen[self.owners]]] = True
        return mask


def marks(
    picture: np.ndarray, odds: np.ndarray, settings: DustSettings, seen: np.ndarray | None = None
) -> Verdict:
    """The dust of 8-bit RGB ``picture``, from the (2, H, W) ``odds`` of light and of dark marks.

    What was ``seen`` at a larger size has a better outline from there, and is no evidence of more dust.
    """
    luma = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)
    taken, doubted = np.zeros((2, *luma.shape), bool)
    is_night = np.percentile(luma[::4, ::4], SPECKS.night_percent) < SPECKS.night
    for tone, shown, cost in zip(odds, (luma, 255 - luma), (settings.night_cost * is_night, 0), strict=True):
        found = _candidates(tone, shown, settings.outline, seen)
        is_dust, is_firm = _are_dust(found, luma.size, cost, settings)
        is_doubt = is_dust & (found.area > SPECKS.large) & ~is_firm
        is_dust &= ~is_doubt
        # Sharpening leaves a rim around a mark, which the fill would spread into a ghost on plain ground.
        has_halo = is_dust & (found.roughness < SPECKS.plain) & (found.area > SPECKS.haloed)
        taken |= found.mask(is_dust, luma.shape) | dilate(found.mask(has_halo, luma.shape), 1)
        doubted |= found.mask(is_doubt, luma.shape)
    if min(luma.shape) > 2 * (border := SPECKS.border):  # a mark that reaches the border goes on into it
        taken = np.pad(taken[border:-border, border:-border], border, "edge")
    return Verdict(taken, doubted)


def hot_pixels(picture: np.ndarray) -> np.ndarray:
    """Those in which one channel alone leaps above all its neighbours. No lens draws anything so small."""
    ring = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]], np.uint8)
    brightest = cv2.dilate(picture, ring)
    leap = cv2.subtract(picture, brightest)
    rows, columns = np.divmod(np.flatnonzero(leap > SPECKS.hot_levels) // 3, picture.shape[1])
    leaps = np.sort(leap[rows, columns].astype(int))
    unrest = (brightest[rows, columns] - cv2.erode(picture, ring)[rows, columns]).max(axis=1)
    hot = np.zeros(picture.shape[:2], bool)
    hot[rows, columns] = leaps[:, 2] - leaps[:, 1] - unrest > SPECKS.hot_levels
    return hot


def _candidates(odds: np.ndarray, luma: np.ndarray, outline: float, seen: np.ndarray | None) -> _Candidates:
    """``luma`` shows them light."""
    region, inner = np.zeros(odds.shape, np.uint8), (slice(SPECKS.border, -SPECKS.border),) * 2
    region[inner] = odds[inner] > outline
    pixels = np.flatnonzero(region.view(bool))
    owners = labelled(region)[0].ravel()[pixels] - 1
    area = np.bincount(owners)

    def around(plane: np.ndarray) -> np.ndarray:
        sums = cv2.boxFilter(plane, cv2.CV_16U, (SPECKS.around,) * 2, normalize=False)
        return np.bincount(owners, sums.ravel()[pixels])

    def peak(values: np.ndarray) -> np.ndarray:
        return np.bincount(owners, values**2) / (np.bincount(owners, values) + 1e-6)

    clear, detail = 1 - cv2.dilate(region, _TOUCHING), cv2.absdiff(luma, cv2.medianBlur(luma, 5))
    grain = np.percentile(cv2.blur(detail[::4, ::4].astype(np.float32), (5, 5)), 25)
    roughness = np.log2((around(detail * clear) / (around(clear) + 1) + 1) / (grain + 1))
    blurred = cv2.blur(luma, (3, 3))
    sharpest = np.percentile((cv2.absdiff(luma, blurred) * cv2.erode(clear, _TOUCHING))[::2, ::2], 99)
    sharpness = np.log2(
        (peak(cv2.subtract(luma, blurred).ravel()[pixels].astype(float)) + 1) / (sharpest + 1)
    )
    lead = odds.ravel()[pixels] - outline
    mean = peak(lead) + outline
    places = np.divmod(pixels, odds.shape[1])
    depth = np.min([np.minimum(at, side - 1 - at) for at, side in zip(places, odds.shape, strict=True)], 0)
    mean[
        (np.bincount(owners, depth) < 2 * SPECKS.border * area) & (area > SPECKS.large)
    ] = -np.inf  # a margin
    if seen is not None:
        mean[
            np.bincount(owners, lead * seen.ravel()[pixels]) > SPECKS.same * np.bincount(owners, lead)
        ] = -np.inf
    has_core = np.bincount(owners, lead + outline > SPECKS.large_odds) > 0
    return _Candidates(pixels, owners, area, mean, has_core, roughness, sharpness)


def _are_dust(
    found: _Candidates, size: int, cost: float, settings: DustSettings
) -> tuple[np.ndarray, np.ndarray]:
    """Which marks pass the bar, and which are also firm enough to be taken if they are large.

    A large mark among details is asked for more: it is likelier to be one, and dearer to lose.
    """
    bulk = np.log2(np.maximum(found.area / SPECKS.small, 1))
    scores = (
        found.odds - cost - np.maximum(found.roughness, 0) * (SPECKS.rough_cost + SPECKS.bulk_cost * bulk)
    )
    focus = SPECKS.sharp_gain * np.clip(found.sharpness, *SPECKS.sharp_range)
    scores += np.minimum(focus, 0)  # glints are sharp too, so that is no sign that a picture is dusty
    sure = np.count_nonzero(scores > settings.sure) / max(size / 1e6, 1) ** 0.5
    if sure <= SPECKS.dusty_counts[0]:
        return scores > settings.clean_bar, scores > SPECKS.lone_bar
    dustiness = np.interp(sure, SPECKS.dusty_counts, (0, 1))
    bar = settings.sure + dustiness * (settings.dusty_bar - settings.sure)
    return scores + dustiness * np.maximum(focus, 0) > bar, found.has_core
