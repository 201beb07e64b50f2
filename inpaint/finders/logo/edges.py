"""Edges that stay while the picture changes."""

from collections.abc import Iterable

import cv2
import numpy as np

_NOISE, _CLEAR = (
    1.0,
    3.5,
)  # levels a pixel: an edge counts for nothing below the one, and in full above the other
BLOCK = 16  # pixels


def slopes(plane: np.ndarray) -> np.ndarray:
    """(2, H, W): across and down, in levels a pixel."""
    slope = np.empty((2, *plane.shape), np.float32)
    for down, part in enumerate(slope):
        cv2.Sobel(plane, cv2.CV_32F, 1 - down, down, part, scale=1 / 8)
    return slope


def directions(slope: np.ndarray) -> np.ndarray:
    """Slopes brought to a length of 1 at any clear edge, however strong."""
    steepness = length(slope)
    return slope * (np.clip((steepness - _NOISE) / (_CLEAR - _NOISE), 0, 1) / np.maximum(steepness, _NOISE))


def doubled(vectors: np.ndarray) -> np.ndarray:
    """``vectors`` at twice their angle, so that opposite ones become the same."""
    return np.stack([vectors[0] ** 2 - vectors[1] ** 2, 2 * vectors[0] * vectors[1]])


def dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[0] * second[0] + first[1] * second[1]


def length(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(dot(vectors, vectors))


def block_means(plane: np.ndarray) -> np.ndarray:
    size = max(plane.shape[1] // BLOCK, 1), max(plane.shape[0] // BLOCK, 1)
    return cv2.resize(plane[: size[1] * BLOCK, : size[0] * BLOCK], size, interpolation=cv2.INTER_AREA)


class Tally:
    """Sums over some views, from which to tell what stayed and what changed."""

    def __init__(self, sums: np.ndarray, count: int) -> None:
        self._sums, self.count = sums, count

    @classmethod
    def of(cls, grey: np.ndarray) -> "Tally":
        """Of one view."""
        sums = np.empty((5, *grey.shape), np.float32)
        sums[:2] = directions(slopes(grey))
        sums[2], sums[3] = dot(sums, sums), grey
        sums[4] = sums[3] ** 2
        return cls(sums, 1)

    @classmethod
    def total(cls, tallies: Iterable["Tally"]) -> "Tally":
        first, *rest = tallies
        sums = first._sums.copy()
        for tally in rest:
            sums += tally._sums
        return cls(sums, first.count + sum(tally.count for tally in rest))

    def _mean(self, planes: int | slice) -> np.ndarray:
        return self._sums[planes] if self.count == 1 else self._sums[planes] / np.float32(self.count)

    @property
    def direction(self) -> np.ndarray:
        """The (2, H, W) mean direction: long where one edge stayed, and short where many passed."""
        return self._mean(slice(2))

    @property
    def edginess(self) -> np.ndarray:
        """How often there was an edge of any direction."""
        return self._mean(2)

    @property
    def mean(self) -> np.ndarray:
        return self._mean(3)

    @property
    def deviation(self) -> np.ndarray:
        return np.sqrt(np.maximum(self._mean(4) - self.mean**2, 0))

    def chance(self) -> float:
        """How well the scene's own edges agree: 1 if it is still, and 1/n for n unrelated views."""
        direction, edginess = self.direction, block_means(self.edginess)
        agreement = block_means(dot(direction, direction)) / np.maximum(edginess, 1e-6)
        # Blocks that change without an edge speak for a moving scene too, when only the logo has any.
        is_edged = edginess > 0.04
        plain = np.count_nonzero(~is_edged & (block_means(self.deviation) > 12))
        votes = np.append(agreement[is_edged], np.full(plain // 4, 1 / self.count))
        return float(np.percentile(votes, 60)) if len(votes) else 1.0
