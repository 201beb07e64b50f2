"""Telling wide holes from thin damage."""

from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import Box

# A patch spans damage up to about this depth, in pixels from the nearest known one. Deeper, it blurs.
WIDE_DEPTH = 12
_LIMB_WIDTH = 7  # pixels: the parts of a wide hole that are narrower than this count as thin damage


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
    damage = Box.around(missing)
    if not damage.area:
        return wide
    damage = damage.grown(1, missing.shape)
    # The square fits in a disc of that depth, and is far quicker to look for.
    suspects = cv2.erode(
        missing[damage.slices].astype(np.uint8), _square(2 * int(WIDE_DEPTH / np.sqrt(2)) - 1)
    )
    for suspect in separate(suspects.view(bool)):
        placed = suspect._replace(box=suspect.box.moved(damage.top, damage.left))
        box = placed.box.grown(4 * WIDE_DEPTH, missing.shape)
        holes = missing[box.slices]
        core = placed.within(box) & (depth_of(holes) > WIDE_DEPTH)
        if core.any():
            limbs = cv2.dilate(
                cv2.erode(holes.astype(np.uint8), _square(_LIMB_WIDTH)), _square(2 * _LIMB_WIDTH + 1)
            )
            wide[box.slices] |= holes & limbs.view(bool) & (depth_of(~core) <= 3 * WIDE_DEPTH)
    return wide


def separate(missing: np.ndarray, gap: int = 0) -> list[Region]:
    """Split (H, W) ``missing`` into holes that lie more than ``gap`` pixels apart."""
    whole = Box.around(missing)
    if not whole.area:
        return []
    holes = missing[whole.slices]
    _, labels, measures, _ = cv2.connectedComponentsWithStats(
        cv2.dilate(holes.astype(np.uint8), _square(gap + 1))
    )
    regions = []
    for label, (left, top, width, height, _) in enumerate(measures.tolist()[1:], start=1):
        box = Box(top, left, top + height, left + width)
        own = holes[box.slices] & (labels[box.slices] == label)
        tight = Box.around(own)
        regions.append(Region(tight.moved(whole.top + top, whole.left + left), own[tight.slices]))
    return sorted(regions, key=lambda region: region.box)


def _square(side: int) -> np.ndarray:
    return np.ones((side, side), np.uint8)
