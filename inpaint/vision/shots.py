"""How one frame follows another: in the same shot, after a cut, or as a repeat of it."""

from dataclasses import dataclass

import cv2
import numpy as np


@dataclass(frozen=True)
class ShotSettings:
    """Levels are out of 255."""

    thumbnail: tuple[int, int] = (48, 27)  # pixels across and down: ordinary motion hardly changes it
    changed_percent: float = 70  # of the picture, so that no caption can make a cut
    cut_levels: float = 4  # by which that much of it changes at a cut
    cut_jump: float = 2.5  # times the change from the frame before: a fast pan changes much, but steadily
    cut_likeness: float = 0.6  # correlation of two thumbnails, below which they show different shots
    jerk: tuple[int, int] = (7, 4)  # pixels of a thumbnail by which a camera may be jerked
    repeat_levels: float = 3  # a frame that differs nowhere by more is the same one, shown again
    repeat_share: float = 0.35  # and so is one that changes by less than this share of the usual


SETTINGS = ShotSettings()


class Glimpse:
    """A frame's thumbnail, and how much it has changed since the glimpse ``before``."""

    def __init__(self, grey: np.ndarray, before: "Glimpse | None" = None) -> None:
        size = SETTINGS.thumbnail
        small = cv2.resize(grey, (4 * size[0], 4 * size[1]))
        self._levels = cv2.resize(small, size, interpolation=cv2.INTER_AREA).astype(np.float32)
        self._change, self.is_cut = 0.0, False
        if before is not None:
            differences = np.abs(self._levels - before._levels)
            self._change = float(np.percentile(differences, SETTINGS.changed_percent))
            is_jump = self._change > max(SETTINGS.cut_levels, SETTINGS.cut_jump * before._change)
            self.is_cut = is_jump and _likeness(before._levels, self._levels) < SETTINGS.cut_likeness


def is_repeat(first: np.ndarray, second: np.ndarray, usual: float = 0) -> bool:
    """Cartoons and converted rates repeat frames. ``usual`` is the `change_between` others nearby."""
    if cv2.norm(first, second, cv2.NORM_INF) <= SETTINGS.repeat_levels:
        return True
    return bool(usual) and change_between(first, second) < SETTINGS.repeat_share * usual


def change_between(first: np.ndarray, second: np.ndarray) -> float:
    return cv2.norm(first, second, cv2.NORM_L1)


def _likeness(first: np.ndarray, second: np.ndarray) -> float:
    """Without the broad light and shade, and the bars, that two shots of one film have in common."""
    first, second = (np.diff(cv2.blur(each, (3, 3)), axis=1) for each in (first, second))
    across, down = SETTINGS.jerk
    middle = second[down:-down, across:-across]
    return float(cv2.matchTemplate(first, middle, cv2.TM_CCOEFF_NORMED).max()) if np.ptp(middle) else 0
