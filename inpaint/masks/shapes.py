"""What a pointer draws, as pixels."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import cv2
import numpy as np

from inpaint.core.boxes import Box, overlap, whole_box
from inpaint.core.errors import InputError
from inpaint.core.spellings import Rectangle

_FRACTION_BITS = 4  # OpenCV draws on a grid this much finer than the pixels
_FURTHEST = 1e6  # pixels
_WIDEST = 4000  # pixels


@dataclass(frozen=True)
class Shape:
    """A brush's path, or a box between two corners. A pixel's centre is half way between whole numbers."""

    points: tuple[tuple[float, float], ...]  # x and y
    width: float | None = None  # of the brush
    erases: bool = False

    @classmethod
    def of(cls, tool: Any, points: Any, width: Any) -> "Shape":
        try:
            path, width = tuple((float(x), float(y)) for x, y in points), float(width)
        except (TypeError, ValueError, OverflowError):
            path = ()
        is_sound = path and (np.abs(path) < _FURTHEST).all() and 1 <= width <= _WIDEST
        if not is_sound or tool not in ("brush", "box", "eraser"):
            raise InputError("That is not a stroke or a box.")
        return cls(path, None if tool == "box" else width, erases=tool == "eraser")

    def box(self, shape: tuple[int, ...]) -> Box:
        """What it may cover of a picture of ``shape``."""
        (left, top), (right, bottom) = np.min(self.points, axis=0), np.max(self.points, axis=0)
        if self.width is None and len(self.points) == 1:  # a click
            return overlap(Box(0, 0, 1, 1).moved(math.floor(top), math.floor(left)), whole_box(shape))
        margin = 0 if self.width is None else math.ceil(self.width / 2) + 1
        own = Box(round(top) - margin, round(left) - margin, round(bottom) + margin, round(right) + margin)
        return overlap(own, whole_box(shape))

    def rectangle(self, shape: tuple[int, ...]) -> Rectangle:
        box = self.box(shape)
        return Rectangle(box.left, box.top, *box.shape[::-1])

    def pixels(self, shape: tuple[int, ...]) -> np.ndarray:
        """The (H, W) pixels that it covers."""
        covered = np.zeros(shape[:2], np.uint8)
        if self.width is None:
            covered[self.box(shape).slices] = len(self.points) > 1
        else:
            path = np.rint((np.array(self.points) - 0.5) * 2**_FRACTION_BITS).astype(int).tolist()
            for start, end in pairwise([path[0], *path]):
                cv2.line(covered, start, end, 1, round(self.width), shift=_FRACTION_BITS)
        return covered.view(bool)
