"""How strongly one fixed pattern shows in frame after frame."""

from array import array

import cv2
import numpy as np

from inpaint.core.boxes import Box

DRIFT = 5  # pixels of a reduced frame, within which a pattern that moves with the scene is found again
_FOUND_AGAIN = 0.6  # of its own strength; other lettering in its place reaches about 0.4


class Trace:
    """Follows the (h, w[, C]) ``pattern`` that fills ``box``, in reduced frames of ``shape``."""

    def __init__(self, pattern: np.ndarray, box: Box, shape: tuple[int, int]) -> None:
        self.place = box.grown(DRIFT, shape)
        self._pattern = np.ascontiguousarray(pattern / np.float32((pattern**2).sum() + 1e-6))
        self._corner = box.within(self.place)[:2]
        self._here, self._nearby = array("f"), array("f")

    def add(self, features: np.ndarray) -> float:
        """Take the next frame's ``features`` in `place`, and return the pattern's strength, from 1."""
        scores = cv2.matchTemplate(np.ascontiguousarray(features), self._pattern, cv2.TM_CCORR)
        self._here.append(scores[self._corner])
        self._nearby.append(scores.max())
        return self._here[-1]

    @property
    def strengths(self) -> np.ndarray:
        return np.array(self._here)

    def is_displaced(self, full: float) -> np.ndarray:
        """For each frame, whether a pattern of the strength ``full`` is seen beside its place."""
        nearby = np.array(self._nearby)
        return (nearby > _FOUND_AGAIN * full) & (nearby > self.strengths + 0.02 * full)
