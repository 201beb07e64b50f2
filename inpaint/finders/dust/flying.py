"""Telling dust from a ball or a bird, which is also at each place for one frame only."""

from collections.abc import Sequence

import cv2
import numpy as np

from inpaint.finders.dust.neighbours import Neighbour
from inpaint.vision.components import components

_FASTEST = 48  # pixels from one frame to the next
_SWERVE = 3  # pixels by which a flight may depart from a straight and even one
_ALIKE = 0.5  # the share of a mark's energy that its likeness in another frame may leave unexplained
_RIM = 2  # pixels around a mark, so that it is not matched with a part of a larger one
_PAD = 2 * _FASTEST + _SWERVE + _RIM


def without_flying(missing: np.ndarray, luma: np.ndarray, neighbours: Sequence[Neighbour]) -> np.ndarray:
    """``missing``, less the marks whose likeness is in both ``neighbours``, along one line."""
    if len(neighbours) < 2 or not missing.any():
        return missing
    near, far = neighbours
    scene = np.clip(luma, np.minimum(near.luma, far.luma), np.maximum(near.luma, far.luma))
    own, in_near, in_far = (np.pad(each - scene, _PAD) for each in (luma, near.luma, far.luma))
    labels, boxes, _ = components(missing)
    is_dust = [False]
    for box in boxes[1:]:
        height, width = box.shape
        corner = np.array([box.top, box.left]) + _PAD - _RIM
        mark = own[corner[0] :, corner[1] :][: height + 2 * _RIM, : width + 2 * _RIM]
        move = _likeness(mark, in_near, corner, _FASTEST)
        is_dust.append(
            move is None or _likeness(mark, in_far, corner + move * far.step // near.step, _SWERVE) is None
        )
    return np.array(is_dust)[labels]


def _likeness(mark: np.ndarray, plane: np.ndarray, corner: np.ndarray, reach: int) -> np.ndarray | None:
    """How many rows and columns from ``corner`` the ``plane`` shows ``mark``, if it does within ``reach``."""
    (top, left), (height, width) = corner - reach, np.add(mark.shape, 2 * reach)
    errors = cv2.matchTemplate(plane[top : top + height, left : left + width], mark, cv2.TM_SQDIFF)
    least, _, (column, row), _ = cv2.minMaxLoc(errors)
    return np.array([row, column]) - reach if least < _ALIKE * np.square(mark).sum() else None
