"""Drawing shapes thinner than a pixel, and laying them over an example."""

import cv2
import numpy as np

from training.chance import SIDE, Chance

_FINE = 4  # shapes are drawn this many times larger, and then averaged down


class Stencil:
    """The part of each pixel that some shapes cover. Points are (x, y), and lengths are in pixels."""

    def __init__(self) -> None:
        self._fine = np.zeros((SIDE * _FINE, SIDE * _FINE), np.uint8)

    def line(self, points: np.ndarray, width: float, opacity: float = 1) -> None:
        thickness = max(round(width * _FINE) - 1, 1)  # OpenCV draws thick lines one wider than asked
        cv2.polylines(self._fine, [_finely(points)], False, 255 * opacity, thickness)

    def polygon(self, points: np.ndarray, opacity: float = 1) -> None:
        cv2.fillPoly(self._fine, [_finely(points)], 255 * opacity)

    def disc(self, centre: np.ndarray, radius: float, opacity: float = 1) -> None:
        cv2.circle(self._fine, _finely(centre).tolist(), round(radius * _FINE), 255 * opacity, -1)

    def coverage(self) -> np.ndarray:
        """(SIDE, SIDE) floats from 0 to 1."""
        half = cv2.resize(self._fine, (2 * SIDE, 2 * SIDE), interpolation=cv2.INTER_AREA)
        return cv2.resize(half, (SIDE, SIDE), interpolation=cv2.INTER_AREA) * np.float32(1 / 255)


def _finely(points: np.ndarray) -> np.ndarray:
    return (points * _FINE).astype(np.int32)


def heading(angle: float | np.ndarray) -> np.ndarray:
    """The unit (x, y) vector of each angle."""
    return np.array([np.cos(angle), np.sin(angle)]).T


def wander(chance: Chance, middle: np.ndarray, length: float, curl: float, kink: float) -> np.ndarray:
    """A path through ``middle``, which bends by about ``curl`` and trembles by ``kink`` radians a pixel."""
    steps = max(round(length), 3)
    knots = chance.arrays.normal(0, curl, steps // 10 + 2)
    bends = np.interp(np.arange(steps) / 10, np.arange(len(knots)), knots)
    angles = chance.angle() + np.cumsum(bends) + chance.arrays.normal(0, kink, steps)
    path = np.cumsum(heading(angles), axis=0) * (length / steps)
    return path - path[steps // 2] + middle


def overlay(picture: np.ndarray, colour: np.ndarray, coverage: np.ndarray) -> np.ndarray:
    """``picture`` under one RGB, or under another picture, as far as ``coverage`` says."""
    if colour.ndim == 1:
        colour = np.tile(colour, SIDE * SIDE).reshape(picture.shape)
    return picture + (colour - picture) * cv2.merge([coverage] * 3)


def blur(picture: np.ndarray, sigma: float) -> np.ndarray:
    return cv2.GaussianBlur(picture, (0, 0), sigma) if sigma > 0.25 else picture
