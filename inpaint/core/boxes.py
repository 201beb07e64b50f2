"""Rectangles of a picture."""

from collections.abc import Iterable
from typing import NamedTuple

import cv2
import numpy as np


class Box(NamedTuple):
    """Rows ``top`` to ``bottom`` and columns ``left`` to ``right``, the ends left out."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def around(cls, marks: np.ndarray) -> "Box":
        """The smallest box that holds every true pixel of (H, W) ``marks``. It is empty if there is none."""
        left, top, width, height = cv2.boundingRect(np.ascontiguousarray(marks).view(np.uint8))
        return cls(top, left, top + height, left + width)

    @classmethod
    def of(cls, slices: tuple[slice, slice]) -> "Box":
        rows, columns = slices
        return cls(rows.start, columns.start, rows.stop, columns.stop)

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom), slice(self.left, self.right)

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top, self.right - self.left

    @property
    def area(self) -> int:
        return self.shape[0] * self.shape[1]

    def grown(self, margin: int, shape: tuple[int, ...]) -> "Box":
        """This box with a ``margin``, cut to a picture of ``shape``."""
        return Box(
            max(self.top - margin, 0),
            max(self.left - margin, 0),
            min(self.bottom + margin, shape[0]),
            min(self.right + margin, shape[1]),
        )

    def moved(self, down: int, across: int) -> "Box":
        return Box(self.top + down, self.left + across, self.bottom + down, self.right + across)

    def within(self, outer: "Box") -> "Box":
        """This box, counted from the corner of ``outer``."""
        return self.moved(-outer.top, -outer.left)


def whole_box(shape: tuple[int, ...]) -> Box:
    return Box(0, 0, shape[0], shape[1])


def overlap(first: Box, second: Box) -> Box:
    """The part in both. Its area is zero if they do not meet."""
    top, left = max(first.top, second.top), max(first.left, second.left)
    bottom, right = min(first.bottom, second.bottom), min(first.right, second.right)
    return Box(top, left, max(bottom, top), max(right, left))


def bounds(marked: np.ndarray) -> Box | None:
    """The smallest box around the true pixels of an (H, W) array, or None if there are none."""
    box = Box.around(marked)
    return box if box.area else None


def enclosing(boxes: Iterable[Box]) -> Box:
    tops, lefts, bottoms, rights = zip(*boxes, strict=True)
    return Box(min(tops), min(lefts), max(bottoms), max(rights))
