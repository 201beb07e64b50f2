"""Looking at the part of a frame around an object, at a size that suits it."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.finders.track.settings import SETTINGS
from inpaint.vision.resample import halved
from inpaint.vision.warp import moved, scaling, shift, warp

_GRID = 16  # pixels; a window's sides are multiples of the network's coarsest step
_SMALLEST = 48  # pixels; optical flow needs some room


def unbent(points: np.ndarray, motion: np.ndarray) -> np.ndarray:
    """Like `moved`, but (N, 2) ``points`` keep their shape, which small errors would shear in time."""
    start, end = (each @ (1, 1j) for each in (points, moved(points, motion)))
    start = start - start.mean()
    fitted = end.mean() + start * np.vdot(start, end) / np.vdot(start, start)
    return np.stack([fitted.real, fitted.imag], axis=1)


def corners(box: Box) -> np.ndarray:
    top, left, bottom, right = box
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom)], float) - 0.5


def grown(marks: np.ndarray, radius: float) -> np.ndarray:
    """For each pixel, the largest value within ``radius``."""
    side = 2 * round(radius) + 1
    return cv2.dilate(marks, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side, side)))


class ZoomableFrame:
    """A frame as (H, W, 3) bytes of YCrCb, and its halvings as far as they are asked for."""

    def __init__(self, pixels: np.ndarray) -> None:
        self.pixels, self.shape = pixels, pixels.shape[:2]
        self._levels = [pixels]

    @cached_property
    def tinted(self) -> "ZoomableFrame":
        """If it is grey, with its texture and its local brightness in place of the colour that it lacks."""
        if self.pixels[::8, ::8, 1:].std(axis=(0, 1)).max() >= SETTINGS.grey:
            return self
        grey = self.pixels[..., 0].astype(np.float32)
        soft = cv2.GaussianBlur(grey, (0, 0), SETTINGS.tint_blur)
        busy = cv2.GaussianBlur(np.abs(grey - soft), (0, 0), 2)
        planes = grey, 113 + SETTINGS.texture_tint * np.log1p(busy), 128 + SETTINGS.tone_tint * (soft - 128)
        return ZoomableFrame(cv2.convertScaleAbs(cv2.merge(planes)))

    def seen(self, motion: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        """The frame after a ``motion`` that may shrink it, in a picture of ``shape``."""
        zoom = np.sqrt(abs(np.linalg.det(motion[:2, :2] / motion[2, 2])))
        level = int(np.clip(np.floor(0.35 - np.log2(zoom + 1e-9)), 0, np.log2(min(self.shape))))
        while len(self._levels) <= level:
            self._levels.append(halved(self._levels[-1]))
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

    def show(self, frame: ZoomableFrame, motion: np.ndarray | None = None) -> np.ndarray:
        """What it holds of a ``frame``, after any ``motion`` of that frame."""
        return frame.seen(self.inward if motion is None else self.inward @ motion, self.shape)

    def covered(self, frame: ZoomableFrame, motion: np.ndarray | None = None) -> np.ndarray:
        """1 where `show` gives the ``frame``, and 0 beyond its border."""
        inward = self.inward if motion is None else self.inward @ motion
        return polygon(moved(corners(Box(0, 0, *frame.shape)), inward), self.shape)
