"""Telling wide holes from thin damage."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import ArrayLike

from inpaint.core.boxes import Box
from inpaint.vision.components import components

# A patch spans damage up to about this depth, in pixels from the nearest known one. Deeper, it blurs.
WIDE_DEPTH = 12
_LIMB_WIDTH = 7  # pixels: the parts of a wide hole that are narrower than this count as thin damage
_THICK_WIDTH = 7  # pixels: from this width on, the blur that `patch` leaves can be seen
_LEAST_THICK = 100  # pixels in all: on a smaller speck it cannot
_ISLAND_GAP = 32  # pixels: over a narrower gap, one search costs less than two


class Region(NamedTuple):
    """One hole: its box in the picture, and its pixels in that box."""

    box: Box
    missing: np.ndarray

    def within(self, outer: Box) -> np.ndarray:
        """This hole as a mask of the size of ``outer``, which holds it."""
        mask = np.zeros(outer.shape, bool)
        mask[self.box.within(outer).slices] = self.missing
        return mask

    def depth(self, shape: tuple[int, ...]) -> float:
        """The distance from its deepest pixel to its edge, in a picture of ``shape``."""
        return float(depth_of(self.within(self.box.grown(1, shape))).max())


def depth_of(missing: np.ndarray) -> np.ndarray:
    """Each pixel's distance to the nearest known pixel of (H, W) ``missing``."""
    depth = cv2.distanceTransform(np.ascontiguousarray(missing).view(np.uint8), cv2.DIST_L2, 5)
    return np.minimum(depth, sum(missing.shape), out=depth)


def wide_part(missing: np.ndarray) -> np.ndarray:
    """The pixels of (H, W) ``missing`` that belong to a wide hole."""
    wide = np.zeros(missing.shape, bool)
    for placed in _suspects(missing):
        box = placed.box.grown(4 * WIDE_DEPTH, missing.shape)
        holes = missing[box.slices]
        core = placed.within(box) & (depth_of(holes) > WIDE_DEPTH)
        if core.any():
            limbs = cv2.dilate(
                cv2.erode(holes.astype(np.uint8), _square(_LIMB_WIDTH)), _square(2 * _LIMB_WIDTH + 1)
            )
            wide[box.slices] |= holes & limbs.view(bool) & (depth_of(~core) <= 3 * WIDE_DEPTH)
    return wide


def thick_parts(missing: np.ndarray, gap: int) -> list[Region]:
    """The thick strokes of (H, W) ``missing``. Those no more than ``gap`` pixels apart make one region."""
    thick = np.zeros(missing.shape, bool)
    for island in _islands(missing, 0):
        part = island.grown(1, missing.shape).slices
        thick[part] = cv2.morphologyEx(missing[part].astype(np.uint8), cv2.MORPH_OPEN, _square(_THICK_WIDTH))
    return [region for region in separate(thick, gap) if np.count_nonzero(region.missing) >= _LEAST_THICK]


def _suspects(missing: np.ndarray) -> Iterator[Region]:
    """The places that may be deeper than ``WIDE_DEPTH``.

    Such a place is the middle of a missing disc, and so of a smaller missing square. Eroding by that square
    is far quicker than measuring every depth.
    """
    for island in _islands(missing, 0):
        box = island.grown(1, missing.shape)
        middles = cv2.erode(
            missing[box.slices].astype(np.uint8), _square(2 * int(WIDE_DEPTH / np.sqrt(2)) - 1)
        )
        for suspect in separate(middles.view(bool)):
            yield suspect._replace(box=suspect.box.moved(box.top, box.left))


def separate(missing: np.ndarray, gap: int = 0) -> list[Region]:
    """Split (H, W) ``missing`` into holes that lie more than ``gap`` pixels apart."""
    regions = (region for box in _islands(missing, gap) for region in _separate_in(box, missing, gap))
    return sorted(regions, key=lambda region: region.box)


def _islands(missing: np.ndarray, gap: int) -> Iterator[Box]:
    """Boxes with empty rows or columns between them, so that holes far apart cost only their own area."""

    def runs(used: ArrayLike) -> list[tuple[int, int]]:
        places = np.flatnonzero(used)
        parts = np.split(places, np.flatnonzero(np.diff(places) > gap + _ISLAND_GAP) + 1)
        return [(int(part[0]), int(part[-1]) + 1) for part in parts if len(part)]

    for top, bottom in runs(missing.any(axis=1)):
        for left, right in runs(missing[top:bottom].any(axis=0)):
            yield Box(top, left, bottom, right)


def _separate_in(whole: Box, missing: np.ndarray, gap: int) -> Iterator[Region]:
    holes = missing[whole.slices]
    labels, boxes, _ = components(cv2.dilate(holes.astype(np.uint8), _square(gap + 1)))
    for label, box in enumerate(boxes[1:], start=1):
        own = holes[box.slices] & (labels[box.slices] == label)
        tight = Box.around(own)
        yield Region(tight.moved(whole.top + box.top, whole.left + box.left), own[tight.slices])


def _square(side: int) -> np.ndarray:
    return np.ones((side, side), np.uint8)
