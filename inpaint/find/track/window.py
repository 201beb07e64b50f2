"""Looking at the part of a frame around an object, at a size that suits it.

A motion is a 3×3 matrix that takes (x, y, 1) in one picture to its place in another.
"""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from inpaint.core.boxes import Box

_GRID = 16  # pixels; a window's sides are multiples of the network's coarsest step
_SMALLEST = 48  # pixels; optical flow needs some room


def shift(by: np.ndarray | tuple[float, float]) -> np.ndarray:
    return np.array([[1, 0, by[0]], [0, 1, by[1]], [0, 0, 1]], float)


def scaling(across: float, down: float | None = None) -> np.ndarray:
    """As `cv2.resize` does it, about the corner of the first pixel and not its centre."""
    return shift((-0.5, -0.5)) @ np.diag([across, down or across, 1]) @ shift((0.5, 0.5))


def moved(points: np.ndarray, motion: np.ndarray) -> np.ndarray:
    """Where (..., 2) ``points`` go."""
    return cv2.perspectiveTransform(np.reshape(points, (-1, 1, 2)), motion).reshape(points.shape)


def unbent(points: np.ndarray, motion: np.ndarray) -> np.ndarray:
    """Like `moved`, but (N, 2) ``points`` keep their shape, which small errors would shear in time."""
    start, end = (each @ (1, 1j) for each in (points, moved(points, motion)))
    start = start - start.mean()
    fitted = end.mean() + start * np.vdot(start, end) / np.vdot(start, start)
    return np.stack([fitted.real, fitted.imag], axis=1)


def corners(box: Box) -> np.ndarray:
    top, left, bottom, right = box
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom)], float) - 0.5


def warp(
    values: np.ndarray, motion: np.ndarray, shape: tuple[int, ...], *, flags: int = cv2.INTER_LINEAR
) -> np.ndarray:
    """``values`` after a ``motion``, in a picture of ``shape``. Bytes repeat their border; floats do not."""
    border = cv2.BORDER_REPLICATE if values.dtype == np.uint8 else cv2.BORDER_CONSTANT
    return cv2.warpPerspective(values, motion, (shape[1], shape[0]), flags=flags, borderMode=border)


def grown(marks: np.ndarray, radius: float) -> np.ndarray:
    """For each pixel, the largest value within ``radius``."""
    side = 2 * round(radius) + 1
    return cv2.dilate(marks, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side, side)))


class Pyramid:
    """A frame as (H, W, 3) bytes of YCrCb, and its halvings as far as they are asked for."""

    def __init__(self, pixels: np.ndarray) -> None:
        self.pixels, self.shape = pixels, pixels.shape[:2]
        self._levels = [pixels]

    def seen(self, motion: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        """The frame after a ``motion`` that may shrink it, in a picture of ``shape``."""
        zoom = np.sqrt(abs(np.linalg.det(motion[:2, :2] / motion[2, 2])))
        level = int(np.clip(np.floor(0.35 - np.log2(zoom + 1e-9)), 0, np.log2(min(self.shape))))
        while len(self._levels) <= level:
            last = self._levels[-1]
            even = last[: last.shape[0] // 2 * 2, : last.shape[1] // 2 * 2]
            self._levels.append(cv2.resize(even, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
        return warp(self._levels[level], motion @ scaling(2.0**level), shape)


def polygon(points: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """A picture of ``shape`` that is 1 within the (N, 2) ``points`` and 0 elsewhere."""
    whole = np.rint(np.clip(points, -30000, 30000)).astype(np.int32)
    return cv2.fillPoly(np.zeros(shape[:2], np.float32), [whole], 1)


@dataclass(frozen=True)
class Window:
    """The ``box`` of a frame that has been enlarged by ``zoom``."""

    zoom: float
    box: Box

    @classmethod
    def around(cls, points: np.ndarray, room: float, zoom: float, frame: tuple[int, ...]) -> "Window":
        """It holds the (N, 2) ``points`` of a ``frame`` with ``room`` around them, and keeps to the frame."""
        limits = np.array(frame[1::-1]) * zoom
        low, high = (np.clip(end * zoom, 0, limits) for end in (points.min(0) - room, points.max(0) + room))
        sides = np.maximum(np.ceil((high - low) / _GRID - 0.2) * _GRID, _SMALLEST)
        start = np.rint(np.clip((low + high - sides) / 2, 0, np.maximum(limits - sides, 0)))
        (left, top), (right, bottom) = start.astype(int).tolist(), (start + sides).astype(int).tolist()
        return cls(zoom, Box(top, left, bottom, right))

    @property
    def shape(self) -> tuple[int, int]:
        return self.box.shape

    @cached_property
    def inward(self) -> np.ndarray:
        """The motion from the frame to the window."""
        return shift((-self.box.left, -self.box.top)) @ scaling(self.zoom)

    @cached_property
    def outward(self) -> np.ndarray:
        return np.linalg.inv(self.inward)

    def show(self, frame: Pyramid, motion: np.ndarray | None = None) -> np.ndarray:
        """What it holds of a ``frame``, after any ``motion`` of that frame."""
        return frame.seen(self.inward if motion is None else self.inward @ motion, self.shape)

    def covered(self, frame: Pyramid, motion: np.ndarray | None = None) -> np.ndarray:
        """1 where `show` gives the ``frame``, and 0 beyond its border."""
        inward = self.inward if motion is None else self.inward @ motion
        return polygon(moved(corners(Box(0, 0, *frame.shape)), inward), self.shape)
