"""Whether a finished fill fits the pixels around it. It needs no original, and judges only wide holes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from inpaint.core.boxes import Box, bounds
from inpaint.vision.components import components


@dataclass(frozen=True)
class _Settings:
    """Levels are out of 255, and roughness is the mean step from one pixel to the next."""

    narrowest: int = 9  # pixels: nobody sees the texture of a thinner fill
    smallest: int = 600  # pixels in a hole
    most_holes: int = 12  # the largest, in one picture
    band: int = 8  # pixels of the fill that are compared with
    margin: int = 3  # those around it: a label may have no wider one
    stretch: int = 33  # pixels along the rim over which roughness is taken
    noise: float = 1.5  # levels of roughness that nobody sees
    rougher: float = 1.8  # times the other side
    seam: float = 2.0  # times the steps on either side, for the step across the rim
    share: float = 0.35  # of the rim, along which it must be so


_SETTINGS = _Settings()
JUDGED_EVERY = 12  # frames of a clip
Misfit = tuple[int, str, Box]  # a frame, and what `misfits` gave for it
_SEAM = "The fill has a visible edge here."
_CLUTTER = "The fill is much busier than what is around it, so it may have copied the wrong thing."
_SMEAR = "The fill is much smoother than what is around it, so it may show as a smear."


def misfits(missing: np.ndarray, levels_in: Callable[[Box], np.ndarray]) -> Iterator[tuple[str, Box]]:
    """A reason and a box for each of the (H, W) holes that fits badly. ``levels_in`` reads the result."""
    if (around := bounds(missing)) is None:
        return
    square = np.ones((_SETTINGS.narrowest,) * 2, np.uint8)
    marks = np.ascontiguousarray(missing[around.slices]).view(np.uint8)
    wide = cv2.morphologyEx(marks, cv2.MORPH_OPEN, square, borderValue=0)
    if not wide.any():
        return
    labels, boxes, areas = components(wide)
    for label in np.argsort(-areas[1:], kind="stable")[: _SETTINGS.most_holes] + 1:
        if areas[label] >= _SETTINGS.smallest:
            box = boxes[label].moved(around.top, around.left)
            place = box.grown(_SETTINGS.margin + 1, missing.shape)
            hole = np.zeros(place.shape, bool)
            hole[box.within(place).slices] = labels[boxes[label].slices] == label
            if reason := _fault(levels_in(place).mean(axis=2), hole, ~missing[place.slices]):
                yield reason, box


def _fault(grey: np.ndarray, hole: np.ndarray, known: np.ndarray) -> str | None:
    steps = np.maximum(*(np.abs(np.diff(grey, axis=axis, append=grey.take([-1], axis))) for axis in (0, 1)))
    inside, outside = (cv2.distanceTransform(each.view(np.uint8), cv2.DIST_C, 3) for each in (hole, ~hole))
    is_across = (inside + outside == 1) & (np.roll(hole, -1, 0) ^ hole | np.roll(hole, -1, 1) ^ hole)
    zones = (
        is_across,
        (inside > 2) & (inside <= _SETTINGS.band),
        known & (outside > 1) & (outside <= _SETTINGS.margin),
    )
    size = (_SETTINGS.stretch,) * 2
    counts = [cv2.blur(zone.astype(np.float32), size) for zone in zones]
    rim = is_across & (np.minimum(counts[1], counts[2]) > 1e-3)
    if not rim.any():
        return None
    across, own, scene = (
        cv2.blur(np.where(zone, steps, np.float32(0)), size)[rim] / count[rim] + _SETTINGS.noise
        for zone, count in zip(zones, counts, strict=True)
    )
    shares = {
        _SEAM: np.mean(across > _SETTINGS.seam * np.maximum(own, scene)),
        _CLUTTER: np.mean(own > _SETTINGS.rougher * scene),
        _SMEAR: np.mean(scene > _SETTINGS.rougher * own),
    }
    reason = max(shares, key=shares.__getitem__)
    return reason if shares[reason] > _SETTINGS.share else None
