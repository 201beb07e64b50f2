"""Rectangles of a frame, so that a clip is worked on only near its damage."""

from collections.abc import Iterable
from typing import NamedTuple

import cv2
import numpy as np

_CELL = 16  # pixels; regions are found on a grid this coarse, which keeps a large frame cheap


class Box(NamedTuple):
    """Rows ``top`` to ``bottom`` and columns ``left`` to ``right``, the ends left out."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def whole(cls, shape: tuple[int, ...]) -> "Box":
        return cls(0, 0, shape[0], shape[1])

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top, self.right - self.left

    @property
    def area(self) -> int:
        return max(0, self.bottom - self.top) * max(0, self.right - self.left)

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom), slice(self.left, self.right)

    def moved(self, down: int, across: int) -> "Box":
        return Box(self.top + down, self.left + across, self.bottom + down, self.right + across)

    def within(self, outer: "Box") -> tuple[slice, slice]:
        """Where this box lies in an array that holds ``outer``."""
        return self.moved(-outer.top, -outer.left).slices

    def overlap(self, other: "Box") -> "Box":
        """The part in both. Its area is zero if they do not meet."""
        return Box(
            max(self.top, other.top),
            max(self.left, other.left),
            min(self.bottom, other.bottom),
            min(self.right, other.right),
        )

    def grown(self, margin: int, limit: "Box") -> "Box":
        """This box with ``margin`` more pixels on each side, as far as ``limit`` allows."""
        return limit.overlap(
            Box(self.top - margin, self.left - margin, self.bottom + margin, self.right + margin)
        )


def bounds(marked: np.ndarray) -> Box | None:
    """The smallest box around the true pixels of an (H, W) array, or None if there are none."""
    left, top, width, height = cv2.boundingRect(np.ascontiguousarray(marked).view(np.uint8))
    return Box(top, left, top + height, left + width) if width else None


def enclosing(boxes: Iterable[Box]) -> Box:
    tops, lefts, bottoms, rights = zip(*boxes, strict=True)
    return Box(min(tops), min(lefts), max(bottoms), max(rights))


def by_pixel(missing: np.ndarray) -> np.ndarray:
    """An (H, W[, C]) mask as (H, W): the pixels with any channel missing."""
    return missing if missing.ndim == 2 else np.max(missing, axis=2)


def regions(marked: np.ndarray, margin: int) -> list[Box]:
    """Boxes that do not meet, and hold every true pixel of ``marked`` with ``margin`` around it."""
    extent = bounds(marked)
    if extent is None:
        return []
    cells = marked[extent.slices]
    for axis in (0, 1):
        cells = np.logical_or.reduceat(cells, np.arange(0, cells.shape[axis], _CELL), axis=axis)
    _, _, found, _ = cv2.connectedComponentsWithStats(np.ascontiguousarray(cells).view(np.uint8))
    boxes = (
        Box(top, left, top + height, left + width).moved(extent.top, extent.left).overlap(extent)
        for left, top, width, height in (found[1:, :4] * _CELL).tolist()
    )
    return _merged(box.grown(margin, Box.whole(marked.shape)) for box in boxes)


def _merged(boxes: Iterable[Box]) -> list[Box]:
    apart: list[Box] = []
    for box in boxes:
        while met := [other for other in apart if other.overlap(box).area]:
            apart = [other for other in apart if other not in met]
            box = enclosing([box, *met])
        apart.append(box)
    return apart
