"""Correcting the network, which sees only what is near a pixel, and only one step in time."""

import cv2
import numpy as np

from inpaint.finders.track.cues import Cues
from inpaint.finders.track.layers import Cutout
from inpaint.finders.track.settings import SETTINGS
from inpaint.vision.components import components, labelled, touching


def is_crowded(cutout: Cutout, cues: Cues, usual: float) -> bool:
    """Whether the mask is far over its ``usual`` area, or much else is moving just beside it."""
    away = cv2.distanceTransform((cutout.mask <= SETTINGS.likely).view(np.uint8), cv2.DIST_L2, 3)
    is_beside = (away > 0) & (away < SETTINGS.beside * np.sqrt(usual)) & (cutout.shadow < SETTINGS.likely)
    others = np.count_nonzero(_is_passing(cues) & is_beside)
    return bool(
        others > SETTINGS.crowded * usual
        or np.count_nonzero(cutout.mask > SETTINGS.sure) > SETTINGS.strained * usual
    )


def _is_passing(cues: Cues) -> np.ndarray:
    """The pixels that differ both from the background so far and from a later frame."""
    return np.minimum(cues.unlike_background, cues.unlike_later) > SETTINGS.changed


def bounded(cutout: Cutout, cues: Cues, most: float) -> Cutout:
    """Cut down to ``most`` pixels. Those stay that are likeliest, and nearest to where it is expected."""
    if np.count_nonzero(cutout.mask > SETTINGS.sure) <= most:
        return cutout
    expected = cv2.GaussianBlur(cues.shape + cues.with_object, (0, 0), SETTINGS.bound_blur)
    claims = cutout.mask * expected
    return cutout._replace(mask=cutout.mask * (claims > np.quantile(claims, 1 - most / claims.size)))


def tidied(cutout: Cutout, cues: Cues, size: float) -> Cutout:
    """Without what cannot be the object, of ``size`` pixels in the window, or its shadow."""
    labels, count = labelled(cutout.mask > SETTINGS.likely)
    if count < 2:
        return Cutout(cutout.mask, np.zeros_like(cutout.shadow))

    def totals(values: np.ndarray) -> np.ndarray:
        return np.bincount(labels.ravel(), values.ravel(), count)

    # The main piece is the one that is most like the object as it was at first, where it is expected.
    claims = totals(cutout.mask * (cues.shape + 0.1) * (1 + cues.first_colors) ** 2)
    away = cv2.distanceTransform((labels != 1 + claims[1:].argmax()).view(np.uint8), cv2.DIST_L2, 3) / size
    gaps = np.full(count, np.inf, np.float32)
    np.minimum.at(gaps, labels.ravel(), away.ravel())
    is_expected = (totals(cues.shape) > SETTINGS.expected * np.bincount(labels.ravel())) | (
        cues.in_view < SETTINGS.half_hidden
    )
    is_own = gaps < np.where(is_expected, SETTINGS.widest_gap, SETTINGS.limb_gap)
    is_stray = cv2.dilate((~is_own)[labels].view(np.uint8), None, iterations=2) > 0
    is_cast = touching(cutout.shadow > SETTINGS.likely / 2, away < SETTINGS.shadow_gap)
    # Dark scenery can pass for a shadow, but a shadow is not brighter than the same place a moment later.
    shadow = cutout.shadow * is_cast
    overall = max(float((shadow**2 * cues.over_later).sum() / ((shadow**2).sum() + 1)), 0)
    doubt = cv2.GaussianBlur(cues.over_later, (0, 0), SETTINGS.shadow_blur).clip(0, 1)
    doubt = np.minimum(doubt + SETTINGS.shadow_doubt * overall, 1)
    return Cutout(cutout.mask * ~is_stray, shadow * (1 - doubt))


def flung(mask: np.ndarray, cues: Cues, size: float) -> np.ndarray:
    """Small things beside the object that are there in this frame alone, such as a racket in mid-swing."""
    own = mask > SETTINGS.likely
    is_new = _is_passing(cues) & ~own
    if not own.any() or is_new.mean() > SETTINGS.calm:
        return np.zeros_like(own)
    away = cv2.distanceTransform((~own).view(np.uint8), cv2.DIST_L2, 3) / size
    labels, _, areas = components(cv2.dilate(is_new.view(np.uint8), None))
    is_small = (areas > SETTINGS.speck) & (areas < SETTINGS.largest_flung * size**2)
    return touching(is_small[labels] & (labels > 0), away < SETTINGS.limb_gap)
